<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';

  const app = getApp();
  const { captures, devices } = app.api;
  const { frames, live } = $derived(app.status.capture);
  const radios = $derived(
    app.status.devices.filter(({ state, radio }) => state === 'connected' && radio?.info.channels.length),
  );
  const listening = $derived(app.status.devices.some(({ state, board }) => state === 'connected' && !board));
</script>

<button disabled={!listening && !live.paused} onclick={() => captures.live.setPaused(!live.paused)}>
  {live.paused ? 'Resume' : 'Pause'}
</button>
<button
  disabled={frames === 0 && live.drops === 0}
  title={app.status.demo ? undefined : 'Begin a new capture. This one stays among the saved captures'}
  onclick={() => captures.live.clear()}
>
  Clear
</button>
{#if live.cleared > 0}
  <button
    class="quiet"
    title="Bring back {count(live.cleared, 'frame')}"
    onclick={() => captures.live.undoClear()}
  >
    Undo
  </button>
{/if}
{#each radios as { id, name, radio } (`${id} ${app.failure}`)}
  <label class="inline">
    <span class="muted">{radios.length > 1 ? name : 'Channel'}</span>
    <select
      bind:value={
        () => radio!.settings.channel, (channel) => app.run(() => devices.configure(id, { channel }))
      }
    >
      {#each radio!.info.channels as channel (channel)}<option value={channel}>{channel}</option>{/each}
    </select>
  </label>
{/each}
