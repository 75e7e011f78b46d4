<!-- The plot's numbers. -->
<script lang="ts">
  import type { SurveyedChannel } from '../../../worker/api.js';
  import { formatCount } from '../../codecs/core/text.js';

  let { channels }: { channels: SurveyedChannel[] } = $props();
</script>

<table aria-label="Channels">
  <thead>
    <tr>
      <th>Channel</th>
      <th class="wide">MHz</th>
      <th>Under Wi-Fi</th>
      <th>Average dBm</th>
      <th>Peak dBm</th>
      <th>Frames</th>
      <th class="wide">Networks</th>
    </tr>
  </thead>
  <tbody>
    {#each channels as { channel, frequencyMhz, wifi, energy, frames, damaged, networks, listenedMs } (channel)}
      <tr>
        <th scope="row">{channel}</th>
        <td class="wide">{frequencyMhz}</td>
        <td>{wifi ?? 'no'}</td>
        <td>{energy?.averageDbm ?? '–'}</td>
        <td>{energy?.peakDbm ?? '–'}</td>
        <td>
          {listenedMs > 0 ? formatCount(frames) : '–'}
          {#if damaged > 0}<span class="muted">({formatCount(damaged)} damaged)</span>{/if}
        </td>
        <td class="wide">{listenedMs > 0 ? networks.length : '–'}</td>
      </tr>
    {/each}
  </tbody>
</table>

<style>
  table {
    width: 100%;
    border-collapse: collapse;
    font-variant-numeric: tabular-nums;
  }

  th,
  td {
    padding: 0.1875rem 0 0.1875rem 0.375rem;
    border-bottom: 1px solid var(--line);
    text-align: right;
  }

  th:first-child {
    padding-left: 0;
    text-align: left;
  }

  thead th {
    color: var(--muted);
    font-size: 0.8125rem;
    font-weight: 550;
  }

  @media (width < 36rem) {
    .wide {
      display: none;
    }
  }
</style>
