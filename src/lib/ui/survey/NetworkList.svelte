<script lang="ts">
  import type { SurveyStatus, SurveyedChannel } from '../../../worker/api.js';
  import { hexNumber } from '../../codecs/core/hex.js';
  import { count } from '../../codecs/core/text.js';

  interface Props {
    survey: SurveyStatus;
    channels: SurveyedChannel[];
    /** Absent without a radio that can be tuned there. */
    onlisten?: (channel: number) => void;
  }

  let { survey, channels, onlisten }: Props = $props();

  const found = $derived(
    channels.flatMap(({ channel, networks }) => networks.map((network) => ({ channel, ...network }))),
  );
</script>

<section class="card stack" aria-label="Networks">
  <h2>
    {found.length > 0 ? count(found.length, 'network') : 'No network heard'}{survey.state === 'running'
      ? ' so far'
      : ''}
  </h2>
  {#if found.length > 0}
    <ul class="rows">
      {#each found as { channel, pan, name, extendedPan, kind, evidence, devices, frames, rssiDbm } (`${channel} ${pan}`)}
        <li>
          <div>
            <p><b>Channel {channel}</b> · PAN <span class="mono">{hexNumber(pan, 4)}</span></p>
            {#if name}<p>“{name}”</p>{/if}
            {#if extendedPan}<p class="mono muted" title="Extended PAN">{extendedPan}</p>{/if}
          </div>
          <p>
            <span class="tag" class:good={kind !== 'Other'}>{kind}</span>
            <span class="muted">{evidence}</span>
          </p>
          <p>
            {count(devices, 'device')}
            <span class="muted">
              · {count(frames, 'frame')}{rssiDbm === undefined ? '' : ` · ${rssiDbm} dBm`}
            </span>
          </p>
          <button
            disabled={!onlisten}
            aria-label="Listen to PAN {hexNumber(pan, 4)} on channel {channel}"
            onclick={() => onlisten?.(channel)}
          >
            Listen
          </button>
        </li>
      {/each}
    </ul>
  {/if}
  {#each channels as { channel, note } (channel)}
    {#if note}<p class="muted">Channel {channel}: {note}</p>{/if}
  {/each}
  <p class="muted">
    Only devices that sent while the radio listened are counted. An idle network can be silent for half a
    minute: to find one, {survey.askForBeacons ? '' : 'send beacon requests or '}give each channel more time.
  </p>
</section>

<style>
  li {
    display: grid;
    grid-template-columns: 3fr 4fr 3fr auto;
    align-items: center;
    gap: 0.125rem 1rem;
  }

  @media (width < 48rem) {
    li {
      grid-template-columns: 1fr auto;
    }

    li > p {
      grid-column: 1 / -1;
    }

    button {
      grid-area: 1 / 2;
    }
  }
</style>
