<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { glyphOf } from './glyphs.js';

  interface Props {
    bytes: Uint8Array;
    /** Bytes before this belong to the capture's own headers, and are dimmed. */
    start: number;
    highlight?: { start: number; end: number };
    faultAt?: number;
    onpoint: (offset: number | undefined) => void;
    onpick: (offset: number) => void;
  }

  let { bytes, start, highlight, faultAt, onpoint, onpick }: Props = $props();

  /** Twice the longest radio frame. */
  const MAX_BYTES = 4096;
  const SIXTEEN_WIDE_PX = 520;

  let widthPx: number = $state(SIXTEEN_WIDE_PX);
  const perLine = $derived(widthPx >= SIXTEEN_WIDE_PX ? 16 : 8);
  const shown = $derived(Math.min(bytes.length, MAX_BYTES));
  const lineStarts = $derived(
    Array.from({ length: Math.ceil(shown / perLine) }, (_, line) => line * perLine),
  );

  function offsetAt({ target }: Event): number | undefined {
    const offset = (target as HTMLElement).dataset.offset;
    return offset === undefined ? undefined : Number(offset);
  }

  function clicked(event: Event): void {
    const offset = offsetAt(event);
    if (offset !== undefined) onpick(offset);
  }
</script>

{#snippet cells(first: number, text: (byte: number) => string)}
  {#each bytes.subarray(first, first + perLine) as byte, i (i)}
    {@const at = first + i}
    <span
      data-offset={at}
      class:outer={at < start}
      class:fault={at === faultAt}
      class:lit={highlight && highlight.start <= at && at < highlight.end}
    >
      {text(byte)}
    </span>
  {/each}
{/snippet}

<!-- By keyboard, the same bytes are reached through the field tree. It takes the focus so that it can be scrolled. -->
<!-- svelte-ignore a11y_click_events_have_key_events, a11y_no_noninteractive_element_interactions, a11y_no_noninteractive_tabindex -->
<div
  class="hex mono"
  role="group"
  tabindex="0"
  aria-label="Bytes"
  style:--per-line={perLine}
  bind:offsetWidth={widthPx}
  onpointermove={(event) => onpoint(offsetAt(event))}
  onpointerleave={() => onpoint(undefined)}
  onclick={clicked}
>
  {#each lineStarts as first (first)}
    <div class="line">
      <span class="offset">{first.toString(16).padStart(4, '0')}</span>
      <span class="digits">{@render cells(first, (byte) => byte.toString(16).padStart(2, '0'))}</span>
      <span class="glyphs" aria-hidden="true">{@render cells(first, glyphOf)}</span>
    </div>
  {/each}
  {#if bytes.length > shown}<p class="muted">and {count(bytes.length - shown, 'byte')} more</p>{/if}
</div>

<style>
  .hex {
    padding: 0.5rem 0.75rem;
    overflow: auto;
    font-size: 0.75rem;
    line-height: 1.25rem;
    white-space: pre;
    outline-offset: -2px;
    cursor: default;
  }

  .line {
    display: flex;
    gap: 0.625rem;
  }

  .offset,
  .glyphs {
    user-select: none;
  }

  .offset,
  .outer {
    color: var(--muted);
  }

  .digits {
    flex: none;
    width: calc(var(--per-line) * 2.8ch);
  }

  .digits :global(span) {
    padding: 0.1875rem 0.4ch;
  }

  .digits :global(:not(.outer)) {
    font-weight: 600;
  }

  .glyphs :global(span) {
    padding: 0.1875rem 0;
  }

  .fault {
    background: var(--bad-tint);
    color: var(--bad);
    text-decoration: underline;
  }

  .lit {
    background: var(--accent);
    color: var(--on-accent);
  }
</style>
