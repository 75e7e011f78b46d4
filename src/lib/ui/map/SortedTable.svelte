<!-- A table that is sorted by any column and shown a page at a time. The first cell of a row chooses it. -->
<script lang="ts" generics="Row extends { id: string }">
  import { formatCount } from '../../codecs/core/text.js';
  import type { Column } from './columns.js';

  interface Props {
    label: string;
    rows: Row[];
    columns: Column<Row>[];
    /** The title of the column that is sorted by at first. */
    order: string;
    chosen: string;
    onchoose: (row: Row) => void;
  }

  let { label, rows, columns, order, chosen, onchoose }: Props = $props();

  const PAGE_ROWS = 25;
  const collator = new Intl.Collator();

  let reversed: boolean = $state(false);
  let wantedPage: number = $state(0);
  /** The ids in their order, while a pointer or the focus is on the rows: new frames must not move them from under it. */
  let held: string[] | undefined = $state.raw();
  let scroller: HTMLElement;
  let body: HTMLElement;

  const column = $derived(columns.find(({ title }) => title === order)!);
  const sorted = $derived.by(() => {
    const { amount, text } = column;
    const sign = reversed ? -1 : 1;
    const keyed = rows.map((row) => ({ row, key: amount ? amount(row) : text(row) || undefined }));
    keyed.sort(({ key: a }, { key: b }) => {
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      return sign * (typeof a === 'number' ? Number(b) - a : collator.compare(a, String(b)));
    });
    return keyed.map(({ row }) => row);
  });
  const start = $derived(
    PAGE_ROWS * Math.max(0, Math.min(wantedPage, Math.ceil(rows.length / PAGE_ROWS) - 1)),
  );
  const shown = $derived(
    held?.flatMap((id) => rows.find((row) => row.id === id) ?? []) ?? sorted.slice(start, start + PAGE_ROWS),
  );
  const tabStop = $derived(shown.find(({ id }) => id === chosen) ?? shown[0]);

  const size = $derived(rows.length);

  // A search must not wait for the pointer to leave.
  $effect(() => {
    void size;
    release();
  });

  function sortBy(title: string): void {
    [order, reversed, wantedPage, held] = [title, title === order && !reversed, 0, undefined];
  }

  function turn(pages: number): void {
    [wantedPage, held] = [start / PAGE_ROWS + pages, undefined];
    scroller.scrollTop = 0;
  }

  function hold(): void {
    held ??= shown.map(({ id }) => id);
  }

  function release(): void {
    held = undefined;
  }

  function step(event: KeyboardEvent, from: number): void {
    const to = { ArrowUp: from - 1, ArrowDown: from + 1, Home: 0, End: shown.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    body.querySelectorAll('button')[to]?.focus();
  }
</script>

<div class="table">
  <div class="scroller" bind:this={scroller}>
    <table aria-label={label}>
      <thead>
        <tr>
          {#each columns as { title, amount } (title)}
            {@const falling = Boolean(amount) !== reversed}
            <th
              scope="col"
              class:amount
              aria-sort={title === order ? (falling ? 'descending' : 'ascending') : undefined}
            >
              <button onclick={() => sortBy(title)}>
                {title}{#if title === order}<span aria-hidden="true">{falling ? '↓' : '↑'}</span>{/if}
              </button>
            </th>
          {/each}
        </tr>
      </thead>
      <tbody
        bind:this={body}
        onpointerenter={hold}
        onpointerleave={release}
        onfocusin={hold}
        onfocusout={release}
      >
        {#each shown as row, i (row.id)}
          <tr class:chosen={row.id === chosen} onclick={() => onchoose(row)}>
            <th scope="row">
              <button
                aria-pressed={row.id === chosen}
                tabindex={row === tabStop ? 0 : -1}
                onkeydown={(event) => step(event, i)}
              >
                {columns[0]!.text(row)}
              </button>
            </th>
            {#each columns.slice(1) as { title, text, amount, mono, bad } (title)}
              <td class:amount class:mono class:bad={bad?.(row)}>{text(row)}</td>
            {/each}
          </tr>
        {/each}
      </tbody>
    </table>
    {#if rows.length === 0}<p class="muted none">No {label.toLowerCase()} to show.</p>{/if}
  </div>
  {#if rows.length > PAGE_ROWS}
    <div class="row pages">
      <span class="muted">
        {formatCount(start + 1)} to {formatCount(start + shown.length)} of {formatCount(rows.length)}
      </span>
      <button class="small" disabled={start === 0} onclick={() => turn(-1)}>Previous</button>
      <button class="small" disabled={start + PAGE_ROWS >= rows.length} onclick={() => turn(1)}>Next</button>
    </div>
  {/if}
</div>

<style>
  .table {
    display: flex;
    flex-direction: column;
    height: 100%;
  }

  .scroller {
    flex: 1;
    overflow: auto;
    scroll-padding-top: 2.25rem;
  }

  table {
    width: 100%;
    border-spacing: 0;
    font-size: 0.8125rem;
    font-variant-numeric: tabular-nums;
    white-space: nowrap;
  }

  th,
  td {
    padding: 0 0.5rem;
    border-bottom: 1px solid var(--line);
    text-align: left;
  }

  thead th {
    position: sticky;
    top: 0;
    background: var(--raised);
    color: var(--muted);
  }

  th button,
  th button:hover {
    min-height: 1.75rem;
    padding: 0;
    border: 0;
    background: none;
    outline-offset: -1px;
  }

  tbody button {
    width: max-content;
    max-width: min(24rem, 70vw);
    text-align: left;
    white-space: normal;
    overflow-wrap: anywhere;
  }

  .amount {
    text-align: right;
  }

  .mono {
    font-size: 0.75rem;
  }

  .bad {
    color: var(--bad);
    font-weight: 600;
  }

  tbody tr:hover {
    background: var(--raised);
    cursor: pointer;
  }

  tbody tr.chosen {
    background: var(--selected);
  }

  .none {
    padding: 1rem;
  }

  .pages {
    justify-content: end;
    padding: 0.375rem 0.5rem;
    border-top: 1px solid var(--line);
  }
</style>
