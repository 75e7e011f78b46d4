<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import { backUp } from './back-up.js';

  const app = getApp();
  const { nodes, vault } = $derived(app.roster);
</script>

{#if vault && !vault.backedUpMs && !app.status.demo && nodes.some(({ fingerprint }) => fingerprint)}
  <Banner tone="warn" inset>
    Your key is in this browser alone. If it is lost, each node must be reset by hand.
    {#snippet actions()}<button class="small" onclick={() => backUp(app)}>Make a back-up…</button>{/snippet}
  </Banner>
{/if}
