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
  /** How wide a line of 16 bytes is with its margins, in units of the ruler's ten characters. */
  const SIXTEEN_WIDE = 7.2;

  let widthPx: number = $state(0);
  let rulerPx: number = $state(0);
  const perLine = $derived(widthPx >= SIXTEEN_WIDE * rulerPx ? 16 : 8);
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
  bind:offsetWidth={widthPx}
  onpointermove={(event) => onpoint(offsetAt(event))}
  onpointerleave={() => onpoint(undefined)}
  onclick={clicked}
>
  <span class="ruler" aria-hidden="true" bind:offsetWidth={rulerPx}></span>
  <div class="lines">
    {#each lineStarts as first (first)}
      <div class="line">
        <span class="offset">{first.toString(16).padStart(4, '0')}</span>
        <span class="digits">{@render cells(first, (byte) => byte.toString(16).padStart(2, '0'))}</span>
        <span class="glyphs" aria-hidden="true">{@render cells(first, glyphOf)}</span>
      </div>
    {/each}
  </div>
  {#if bytes.length > shown}<p class="muted">and {count(bytes.length - shown, 'byte')} more</p>{/if}
</div>

<style>
  .hex {
    position: relative;
    padding: 0.5rem 0.75rem;
    overflow: auto;
    font-size: 0.75rem;
    line-height: calc(20 / 12);
    outline-offset: -2px;
    cursor: default;
  }

  /* Measured, since the browser may draw text larger or wider than it is asked to. */
  .ruler {
    position: absolute;
    visibility: hidden;
  }

  .ruler::before {
    content: '0000000000';
  }

  .lines {
    display: grid;
    grid-template-columns: repeat(3, max-content);
    column-gap: 0.625rem;
    white-space: pre;
  }

  .line {
    display: grid;
    grid-column: 1 / -1;
    grid-template-columns: subgrid;
  }

  .offset,
  .glyphs {
    user-select: none;
  }

  .offset,
  .outer {
    color: var(--muted);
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
