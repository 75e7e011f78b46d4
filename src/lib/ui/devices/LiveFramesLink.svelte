<!-- The capture page may be showing a file. This leads to what the devices hear. -->
<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '../app.svelte.js';

  let { class: classes }: { class?: string } = $props();

  const app = getApp();
</script>

<a class={classes} href={resolve('/capture/')} onclick={() => app.api.captures.file.show('live')}>
  See the frames
</a>
