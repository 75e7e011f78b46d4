<!-- Keeps the screen on while a run has work, on any page. The browser lets go whenever the tab is hidden. -->
<script lang="ts">
  import { getApp } from '../app.svelte.js';

  const app = getApp();
  const wanted = $derived(app.status.run?.phase === 'running');
  let visibilityState: Document['visibilityState'] | undefined = $state();

  $effect(() => {
    if (!wanted || visibilityState !== 'visible' || !('wakeLock' in navigator)) return;
    // A low battery is a reason to refuse, and none to stop the run.
    const held = navigator.wakeLock.request('screen').catch(() => undefined);
    return () => void held.then((lock) => lock?.release());
  });
</script>

<svelte:document bind:visibilityState />
