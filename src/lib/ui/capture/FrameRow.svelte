<!-- A line of the frame list. Without a row, it is the heading. -->
<script lang="ts">
  import type { Row } from '../../../worker/api.js';

  interface Props {
    row?: Row;
    /** Its place in the list, which a filter makes differ from its place in the capture. */
    position?: number;
    showDevice: boolean;
    id?: string;
    offsetPx?: number;
    selected?: boolean;
    onselect?: () => void;
  }

  let { row, position = 0, showDevice, id, offsetPx = 0, selected = false, onselect }: Props = $props();

  const COLUMNS: readonly [name: string, heading: string, text: (row: Row) => string | number | undefined][] =
    [
      ['number', 'No.', ({ index }) => index + 1],
      ['time', 'Time', ({ time }) => time],
      ['device', 'Device', ({ device }) => device],
      ['source', 'From', ({ source }) => source],
      ['destination', 'To', ({ destination }) => destination],
      ['channel', 'Ch', ({ channel }) => channel],
      ['rssi', 'dBm', ({ rssiDbm, sent }) => (sent ? 'sent' : rssiDbm?.toFixed(0))],
      ['length', 'Len', ({ length }) => length],
      ['protocol', 'Protocol', ({ protocol }) => protocol],
      ['info', 'Info', ({ info, problem }) => [problem && `⚠ ${problem}`, info].filter(Boolean).join(' · ')],
    ];

  const columns = $derived(COLUMNS.filter(([name]) => showDevice || name !== 'device'));
</script>

{#if row}
  <!-- The list takes the focus and the keys. A mouse selects as it is pressed, since the row may be gone by its release. -->
  <!-- svelte-ignore a11y_interactive_supports_focus, a11y_click_events_have_key_events -->
  <div
    {id}
    class="line mono {row.kind}"
    class:damaged={row.problem}
    class:sent={row.sent}
    role="row"
    aria-rowindex={position + 2}
    aria-selected={selected}
    style:translate="0 {offsetPx}px"
    onpointerdown={(event) => event.pointerType === 'mouse' && onselect?.()}
    onclick={(event) => !(event instanceof PointerEvent && event.pointerType === 'mouse') && onselect?.()}
  >
    {#each columns as [name, , text] (name)}
      <span class={name} role="gridcell">{text(row)}</span>
    {/each}
  </div>
{:else}
  <div class="line heading" role="row" aria-rowindex="1">
    {#each columns as [name, heading] (name)}
      <span class={name} role="columnheader">{heading}</span>
    {/each}
  </div>
{/if}

<style>
  .line {
    display: flex;
    gap: 0.875rem;
    height: var(--row);
    padding: 0 0.75rem 0 0.25rem;
    font-size: 0.75rem;
    line-height: var(--row);
    cursor: default;
    user-select: none;
  }

  .heading {
    position: relative;
    z-index: 1;
    background: var(--raised);
    color: var(--muted);
    font-weight: 550;
    box-shadow: inset 0 -1px var(--line);
  }

  .mono:hover {
    background: var(--raised);
  }

  .mono.damaged {
    background: var(--bad-tint);
  }

  .mono[aria-selected='true'] {
    background: var(--selected);
    box-shadow: inset 3px 0 var(--accent);
  }

  span {
    flex: none;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: pre;
  }

  .number,
  .time,
  .channel,
  .rssi,
  .length {
    color: var(--muted);
    text-align: right;
  }

  .number {
    width: 3.75rem;
  }

  .time {
    width: 5.5rem;
  }

  .device {
    width: 7rem;
    color: var(--muted);
  }

  .source,
  .destination {
    width: 10.5rem;
  }

  .channel {
    width: 1.25rem;
  }

  .rssi,
  .length {
    width: 2.125rem;
  }

  .protocol {
    width: 5.5rem;
  }

  .info {
    flex: 1;
  }

  .mono .protocol::before {
    content: '';
    display: inline-block;
    width: 0.4375rem;
    height: 0.4375rem;
    margin: 0 0.375rem 1px 0;
    border-radius: 2px;
    background: var(--kind, var(--edge));
  }

  .beacon {
    --kind: var(--beacon);
  }

  .data {
    --kind: var(--data);
  }

  .command {
    --kind: var(--command);
  }

  .st {
    --kind: var(--accent);
  }

  .commune {
    --kind: var(--commune);
  }

  .ack {
    color: var(--muted);
  }

  .sent .rssi,
  .sent .info {
    color: var(--accent);
    font-weight: 600;
  }

  .damaged .info {
    color: var(--bad);
  }

  @container (width < 68rem) {
    .device,
    .length {
      display: none;
    }
  }

  /* The end of an extended address tells devices apart; its start is the same for all of one maker. */
  @container (width < 56rem) {
    .line {
      gap: 0.5rem;
    }

    .channel,
    .protocol {
      display: none;
    }

    .source,
    .destination {
      width: 4.125rem;
    }

    .mono :is(.source, .destination) {
      direction: rtl;
      text-align: left;
    }

    .mono :is(.source, .destination)::before {
      content: '\200e';
    }
  }

  @container (width < 36rem) {
    .time,
    .rssi {
      display: none;
    }

    .number {
      width: auto;
      min-width: 2rem;
    }
  }
</style>
