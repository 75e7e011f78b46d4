<script lang="ts">
  import { afterNavigate } from '$app/navigation';
  import { page } from '$app/state';
  import { App, setApp } from '$lib/ui/app.svelte.js';
  import StayAwake from '$lib/ui/provision/StayAwake.svelte';
  import Banners from '$lib/ui/shell/Banners.svelte';
  import Dialogs from '$lib/ui/shell/Dialogs.svelte';
  import FileDrop from '$lib/ui/shell/FileDrop.svelte';
  import FocusKeeper from '$lib/ui/shell/FocusKeeper.svelte';
  import SinglePress from '$lib/ui/shell/SinglePress.svelte';
  import TopBar from '$lib/ui/shell/TopBar.svelte';
  import { openLaunchedFiles } from '$lib/ui/shell/launch.js';
  import { Offline } from '$lib/ui/shell/offline.svelte.js';
  import { type Snippet, onMount } from 'svelte';
  import '../app.css';

  let { children }: { children: Snippet } = $props();

  const app = setApp(new App());
  const offline = new Offline();
  let scroller: HTMLElement | undefined = $state();

  // Kit resets the window, but it is this element that scrolls, and that the next Tab should go into.
  afterNavigate(({ from, to }) => {
    if (!from || from.route.id === to?.route.id) return;
    scroller?.scrollTo(0, 0);
    if (!scroller?.contains(document.activeElement)) scroller?.focus();
  });

  onMount(() => {
    openLaunchedFiles(app);
    // The rest of the app would compete with the worker for a slow link.
    Promise.allSettled([app.started])
      .then(() => offline.start())
      .catch((error: Error) => (app.failure = `Framedeck will not work offline: ${error.message}`));
  });

  function warnOfUnsavedFrames(event: BeforeUnloadEvent): void {
    if (app.ready && app.status.unsaved) event.preventDefault();
  }
</script>

<svelte:window onbeforeunload={warnOfUnsavedFrames} onfocus={() => app.ready && app.roster.lookAgain()} />

<FocusKeeper />
<SinglePress />

<div class="app">
  <TopBar offlineReady={offline.ready} />
  <main>
    <Banners {offline} />
    {#if app.ready || (app.newcomer && page.route.id === '/')}
      <div class="page" tabindex="-1" bind:this={scroller}>{@render children()}</div>
    {:else if !app.failure}
      <p class="starting muted">Starting…</p>
    {/if}
    <FileDrop />
    {#if app.ready}
      <Dialogs />
      <StayAwake />
    {/if}
  </main>
</div>

<style>
  .app {
    display: grid;
    grid-template: auto minmax(0, 1fr) / minmax(0, 1fr);
    height: 100dvh;
  }

  main,
  .page {
    position: relative;
    display: flex;
    flex-direction: column;
  }

  .page {
    flex: 1;
    min-height: 0;
    overflow: auto;
    outline: none;
  }

  /* From the cache, the worker is up too soon for this to be read. */
  .starting {
    margin: auto;
    animation: appear 0.5s step-end;
  }

  @keyframes appear {
    from {
      visibility: hidden;
    }
  }
</style>
