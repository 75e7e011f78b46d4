<!-- Only the rows in view exist, and the one that the keyboard is on. -->
<script lang="ts">
  import { tick } from 'svelte';
  import type { Health, NodeView } from '../../../worker/api.js';
  import { onScroll } from '../on-scroll.js';
  import NodeRow from './NodeRow.svelte';
  import { notesOn } from './node-notes.js';

  interface Props {
    nodes: readonly NodeView[];
    healths: ReadonlyMap<string, Health>;
    nowMs: number;
    selected: string | undefined;
  }

  let { nodes, healths, nowMs, selected }: Props = $props();

  const [ROW_REM, NOTE_REM, SPARE_ROWS] = [3.5, 2.5, 4];

  const remPx = parseFloat(getComputedStyle(document.documentElement).fontSize);
  let view: HTMLElement;
  let scrollPx: number = $state(0);
  let viewPx: number = $state(0);
  let focused: string | undefined = $state();

  /** Where each row starts, and then where the last ends. */
  const tops = $derived.by((): number[] => {
    let px = 0;
    return [0, ...nodes.map((node) => (px += (ROW_REM + NOTE_REM * notesOn(node).length) * remPx))];
  });
  const indexOf = (id: string | undefined): number => nodes.findIndex(({ nodeId }) => nodeId === id);
  /** The row that Tab stops at. */
  const current = $derived([indexOf(focused), indexOf(selected), 0].find((index) => index >= 0)!);
  const shown = $derived.by((): number[] => {
    const rowAt = (px: number): number => tops.findLastIndex((top) => top <= px);
    const first = Math.max(0, rowAt(Math.min(scrollPx, tops.at(-1)! - viewPx)) - SPARE_ROWS);
    const length = Math.max(0, rowAt(scrollPx + viewPx) + SPARE_ROWS - first);
    const indexes = Array.from({ length }, (_, i) => first + i).filter((index) => index !== current);
    return [...indexes, current].filter((index) => index < nodes.length).sort((a, b) => a - b);
  });

  /** Whether rows that change places would slip from under the pointer or the keyboard. */
  export function inUse(): boolean {
    return view.matches(':hover, :has(:focus-visible, dialog)');
  }

  export function showStart(): void {
    view.scrollTop = 0;
  }

  export function show(nodeId: string | undefined): void {
    const index = indexOf(nodeId);
    if (index >= 0) {
      view.scrollTop = Math.min(tops[index]!, Math.max(view.scrollTop, tops[index + 1]! - viewPx));
    }
  }

  async function move(event: KeyboardEvent): Promise<void> {
    const page = Math.max(1, Math.floor(viewPx / (ROW_REM * remPx)));
    const steps = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key as keyof typeof steps];
    if (!step || (event.target as Element).closest('dialog')) return;
    event.preventDefault();
    focused = nodes[Math.max(0, Math.min(nodes.length - 1, current + step))]?.nodeId;
    show(focused);
    await tick();
    view.querySelector<HTMLElement>('li button[tabindex="0"]')?.focus();
  }
</script>

<div
  role="presentation"
  bind:this={view}
  bind:clientHeight={viewPx}
  {@attach onScroll(() => (scrollPx = view.scrollTop))}
  onkeydown={move}
>
  <ul style:height="{tops.at(-1)}px" style:--row="{ROW_REM}rem" style:--note="{NOTE_REM}rem">
    {#each shown.map((index) => ({ index, node: nodes[index]! })) as { index, node } (node.nodeId)}
      <li
        aria-label={node.title}
        aria-posinset={index + 1}
        aria-setsize={nodes.length}
        style:top="{tops[index]}px"
        onfocusin={() => (focused = node.nodeId)}
      >
        <NodeRow
          {node}
          {nowMs}
          health={healths.get(node.nodeId)}
          selected={node.nodeId === selected}
          tabindex={index === current ? 0 : -1}
        />
      </li>
    {/each}
  </ul>
</div>

<style>
  div {
    max-height: max(12rem, 100vh - 28rem);
    overflow: auto;
  }

  ul {
    position: relative;
    margin: 0;
    padding: 0;
    list-style: none;
  }

  li {
    position: absolute;
    width: 100%;
  }
</style>
