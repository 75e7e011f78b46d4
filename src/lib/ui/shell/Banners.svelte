<!-- What holds on every page: the demo, a waiting update, trouble with storage, the last action's failure. -->
<script lang="ts">
  import { beforeNavigate } from '$app/navigation';
  import { printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import LastCapture from '../capture/LastCapture.svelte';
  import RoomBanners from '../capture/RoomBanners.svelte';
  import LossBanner from '../keys/LossBanner.svelte';
  import Banner from './Banner.svelte';
  import type { Offline } from './offline.svelte.js';

  let { offline }: { offline: Offline } = $props();

  const app = getApp();

  beforeNavigate(() => (app.failure = undefined));

  const status = $derived(app.ready ? app.status : undefined);
</script>

{#if status?.demo}
  <Banner tone="warn">
    <strong>Demo.</strong> Simulated devices; nothing is stored.
    {#snippet actions()}
      <button class="small" onclick={() => app.run(() => app.api.stopDemo())}>Leave the demo</button>
    {/snippet}
  </Banner>
{/if}

{#if offline.updateWaiting}
  <Banner tone="info">
    <strong>A new version is ready.</strong>
    Updating reloads the page{status?.unsaved
      ? ', so save your capture, the terminal’s log and any received events first'
      : ''}.
    {#if status?.devices.some(({ state }) => state === 'connected')}That disconnects your devices.{/if}
    {#if status?.run?.phase === 'running'}The run stops until you press Go on.{/if}
    {#snippet actions()}
      <button class="small" onclick={() => offline.update()}>Update</button>
      <button class="small quiet" onclick={() => (offline.updateWaiting = false)}>Later</button>
    {/snippet}
  </Banner>
{/if}

{#if status?.storageProblem}
  <Banner tone="warn">{status.storageProblem}</Banner>
{/if}

{#if status}<LossBanner /><LastCapture /><RoomBanners />{/if}

{#if app.failure}
  <Banner tone="bad">
    {printable(app.failure).replace(/[^.?]$/, '$&.')}
    {#snippet actions()}
      <button class="small" onclick={() => (app.failure = undefined)}>Dismiss</button>
    {/snippet}
  </Banner>
{/if}
