<!-- A line to type in, with a history under the arrow keys. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import { getApp } from '../app.svelte.js';
  import Labelled from '../controls/Labelled.svelte';

  interface Props {
    label: string;
    live: boolean;
    line?: string;
    hint?: string;
    placeholder?: string;
    /** What it throws is shown at the field, and the line stays. */
    onenter: (line: string) => Promise<unknown>;
    /** False for a line that must not come back, such as one with a password. */
    remembers?: (line: string) => boolean;
    children?: Snippet;
  }

  let {
    label,
    live,
    line = $bindable(''),
    hint,
    placeholder,
    onenter,
    remembers = () => true,
    children: extras,
  }: Props = $props();

  const MOST_REMEMBERED = 200;

  const { histories } = getApp().terminalPrefs;
  let error: string | undefined = $state();
  /** How far back in the history the field is, and what was being typed before. */
  let [depth, unfinished] = [0, ''];

  async function enter(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const entered = line;
    [line, error, depth] = ['', undefined, 0];
    try {
      await onenter(entered);
    } catch (failure) {
      [line, error] = [line || entered, (failure as Error).message];
      return;
    }
    const earlier = (histories[label] ?? []).filter((other) => other !== entered);
    if (entered && remembers(entered)) histories[label] = [entered, ...earlier].slice(0, MOST_REMEMBERED);
  }

  function recall(event: KeyboardEvent): void {
    const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    if (depth === 0) unfinished = line;
    const lines = [unfinished, ...(histories[label] ?? [])];
    depth = Math.max(0, Math.min(lines.length - 1, depth + step));
    line = lines[depth]!;
  }
</script>

<form class="row" onsubmit={enter}>
  <div class="line">
    <Labelled {label} {error} {hint}>
      {#snippet children(attributes)}
        <input
          {...attributes}
          class="mono"
          autocomplete="off"
          autocapitalize="off"
          spellcheck="false"
          {placeholder}
          onkeydown={recall}
          bind:value={line}
        />
      {/snippet}
    </Labelled>
  </div>
  {@render extras?.()}
  <button class="primary" disabled={!live}>Send</button>
</form>

<style>
  form {
    align-items: start;
  }

  .line {
    flex: 1 1 9rem;
  }

  button {
    margin-top: 1.3125rem;
  }
</style>
