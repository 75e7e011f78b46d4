<script lang="ts">
  import { tick } from 'svelte';
  import type { Entry } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';
  import { onScroll } from '../on-scroll.js';
  import { clock } from './clock.js';
  import { isSamePort } from './origin.js';

  let { isOpen }: { isOpen: boolean } = $props();

  const MARKS = { in: ['←', 'Heard'], out: ['→', 'Sent'], noise: ['·', 'Heard'], note: ['•', 'Note'] };
  /** More lines than this at a time would stall the page, and could not be read anyway. */
  const SHOWN = 300;

  const app = getApp();
  const { first, next, dropped } = $derived(app.status.terminal.entries);
  const clearedAt = $derived(first - dropped);
  let entries: Entry[] = $state.raw([]);
  let reach: number = $state(SHOWN);
  let following: boolean = $state(true);
  let box: HTMLElement;
  const hasSeveralPorts = $derived(entries.some(({ origin }) => !isSamePort(origin, entries[0]!.origin)));
  const hasBytes = $derived(entries.some(({ format }) => format));

  const load = latest(async (from: number) => {
    const kept = entries[0] && entries[0].id <= from ? entries.filter(({ id }) => id >= from) : [];
    const { items } = await app.api.terminal.entries((kept.at(-1)?.id ?? from - 1) + 1, reach);
    entries = [...kept, ...items];
    await tick();
    if (following) box.scrollTop = box.scrollHeight;
  });

  $effect(() => {
    void clearedAt;
    following = true;
  });

  // While the user reads further up, the lines stay as they are.
  $effect(() => {
    if (following) load(Math.max(first, next - SHOWN));
  });

  function showEarlier(): void {
    following = false;
    reach += SHOWN;
    load(Math.max(first, entries[0]!.id - SHOWN));
  }
</script>

<!-- It scrolls, so the keyboard must reach it. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex -->
<div
  class="box"
  role="log"
  aria-label="Conversation"
  tabindex="0"
  bind:this={box}
  {@attach onScroll(() => (following = box.scrollHeight - box.scrollTop - box.clientHeight < 24))}
>
  {#if entries[0] && entries[0].id > first}
    <p><button class="small" onclick={showEarlier}>Show earlier lines</button></p>
  {:else if dropped > 0}
    <p class="muted">Earlier lines are gone from here. Their frames are in the capture.</p>
  {/if}
  {#each entries as { id, origin, timeMs, kind, format, label, text, bad, replyTo }, i (id)}
    {#if hasSeveralPorts && !isSamePort(origin, entries[i - 1]?.origin)}<p class="port muted">
        {origin.port}
      </p>{/if}
    <div class="entry mono {kind}" class:bad>
      <span class="muted when">{clock(timeMs)}</span>
      <span class="muted number">{id + 1}</span>
      <span role="img" aria-label={MARKS[kind][1]}>{MARKS[kind][0]}</span>
      {#if hasBytes}<span class="muted format">{format}</span>{/if}
      <span class="text">
        {#if label}<b>{label}</b>{/if}{#if replyTo !== undefined}<i class="muted">
            re {replyTo + 1}
          </i>{/if}{text}
      </span>
    </div>
  {:else}
    <p class="muted">{isOpen ? 'Nothing has been said yet.' : 'Open the port to begin.'}</p>
  {/each}
</div>

<style>
  .box {
    flex: 1;
    min-height: 0;
    padding: 0.375rem 0;
    overflow: auto;
    outline-offset: -2px;
  }

  p,
  .entry {
    padding: 0.125rem 0.875rem;
  }

  .entry {
    display: flex;
    gap: 0.625rem;
  }

  .number {
    min-width: 3ch;
    text-align: right;
  }

  .format {
    flex: 0 0 4ch;
  }

  .port {
    margin-top: 0.375rem;
    border-bottom: 1px solid var(--line);
    font-weight: 550;
  }

  .text {
    min-width: 0;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }

  b,
  i {
    margin-right: 1ch;
  }

  i {
    display: inline-block;
    white-space: nowrap;
  }

  .out {
    color: var(--accent);
  }

  .noise,
  .note {
    color: var(--muted);
  }

  .bad {
    color: var(--bad);
  }

  @media (width < 34rem) {
    .when {
      display: none;
    }
  }
</style>
