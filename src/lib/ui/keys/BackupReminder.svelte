<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import { backUp } from './back-up.js';
  import { BackupNeed } from './backup-need.svelte.js';

  const app = getApp();
  const need = new BackupNeed(app);
</script>

{#if need.reason}
  <Banner tone="warn" inset>
    {need.reason}
    {#snippet actions()}<button class="small" onclick={() => backUp(app)}>Make a back-up…</button>{/snippet}
  </Banner>
{/if}
