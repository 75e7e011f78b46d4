<!-- What the user should know about the capture that is shown: gaps in it, or faults of its file. -->
<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import SlowLine from '../devices/SlowLine.svelte';
  import { ABSENCE_LABELS } from '../devices/labels.js';
  import Banner from '../shell/Banner.svelte';

  const app = getApp();
  const { showing, frames, errors, live, file } = $derived(app.status.capture);
  const troubled = $derived(
    app.status.devices.filter(
      ({ state, frames }) => state === 'waiting' || (state === 'failed' && frames > 0),
    ),
  );
  let dismissedDrop: string | undefined = $state();
</script>

{#if showing === 'live'}
  {#if live.paused}
    <Banner tone="warn">
      <strong>Paused.</strong> Frames are not being kept:
      <span aria-live="off">{count(live.skipped, 'frame')} so far.</span>
    </Banner>
  {/if}
  {#each troubled as { id, name, problem, absence = 'unplugged' } (id)}
    <Banner tone={problem ? 'bad' : 'warn'}>
      <strong>{name} {problem ? 'has stopped' : ABSENCE_LABELS[absence].phrase}.</strong>
      {problem ? `${problem.message}.` : ABSENCE_LABELS[absence].outlook}
    </Banner>
  {/each}
  {#each app.status.devices as device (device.id)}<SlowLine {device} />{/each}
  {#if live.lastDrop && live.lastDrop !== dismissedDrop}
    <Banner tone="warn">
      <strong>Dropped.</strong>
      {live.lastDrop}.
      {#snippet actions()}<button class="small" onclick={() => (dismissedDrop = live.lastDrop)}>
          Dismiss
        </button>{/snippet}
    </Banner>
  {/if}
{:else if file}
  {#if file.problems.length > 0}
    <Banner tone="warn">
      <strong>{file.problems[0]}.</strong>
      {#if file.problems.length > 1}It has further faults.{/if}
      All that could be read is shown.
    </Banner>
  {/if}
  {#if file.layout?.guess}
    <Banner tone="info">
      <strong>Guessed: {file.layout.guess}.</strong> The file does not say. If that is wrong, change it above.
    </Banner>
  {:else if file.layout && errors > frames / 2}
    <Banner tone="info">
      Most frames look damaged. The file does not say what they end in, so try another footer.
    </Banner>
  {/if}
{/if}
