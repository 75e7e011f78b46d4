<script lang="ts">
  import type { RunLine } from '../../../worker/api.js';
  import { formatCount } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import { optionsOf } from '../controls/options.js';
  import { latest } from '../latest.js';

  let { revision }: { revision: number } = $props();

  const MOST_SHOWN = 300;
  const VIEWS = optionsOf({ all: 'All', open: 'Not verified', trouble: 'Need attention' });
  const TAGS: Readonly<Record<RunLine['state'], readonly [label: string, tone?: string]>> = {
    waiting: ['Waiting'],
    working: ['Working', 'warn'],
    verified: ['Verified', 'good'],
    failed: ['Failed', 'bad'],
    question: ['Question', 'warn'],
    skipped: ['Skipped'],
  };

  const app = getApp();
  const { provisioner } = app.api;
  let lines: RunLine[] = $state.raw([]);
  let view: (typeof VIEWS)[number][0] = $state('all');
  const chosen = $derived(
    lines.filter(
      ({ state, reason }) =>
        view === 'all' || (view === 'open' ? state !== 'verified' : reason && state !== 'working'),
    ),
  );

  /** The run waits for a question, so it is shown however far down it is. */
  const shown = $derived(chosen.filter(({ state }, i) => i < MOST_SHOWN || state === 'question'));

  const load = latest<number>(async () => void (lines = await provisioner.lines()));
  $effect(() => load(revision));

  const answer = ({ nodeId, otherKey }: RunLine, accepted: boolean): Promise<boolean> =>
    app.run(() => provisioner.answer(nodeId, otherKey!.key, accepted));
</script>

<Segmented label="Nodes shown" options={VIEWS} bind:value={view} />
<ul class="rows" aria-label="Nodes of the run">
  {#each shown as line (line.nodeId)}
    {@const [label, tone] = TAGS[line.state]}
    <li aria-label={line.nodeId}>
      <span class="muted number" title="Its row in the sheet">{line.row}</span>
      <span class="mono">{line.nodeId}</span>
      <span><span class="tag {tone}">{label}</span></span>
      <div class="about">
        {line.name}
        {#if line.via && line.state === 'verified'}<span class="muted">by {line.via}</span>{/if}
        {#if line.reason}<p class:muted={line.state === 'working'}>
            {line.reason}{line.state === 'working' ? '…' : '.'}
          </p>{/if}
        {#if line.state === 'question'}
          <p class="muted">It now shows <span class="mono">{line.otherKey?.fingerprint}</span>.</p>
          <div class="row">
            <button class="small" onclick={() => answer(line, true)}>Take it as this node</button>
            <button class="small" onclick={() => answer(line, false)}>Skip it</button>
          </div>
        {/if}
      </div>
    </li>
  {:else}
    <li class="muted none">None.</li>
  {/each}
</ul>
{#if chosen.length > shown.length}<p class="muted">
    And {formatCount(chosen.length - shown.length)} more, which the report has.
  </p>{/if}

<style>
  li:not(.none) {
    display: grid;
    grid-template-columns: 2rem 9.5rem 5.25rem minmax(0, 1fr);
    gap: 0.125rem 0.625rem;
    align-items: baseline;
  }

  .number {
    text-align: right;
    font-variant-numeric: tabular-nums;
  }

  @media (width < 36rem) {
    .about {
      grid-column: 2 / -1;
    }
  }
</style>
