<!-- A frame's field tree and its bytes. Pointing at or choosing a part of one lights it up in the other. -->
<script lang="ts">
  import type { Detail, TreeNode } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import FieldTree from './FieldTree.svelte';
  import HexView from './HexView.svelte';
  import { type TreeActions, linesOf, pathToByte } from './tree-lines.js';

  let { detail, ...actions }: { detail: Detail } & TreeActions = $props();

  const { unfolded } = getApp().list;
  let chosen: TreeNode | undefined = $state.raw();
  let pointed: TreeNode | undefined = $state.raw();
  let chosenSource: number = $state(0);

  /** The choice carries over to the next frame, so that one field can be followed down the list. */
  const selected = $derived.by((): TreeNode | undefined => {
    const nodes = linesOf(detail.tree, unfolded).map(({ node }) => node);
    return nodes.find((node) => node === chosen) ?? nodes.find(({ name }) => name === chosen?.name);
  });
  const source = $derived(
    selected && selected.end > selected.start
      ? selected.source
      : Math.min(chosenSource, detail.sources.length - 1),
  );
  const highlight = $derived([pointed, selected].find((node) => node?.source === source));

  function pick(offset: number): void {
    const path = pathToByte(detail.tree, source, offset);
    for (const { name } of path.slice(0, -1)) unfolded.set(name, true);
    chosen = path.at(-1);
  }

  function showSource(index: number): void {
    chosen = undefined;
    chosenSource = index;
  }
</script>

<div class="inspector">
  <div class="panes" class:lone={detail.tree.length === 0}>
    {#if detail.tree.length > 0}
      <FieldTree
        tree={detail.tree}
        bind:selected={() => selected, (node) => (chosen = node)}
        bind:pointed
        {...actions}
      />
    {/if}
    <div class="bytes">
      {#if detail.sources.length > 1}
        <div class="tabs">
          <Segmented
            label="Bytes shown"
            options={detail.sources.map(({ label }, i) => [i, label] as const)}
            bind:value={() => source, showSource}
          />
        </div>
      {/if}
      <HexView
        bytes={detail.sources[source]!.bytes}
        start={source === 0 ? detail.start : 0}
        faultAt={source === 0 ? detail.problem?.offset : undefined}
        {highlight}
        onpoint={(offset) =>
          (pointed = offset === undefined ? undefined : pathToByte(detail.tree, source, offset).at(-1))}
        onpick={pick}
      />
    </div>
  </div>
</div>

<style>
  .inspector {
    container-type: inline-size;
    display: grid;
    flex: 1;
    min-height: 0;
    overflow: auto;
  }

  .panes {
    display: flex;
    flex-direction: column;
  }

  .panes > :global(*) {
    flex: none;
  }

  .bytes {
    display: flex;
    flex-direction: column;
    border-top: 1px solid var(--line);
  }

  .lone .bytes {
    border: 0;
  }

  .tabs {
    padding: 0.5rem 0.75rem 0;
  }

  @container (width >= 44rem) {
    .panes {
      display: grid;
      grid-template: minmax(0, 1fr) / minmax(0, 1fr) min(34rem, 45%);
      min-height: 0;
    }

    .bytes {
      min-height: 0;
      border: 0;
      border-left: 1px solid var(--line);
    }
  }
</style>
