<script lang="ts">
  import { onMount } from 'svelte';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import { latest } from '../latest.js';
  import LogButtons from './LogButtons.svelte';
  import { type Printer, printerFor } from './printers.js';
  import type { TerminalView } from './xterm.js';

  let { isOpen, onkeys }: { isOpen: boolean; onkeys?: (keys: string) => void } = $props();

  const VIEWS = [
    [false, 'Text'],
    [true, 'Hex'],
  ] as const;
  const CHUNKS_AT_ONCE = 64;

  const app = getApp();
  const { look } = app.terminalPrefs;
  const { first, next, dropped } = $derived(app.status.terminal.chunks);
  let element: HTMLElement;
  let view: TerminalView | undefined = $state.raw();
  let columns: number = $state(0);
  /** Another one means that all is printed anew. */
  const edition = $derived(JSON.stringify([look, look.hex && columns, first - dropped]));
  let shown: { edition: string; printer: Printer; next: number; liveFrom: number } | undefined;

  const print = latest(async (target: TerminalView) => {
    if (shown?.edition !== edition) {
      shown = { edition, printer: printerFor({ ...look }, target.columns), next: first, liveFrom: next };
      target.reset();
    }
    const { printer, next: from, liveFrom } = shown;
    const excerpt = await app.api.terminal.chunks(from, CHUNKS_AT_ONCE);
    const gap = excerpt.first > from && dropped > 0 ? '\n[more came than could be shown]\n' : '';
    await target.write(gap + excerpt.items.map((chunk) => printer.print(chunk)).join(''), from >= liveFrom);
    shown.next = excerpt.next;
    if (view && excerpt.next < next) print(target);
  });

  $effect(() => {
    void [edition, next];
    if (view) print(view);
  });

  onMount(() => {
    const opening = import('./xterm.js').then(({ openTerminalView }) => {
      if (element?.isConnected) {
        view = openTerminalView(
          element,
          (keys) => onkeys?.(keys),
          (count) => (columns = count),
        );
      }
    });
    opening.catch((error: Error) => (app.failure = `The terminal did not load: ${error.message}`));
    return () => {
      view?.dispose();
      view = undefined;
    };
  });
</script>

<div class="row spread toolbar">
  <div class="row">
    <Segmented label="Show as" options={VIEWS} bind:value={look.hex} />
    <label class="check"><input type="checkbox" bind:checked={look.timestamps} /> Timestamps</label>
    {#if !look.hex}<label class="check">
        <input type="checkbox" bind:checked={look.echo} /> Show what is sent
      </label>{/if}
  </div>
  <div class="row">
    {#if dropped > 0}<span class="muted">The oldest bytes are gone.</span>{/if}
    <LogButtons hex={look.hex} />
  </div>
</div>
<div class="frame">
  <div class="view mono" data-testid="screen" bind:this={element}></div>
  {#if first === next}<p class="muted">
      {isOpen ? 'Nothing has been said yet.' : 'Open the port to begin.'}
    </p>{/if}
</div>

<style>
  .frame {
    position: relative;
    flex: 1;
    min-height: 12rem;
    background: var(--surface);
  }

  .frame:has(:global(:focus-visible)) {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }

  .frame p {
    position: absolute;
    inset: 40% 0 auto;
    text-align: center;
    pointer-events: none;
  }

  .view {
    position: absolute;
    inset: 0.375rem 0 0.375rem 0.875rem;
    overflow: hidden;
    background: var(--surface);
  }

  .view :global(.xterm-viewport) {
    background: none;
  }
</style>
