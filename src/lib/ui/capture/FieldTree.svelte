<script lang="ts">
  import type { TreeNode } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import type { Joint } from './joined-filter.js';
  import { type TreeActions, type TreeLine, linesOf } from './tree-lines.js';

  interface Props extends TreeActions {
    tree: TreeNode[];
    selected: TreeNode | undefined;
    /** The field under the pointer, here or in the bytes. */
    pointed: TreeNode | undefined;
  }

  let { tree, selected = $bindable(), pointed = $bindable(), onfilter, onlink }: Props = $props();

  const JOINTS: readonly [Joint, label: string, key: string][] = [
    ['only', 'Filter on this', 'f'],
    ['and', 'and', 'a'],
    ['or', 'or', 'o'],
    ['and not', 'not', 'n'],
  ];

  const app = getApp();
  const { unfolded } = app.list;
  const joints = $derived(
    JOINTS.filter(([joint]) => app.status.capture.filter || (joint !== 'and' && joint !== 'or')),
  );
  const id = $props.id();
  let element: HTMLElement;
  const lines = $derived(linesOf(tree, unfolded));
  const current = $derived(lines.findIndex(({ node }) => node === selected));

  $effect(() => document.getElementById(`${id}-${current}`)?.scrollIntoView({ block: 'nearest' }));

  function toggle(line: TreeLine | undefined): void {
    if (line?.unfolded !== undefined) unfolded.set(line.node.name, !line.unfolded);
  }

  /** The button is about to go, and must not take the focus with it. */
  function act(event: MouseEvent, action: () => void): void {
    event.stopPropagation();
    element.focus();
    action();
  }

  function keyPressed(event: KeyboardEvent): void {
    const line = lines[current];
    const move = (to: number): unknown =>
      (selected = lines[Math.max(0, Math.min(lines.length - 1, to))]?.node);
    const actions: Record<string, () => unknown> = {
      ArrowDown: () => move(current + 1),
      ArrowUp: () => move(current - 1),
      Home: () => move(0),
      End: () => move(lines.length),
      ArrowRight: () => (line?.unfolded === false ? toggle(line) : move(current + 1)),
      ArrowLeft: () => (line?.unfolded ? toggle(line) : (selected = line?.parent ?? selected)),
      Enter: () => (line?.node.link === undefined ? toggle(line) : onlink?.(line.node.link)),
    };
    if (line && onfilter && !event.ctrlKey && !event.metaKey) {
      for (const [joint, , key] of JOINTS) actions[key] = () => onfilter(line.node.filter, joint);
    }
    if (!actions[event.key] || event.altKey || event.target !== element) return;
    event.preventDefault();
    pointed = undefined;
    actions[event.key]!();
  }
</script>

<div
  class="tree"
  role="tree"
  tabindex="0"
  aria-label="Fields"
  bind:this={element}
  aria-activedescendant={current < 0 ? undefined : `${id}-${current}`}
  onkeydown={keyPressed}
  onpointerleave={() => (pointed = undefined)}
>
  {#each lines as line, i (i)}
    {@const { node, depth } = line}
    <!-- The tree takes the focus and the keys. -->
    <!-- svelte-ignore a11y_interactive_supports_focus, a11y_click_events_have_key_events -->
    <div
      id="{id}-{i}"
      class:pointed={node === pointed}
      class:root={depth === 0}
      role="treeitem"
      title={node.name}
      aria-level={depth + 1}
      aria-expanded={line.unfolded}
      aria-selected={node === selected}
      style:--depth={depth}
      onpointermove={() => (pointed = node)}
      onclick={() => {
        selected = node;
        toggle(line);
      }}
    >
      <span class="label">{node.label}</span>
      {#if node.link !== undefined && onlink}
        <button
          class="mono link"
          tabindex="-1"
          title="Go to this frame (Enter)"
          onclick={(event) => act(event, () => onlink(node.link!))}
        >
          {node.text}
        </button>
      {:else}
        <span class="mono">{node.text}</span>
      {/if}
      {#if node === selected && onfilter}
        <span class="joints">
          {#each joints as [joint, label, key] (joint)}
            <button
              aria-keyshortcuts={key}
              title="{joint === 'only' ? '' : `… ${joint} `}{node.filter} ({key.toUpperCase()})"
              onclick={(event) => act(event, () => onfilter(node.filter, joint))}
            >
              {label}
            </button>
          {/each}
        </span>
      {/if}
    </div>
  {/each}
</div>

<style>
  .tree {
    padding: 0.375rem 0;
    overflow: auto;
    font-size: 0.8125rem;
    outline-offset: -2px;
  }

  [role='treeitem'] {
    position: relative;
    display: flex;
    align-items: baseline;
    gap: 0.75rem;
    padding: 0.125rem 0.75rem 0.125rem calc(1.625rem + var(--depth) * 1rem);
    cursor: default;
  }

  [aria-expanded]::before {
    content: '';
    position: absolute;
    top: 0.5rem;
    left: calc(0.6875rem + var(--depth) * 1rem);
    width: 0.375rem;
    height: 0.375rem;
    border: solid var(--muted);
    border-width: 0 1.5px 1.5px 0;
    rotate: -45deg;
  }

  [aria-expanded='true']::before {
    rotate: 45deg;
  }

  .label {
    flex: none;
    width: calc(min(12rem, 48%) - var(--depth) * 1rem);
    min-width: fit-content;
    color: var(--muted);
  }

  .root .label {
    color: var(--text);
    font-weight: 600;
  }

  .mono {
    font-size: 0.75rem;
    overflow-wrap: anywhere;
  }

  .link {
    min-height: 0;
    padding: 0;
    border: 0;
    background: none;
    color: var(--accent);
    text-decoration: underline;
  }

  .joints {
    display: flex;
    gap: 0.25rem;
    margin: -0.125rem 0 -0.125rem auto;
  }

  .joints button {
    min-height: 1.25rem;
    padding: 0 0.4375rem;
    font-size: 0.75rem;
  }

  @container (width < 36rem) {
    [aria-selected='true']:has(.joints) {
      flex-wrap: wrap;
      row-gap: 0;
    }

    span.mono {
      flex: 1;
    }

    .joints {
      flex-basis: 100%;
      margin: 0.25rem 0;
    }

    .joints button {
      min-height: 1.75rem;
    }
  }

  .pointed {
    background: var(--page);
  }

  [aria-selected='true'] {
    background: var(--selected);
  }
</style>
