<script lang="ts">
  import type { Traffic } from '../../../worker/api.js';
  import { count, formatCount } from '../../codecs/core/text.js';
  import { formatSeconds } from './entries.js';

  let { traffic }: { traffic: Traffic } = $props();

  type Step = Traffic['steps'][number];

  /** So that the first few steps are not drawn as wide as the page. */
  const LEAST_STEPS = 40;

  let pointed: number | undefined = $state();

  const { startS, stepS, steps } = $derived(traffic);
  const length = $derived(Math.max(LEAST_STEPS, steps.length));
  const peak = $derived(Math.max(1, ...steps.map(({ frames }) => frames)));
  const at = $derived(pointed === undefined ? undefined : Math.max(0, Math.min(steps.length - 1, pointed)));
  const total = (key: keyof Step): string =>
    formatCount(at === undefined ? steps.reduce((sum, step) => sum + step[key], 0) : steps[at]![key]);
  const bars = (heightOf: (step: Step) => number): string =>
    steps
      .map((step, i) => (heightOf(step) > 0 ? `M${i + 0.08} ${peak}h.84v${-heightOf(step)}h-.84z` : ''))
      .join('');

  function pressKey(event: KeyboardEvent): void {
    const from = at ?? 0;
    const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: steps.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    pointed = to;
  }
</script>

<section class="card" aria-label="Traffic">
  <div class="row spread">
    <p>
      <b>Traffic</b>
      <span class="muted">
        {#if at === undefined}up to {count(peak, 'frame')} in {formatSeconds(stepS)}
        {:else}in the {formatSeconds(stepS)} from {formatSeconds(startS + at * stepS)}{/if}
      </span>
    </p>
    <p class="row keys">
      <span><i class="frames"></i>Frames {total('frames')}</span>
      <span><i class="retries"></i>Retries {total('retries')}</span>
      <span><i class="unsound"></i>Bad FCS or unreadable {total('unsound')}</span>
    </p>
  </div>
  <div
    role="slider"
    tabindex="0"
    aria-label="Traffic at one time"
    aria-valuemin={0}
    aria-valuemax={steps.length - 1}
    aria-valuenow={at ?? 0}
    aria-valuetext="From {formatSeconds(startS + (at ?? 0) * stepS)}: {count(
      steps[at ?? 0]!.frames,
      'frame',
    )}"
    onpointermove={({ clientX, currentTarget }) => {
      const { left, width } = currentTarget.getBoundingClientRect();
      pointed = Math.floor(((clientX - left) / width) * length);
    }}
    onpointerleave={() => (pointed = undefined)}
    onblur={() => (pointed = undefined)}
    onkeydown={pressKey}
  >
    <svg viewBox="0 0 {length} {peak}" preserveAspectRatio="none" aria-hidden="true">
      {#if at !== undefined}<rect x={at} width="1" height={peak} />{/if}
      <path class="frames" d={bars(({ frames }) => frames)} />
      <path class="retries" d={bars(({ retries, unsound }) => retries + unsound)} />
      <path class="unsound" d={bars(({ unsound }) => unsound)} />
    </svg>
  </div>
  <p class="row spread muted axis">
    {#each [0, 0.25, 0.5, 0.75, 1] as share (share)}<span>
        {formatSeconds(startS + share * length * stepS)}
      </span>{/each}
  </p>
</section>

<style>
  section {
    padding: 0.5rem 0.75rem 0.25rem;
    font-size: 0.8125rem;
    font-variant-numeric: tabular-nums;
  }

  svg {
    display: block;
    width: 100%;
    height: 3.25rem;
    margin-top: 0.25rem;
    border-bottom: 1px solid var(--edge);
  }

  path {
    fill: currentColor;
  }

  rect {
    fill: var(--selected);
  }

  .keys {
    gap: 0 1rem;
  }

  i {
    display: inline-block;
    width: 0.5rem;
    height: 0.5rem;
    margin-right: 0.375rem;
    background: currentColor;
  }

  .frames {
    color: var(--edge);
  }

  .retries {
    color: light-dark(#dd9a1c, var(--warn));
  }

  .unsound {
    color: var(--bad);
  }

  .axis {
    font-size: 0.75rem;
  }
</style>
