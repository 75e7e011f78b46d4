<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import { getApp } from '../app.svelte.js';

  /** `stay` keeps the user on this page, rather than showing the frames. */
  let { stay = false }: { stay?: boolean } = $props();

  const app = getApp();

  async function start(): Promise<void> {
    const started = app.run(() => app.api.startDemo());
    if (!stay) await goto(resolve('/capture/'));
    await started;
  }
</script>

{#if !(app.ready && app.status.demo)}<button type="button" onclick={start}>Try the demo</button>{/if}
