<script lang="ts">
  import type { FilterProblem } from '../../../worker/api.js';
  import { formatCount } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';
  import ExportMenu from './ExportMenu.svelte';
  import FilterBox from './FilterBox.svelte';

  /** Most filters are wrong while they are being typed, so the reason waits for a pause. */
  const PAUSE_MS = 700;

  const app = getApp();
  const id = $props.id();
  const { frames, rows, filter, showing } = $derived(app.status.capture);
  const demo = $derived(app.status.demo);
  /** A live capture is always a few frames ahead. */
  const searching = $derived(filter && frames - filter.checked > (showing === 'live' ? 1000 : 0));

  let box: FilterBox;
  let problem: FilterProblem | undefined = $state.raw();
  let offering: boolean = $state(false);
  let paused: boolean = $state(false);
  const explained = $derived(paused && !offering ? problem : undefined);

  const apply = latest(async ({ text }: { text: string; demo: boolean }) => {
    problem = await app.api.captures.list.setFilter(text);
  });

  // The demo has a capture of its own, which must be told too.
  $effect(() => {
    apply({ text: app.list.filter, demo });
    paused = false;
    const timer = setTimeout(() => (paused = true), PAUSE_MS);
    return () => clearTimeout(timer);
  });

  async function entered(): Promise<void> {
    const text = app.list.filter;
    const found = await app.api.captures.list.setFilter(text);
    if (text !== app.list.filter) return;
    [problem, paused] = [found, true];
    if (found) box.select(found.start, found.end);
  }
</script>

<div class="toolbar">
  <div class="row">
    <FilterBox
      bind:this={box}
      bind:offering
      invalid={!!explained}
      describedBy={explained && id}
      onenter={entered}
    />
    <div class="row outcome">
      {#if filter}
        {#if searching}<progress aria-label="Frames tested" max={frames} value={filter.checked}
          ></progress>{/if}
        <span class="muted count" title={filter.text}>
          <b data-testid="shown-count">{formatCount(rows)}</b> of {formatCount(frames)} shown
        </span>
        <button class="quiet" onclick={() => (app.list.filter = '')}>Show all</button>
      {/if}
      <button aria-expanded={app.list.showKeys} onclick={() => (app.list.showKeys = !app.list.showKeys)}>
        Network keys
        {#if app.status.capture.decryption.closed > 0}<span class="tag warn">
            {formatCount(app.status.capture.decryption.closed)} not opened
          </span>{/if}
      </button>
      <ExportMenu />
    </div>
  </div>
  {#if explained}
    {@const { message, before, marked, after } = explained}
    <div {id} class="problem" role="alert">
      <p class="mono">{before}<mark>{marked || ' '}</mark>{after}</p>
      <p class="message">{message}{message.endsWith('?') ? '' : '.'}</p>
      {#if filter}<p class="muted still">Still showing <span class="mono">{filter.text}</span></p>{/if}
    </div>
  {/if}
</div>

<style>
  .outcome {
    margin-left: auto;
  }

  .count {
    margin-left: 0.5rem;
    font-size: 0.8125rem;
    font-variant-numeric: tabular-nums;
  }

  b {
    color: var(--text);
  }

  progress {
    width: 4rem;
  }

  .problem {
    display: flex;
    flex-wrap: wrap;
    align-items: baseline;
    gap: 0.125rem 1rem;
    margin-top: 0.4375rem;
    font-size: 0.8125rem;
    overflow-wrap: anywhere;
  }

  p.mono {
    white-space: pre-wrap;
  }

  mark {
    border-bottom: 2px solid;
    background: var(--bad-tint);
    color: var(--bad);
  }

  .message {
    color: var(--bad);
  }

  .still {
    max-width: 100%;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
</style>
