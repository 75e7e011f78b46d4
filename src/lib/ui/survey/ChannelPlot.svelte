<!-- Energy above frames, on one axis of frequency. It is drawn in pixels, so that its text keeps its size on a phone. -->
<script lang="ts">
  import type { SurveyResults } from '../../../worker/api.js';

  let { results, current }: { results: SurveyResults; current: number | undefined } = $props();

  const [LOW_MHZ, HIGH_MHZ] = [2400, 2484];
  const [FLOOR_DBM, CEILING_DBM] = [-110, -10];
  const GRID_DBM = [-100, -80, -60, -40, -20];
  const [LEFT, TOP, ENERGY_HEIGHT, GAP, FRAMES_HEIGHT, AXIS_HEIGHT] = [36, 24, 150, 22, 72, 38];
  /** A channel's true width. */
  const BAR_MHZ = 2;

  let width = $state(0);
  const { channels, wifi, suggestion } = $derived(results);
  const hasEnergy = $derived(!results.noEnergy || channels.some(({ energy }) => energy));
  const energyBase = $derived(TOP + (hasEnergy ? ENERGY_HEIGHT : 0));
  const base = $derived(energyBase + GAP + FRAMES_HEIGHT);
  const mostFrames = $derived(Math.max(1, ...channels.map(({ frames }) => frames)));
  const pxPerMhz = $derived(Math.max(0, width - LEFT) / (HIGH_MHZ - LOW_MHZ));
  const roomy = $derived(width > 600);

  const x = (mhz: number): number => LEFT + (mhz - LOW_MHZ) * pxPerMhz;
  const y = (dbm: number): number =>
    energyBase - ENERGY_HEIGHT * Math.min(1, Math.max(0.01, (dbm - FLOOR_DBM) / (CEILING_DBM - FLOOR_DBM)));
  const brief = (frames: number): string =>
    roomy || frames < 1000 ? String(frames) : `${Math.round(frames / 1000)}k`;
</script>

{#snippet bar(kind: string, mhz: number, top: number, bottom: number)}
  <rect class={kind} x={x(mhz - BAR_MHZ / 2)} width={BAR_MHZ * pxPerMhz} y={top} height={bottom - top} />
{/snippet}

<div bind:clientWidth={width}>
  <svg
    height={base + AXIS_HEIGHT}
    class:tight={!roomy}
    role="img"
    aria-label="{hasEnergy
      ? 'Energy and frames'
      : 'Frames'} on each channel. The table below has the numbers."
  >
    <text x="0" y="11">Wi-Fi</text>
    {#each wifi as { number, centreMhz, widthMhz, usual } (number)}
      {#if usual}
        <rect
          class="wifi"
          x={x(centreMhz - widthMhz / 2)}
          width={widthMhz * pxPerMhz}
          y={TOP - 4}
          height={base - TOP + 4}
        />
      {/if}
      <text class="centred" class:strong={usual} x={x(centreMhz)} y="11">{number}</text>
      <line class="axis" x1={x(centreMhz)} x2={x(centreMhz)} y1={TOP - 9} y2={TOP - 4} />
    {/each}
    {#if hasEnergy}
      {#each GRID_DBM as dbm (dbm)}
        <line x1={LEFT} x2={width} y1={y(dbm)} y2={y(dbm)} />
        <text x={LEFT - 4} y={y(dbm) + 4} text-anchor="end">−{-dbm}</text>
      {/each}
      <line class="axis" x1={LEFT} x2={width} y1={energyBase} y2={energyBase} />
    {/if}
    <line class="axis" x1={LEFT} x2={width} y1={base} y2={base} />
    <text x="0" y={base + 16}>Ch.</text>
    <text x="0" y={base + 32}>MHz</text>
    {#each channels as { channel, frequencyMhz: mhz, energy, frames, listenedMs } (channel)}
      {#if energy}
        {@render bar('peak', mhz, y(energy.peakDbm), energyBase)}
        {@render bar('average', mhz, y(energy.averageDbm), energyBase)}
      {/if}
      {#if listenedMs > 0}
        {@const top = base - Math.ceil((FRAMES_HEIGHT * frames) / mostFrames)}
        {@render bar('frames', mhz, top, base)}
        <text class="centred" class:strong={frames > 0} x={x(mhz)} y={top - 4}>{brief(frames)}</text>
      {/if}
      {@const marked = channel === (current ?? suggestion?.channel)}
      {#if marked}<rect
          class="mark"
          class:best={!current}
          x={x(mhz) - 9}
          y={base + 4}
          width="18"
          height="16"
          rx="4"
        />{/if}
      <text class="centred strong" class:marked x={x(mhz)} y={base + 16}>{channel}</text>
      {#if roomy || channel % 5 === 1}<text class="centred" x={x(mhz)} y={base + 32}>{mhz}</text>{/if}
    {/each}
  </svg>
  <p class="row muted" aria-hidden="true">
    {#if hasEnergy}
      <span><i class="average"></i>Average energy (dBm)</span>
      <span><i class="peak"></i>Peak</span>
    {/if}
    <span><i class="frames"></i>Frames</span>
    <span><i class="wifi"></i>Wi-Fi channels 1, 6 and 11</span>
  </p>
</div>

<style>
  svg {
    display: block;
    width: 100%;
    font-size: 0.6875rem;
  }

  .tight {
    font-size: 0.625rem;
  }

  text {
    fill: var(--muted);
  }

  .centred {
    text-anchor: middle;
  }

  .strong {
    fill: var(--text);
    font-weight: 600;
  }

  .tight .strong {
    font-weight: 500;
  }

  .marked {
    fill: var(--surface);
  }

  line {
    stroke: var(--line);
  }

  .axis {
    stroke: var(--edge);
  }

  rect,
  i {
    fill: currentColor;
  }

  .average,
  .mark {
    color: var(--accent);
  }

  .best {
    color: var(--good);
  }

  .peak {
    color: color-mix(in srgb, var(--accent) 38%, var(--surface));
  }

  .frames {
    color: var(--data);
  }

  .wifi {
    color: color-mix(in srgb, var(--command) 11%, transparent);
  }

  p {
    gap: 0.125rem 1rem;
    margin-top: 0.375rem;
    font-size: 0.8125rem;
  }

  i {
    display: inline-block;
    width: 0.75rem;
    height: 0.75rem;
    margin-right: 0.375rem;
    outline: 1px solid var(--line);
    background: currentColor;
    vertical-align: -1px;
  }
</style>
