<script lang="ts">
  import { resolve } from '$app/paths';
  import { page } from '$app/state';
  import Empty from '$lib/ui/shell/Empty.svelte';
</script>

<Empty title={page.status === 404 ? 'There is no such page' : 'This page failed'}>
  {page.error?.message}
  {#snippet actions()}<a class="button primary" href={resolve('/')}>Go to Devices</a>{/snippet}
</Empty>
