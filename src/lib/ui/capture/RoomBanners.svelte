<!-- A live capture that runs out of room, which it may do on any page. -->
<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import { page } from '$app/state';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import { formatSize } from './size.js';

  const app = getApp();
  const { short, stopped, whenFull, missed, dropped, limits, problem } = $derived(app.status.room);
  const limit = $derived(`its limit of ${count(limits.frames, 'frame')} or ${formatSize(limits.bytes)}`);
  const onCapture = $derived(page.route.id === '/capture');

  async function showSaved(): Promise<void> {
    await goto(resolve('/capture/'), { keepFocus: true });
    app.list.showSaved = true;
  }
</script>

{#snippet makeRoom()}
  {#if short === 'storage' && !app.status.demo}<button class="small" onclick={showSaved}>
      Make room…
    </button>{/if}
{/snippet}

{#if problem}
  <Banner tone="warn">
    <strong>The live capture is not being stored:</strong>
    {problem.replace(/\.$/, '')}. Save it before you close this page.
  </Banner>
{/if}

{#if stopped}
  <Banner tone="bad">
    <strong>The capture has stopped:</strong>
    {short === 'limit' ? `it is at ${limit}` : 'the browser’s storage is full'}.
    <span aria-live="off">{count(missed, 'frame')} not kept so far.</span>
    {short === 'limit' ? 'Clear begins a new one.' : 'It goes on when you delete a saved capture.'}
    {#snippet actions()}
      {@render makeRoom()}
      <button class="small" onclick={() => app.api.setWhenFull('drop')}>Drop the oldest frames</button>
    {/snippet}
  </Banner>
{:else if short && !whenFull}
  <Banner tone="warn">
    <strong>
      {short === 'limit' ? `The capture is nearing ${limit}.` : 'The browser’s storage is nearly full.'}
    </strong>
    Unless you choose otherwise, the capture will stop when there is no more room.
    {#snippet actions()}
      {@render makeRoom()}
      <button class="small" onclick={() => app.api.setWhenFull('stop')}>Stop when full</button>
      <button class="small" onclick={() => app.api.setWhenFull('drop')}>Drop the oldest frames</button>
    {/snippet}
  </Banner>
{:else if onCapture && (dropped > 0 || missed > 0)}
  <Banner tone="warn">
    <strong>The live capture ran out of room.</strong>
    {#if dropped > 0}Dropped from its start: {count(dropped, 'frame')}.{/if}
    {#if missed > 0}Not kept while it was full: {count(missed, 'frame')}.{/if}
  </Banner>
{/if}
