<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '$lib/ui/app.svelte.js';
  import Segmented from '$lib/ui/controls/Segmented.svelte';
  import SheetLabels from '$lib/ui/labels/SheetLabels.svelte';
  import VaultLabels from '$lib/ui/labels/VaultLabels.svelte';

  const SOURCES = [
    ['vault', 'Known nodes'],
    ['sheet', 'From a sheet'],
  ] as const;

  const app = getApp();
  let source: 'vault' | 'sheet' = $state('vault');
</script>

<svelte:head><title>Labels · Framedeck</title></svelte:head>

<div class="column stack">
  <div class="row spread">
    <h1><a href={resolve('/nodes/')}>Nodes</a> / Labels</h1>
    <Segmented label="Labels for" options={SOURCES} bind:value={source} />
  </div>
  <p class="muted">
    For A4 or Letter. Whoever can read a label can pair its node while that is unpaired, so put it inside the
    case.
  </p>
  {#if source === 'sheet'}
    <SheetLabels />
  {:else}
    {#key app.status.demo}<VaultLabels />{/key}
  {/if}
</div>
