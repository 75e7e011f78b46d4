<!-- The filter's text, with its completions. The worker checks and completes it, since the field table is there. -->
<script lang="ts">
  import { tick } from 'svelte';
  import type { Choice, Completion } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';

  interface Props {
    invalid: boolean;
    describedBy?: string;
    /** Whether completions are on show. */
    offering: boolean;
    onenter: () => void;
  }

  let { invalid, describedBy, offering = $bindable(), onenter }: Props = $props();

  const app = getApp();
  const id = $props.id();
  let input: HTMLInputElement;
  let offer: (Completion & { text: string }) | undefined = $state.raw();
  let active: number = $state(-1);
  /** Counts up to void the answer to an earlier question. */
  let asked = 0;

  $effect(() => document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' }));

  export function select(start: number, end: number): void {
    input.focus();
    input.setSelectionRange(start, end);
  }

  function show(completion?: typeof offer): void {
    asked++;
    offer = completion;
    offering = completion !== undefined;
    active = -1;
  }

  async function suggest(wanted: boolean): Promise<void> {
    const [question, text] = [++asked, input.value];
    const completion = await app.api.captures.list.completeFilter(text, input.selectionStart ?? text.length);
    if (question !== asked) return;
    show(
      completion.choices.length > 0 && (wanted || !completion.whole) ? { ...completion, text } : undefined,
    );
    if (wanted && offer) active = 0;
  }

  async function accept(choice: Choice): Promise<void> {
    const { text, start, end } = offer!;
    if (text !== input.value) return;
    const operator = /^[=!<>]|^(?:contains|and|or|not)$/.test(choice.text);
    const head = text.slice(0, start) + choice.text + (operator ? ' ' : '');
    app.list.filter = head + text.slice(end);
    show();
    await tick();
    select(head.length, head.length);
    if (operator || choice.text.endsWith('{')) await suggest(false);
  }

  function keyPressed(event: KeyboardEvent): void {
    const { key } = event;
    const choices = offer?.choices ?? [];
    // Tab leaves the box, unless it has a word to finish.
    const finishing = key === 'Tab' && !event.shiftKey && offer && (active >= 0 || offer.end > offer.start);
    if (event.isComposing) return;
    if (key === 'ArrowDown' && !offer) void suggest(true);
    else if (key === 'ArrowDown') active = (active + 1) % choices.length;
    else if (key === 'ArrowUp' && offer) active = (active <= 0 ? choices.length : active) - 1;
    else if (finishing || (key === 'Enter' && active >= 0)) void accept(choices[Math.max(0, active)]!);
    else if (key === 'Enter') {
      show();
      onenter();
    } else if (key === 'Escape') {
      if (!offer) app.list.filter = '';
      show();
    } else return ['ArrowLeft', 'ArrowRight', 'Home', 'End'].includes(key) ? show() : undefined;
    event.preventDefault();
  }

  /** Wireshark's shortcut. */
  function takeFocus(event: KeyboardEvent): void {
    if (event.key !== '/' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    select(0, input.value.length);
  }
</script>

<svelte:window onkeydown={takeFocus} />

<label class="muted" for={id}>Filter</label>
<div class="box">
  <input
    {id}
    class="mono"
    role="combobox"
    placeholder="wpan.src16 == 0x0001 or wpan.cmd"
    title="Ctrl+/"
    aria-keyshortcuts="Control+/"
    autocomplete="off"
    autocapitalize="off"
    spellcheck="false"
    aria-autocomplete="list"
    aria-expanded={offering}
    aria-controls="{id}-choices"
    aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
    aria-invalid={invalid}
    aria-describedby={describedBy}
    bind:this={input}
    bind:value={app.list.filter}
    oninput={() => suggest(false)}
    onkeydown={keyPressed}
    onpointerdown={() => show()}
    onblur={() => show()}
  />
  {#if offer}
    <!-- The box keeps the focus and takes the keys. -->
    <ul
      id="{id}-choices"
      role="listbox"
      aria-label="Completions"
      tabindex="-1"
      onmousedown={(event) => event.preventDefault()}
    >
      {#each offer.choices as choice, i (choice.text)}
        <!-- svelte-ignore a11y_click_events_have_key_events -->
        <li id="{id}-{i}" role="option" aria-selected={i === active} onclick={() => accept(choice)}>
          <span class="mono">{choice.text}</span>
          <span class="muted">{choice.label}</span>
        </li>
      {/each}
    </ul>
  {/if}
</div>

<style>
  .box {
    position: relative;
    flex: 1 1 16rem;
    min-width: 0;
  }

  ul {
    position: absolute;
    top: calc(100% + 0.25rem);
    z-index: 5;
    width: min(100%, 32rem);
    max-height: 15.5rem;
    margin: 0;
    padding: 0.25rem 0;
    overflow: hidden auto;
    border: 1px solid var(--edge);
    border-radius: var(--radius);
    background: var(--surface);
    box-shadow: 0 4px 16px #0003;
  }

  li {
    display: flex;
    align-items: baseline;
    justify-content: space-between;
    gap: 1rem;
    padding: 0.1875rem 0.5rem;
    font-size: 0.8125rem;
    white-space: nowrap;
    cursor: pointer;
  }

  li .muted {
    overflow: hidden;
    text-overflow: ellipsis;
  }

  li:hover {
    background: var(--raised);
  }

  li[aria-selected='true'] {
    background: var(--selected);
  }
</style>
