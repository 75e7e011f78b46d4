<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import { page } from '$app/state';
  import { getApp } from '$lib/ui/app.svelte.js';
  import Segmented from '$lib/ui/controls/Segmented.svelte';
  import { optionsOf } from '$lib/ui/controls/options.js';
  import NetworkMap from '$lib/ui/map/NetworkMap.svelte';
  import Survey from '$lib/ui/survey/Survey.svelte';

  const VIEWS = optionsOf({ survey: 'Survey', map: 'Map' });

  const app = getApp();
  const view = $derived(page.url.hash === '#map' ? 'map' : 'survey');

  function show(chosen: string): void {
    void goto(resolve(`/network/#${chosen}`), { replaceState: true, keepFocus: true });
  }
</script>

<svelte:head><title>Network · Framedeck</title></svelte:head>

<div class="stack network">
  <div class="row spread">
    <h1>Network</h1>
    <Segmented label="View" options={VIEWS} bind:value={() => view, show} />
  </div>
  {#if view === 'map'}
    <NetworkMap />
  {:else}
    {#key app.status.demo}<Survey />{/key}
  {/if}
</div>

<style>
  .network {
    width: min(100%, 74rem);
    margin: 0 auto;
    padding: 0.875rem;
  }
</style>
