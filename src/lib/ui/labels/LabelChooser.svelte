<!-- Which of these nodes get a label, and then the labels. -->
<script lang="ts">
  import { SvelteSet } from 'svelte/reactivity';
  import type { Label, LabelChoice } from '../../../worker/api.js';
  import { count, formatCount } from '../../codecs/core/text.js';
  import TextField from '../controls/TextField.svelte';
  import LabelSheet from './LabelSheet.svelte';

  interface Props {
    choices: LabelChoice[];
    /** Those whose codes are at hand. */
    labels: Label[];
    onreveal?: (choices: LabelChoice[]) => void;
  }

  let { choices, labels, onreveal }: Props = $props();

  const LABELS_PER_PAGE = 24;
  const MAX_LABELS = 40 * LABELS_PER_PAGE;

  const unticked = new SvelteSet<string>();
  let query: string = $state('');
  const matches = $derived(
    choices.filter(({ nodeId, title }) =>
      `${title} ${nodeId}`.toLowerCase().includes(query.trim().toLowerCase()),
    ),
  );
  const listed = $derived(matches.slice(0, MAX_LABELS));
  const chosen = $derived(listed.filter(({ nodeId }) => !unticked.has(nodeId)));
  const byId = $derived(new Map(labels.map((label) => [label.nodeId, label])));
  const shown = $derived(chosen.flatMap(({ nodeId }) => byId.get(nodeId) ?? []));

  function tick(nodes: LabelChoice[], ticked: boolean): void {
    for (const { nodeId } of nodes) unticked[ticked ? 'delete' : 'add'](nodeId);
  }
</script>

<section class="card stack" aria-label="Nodes to label">
  {#if choices.length > 8 || query}<TextField
      label="Only those with"
      placeholder="part of a name or an id"
      bind:value={query}
    />{/if}
  <ul>
    {#each listed as node (node.nodeId)}
      <li>
        <label class="check">
          <input
            type="checkbox"
            checked={!unticked.has(node.nodeId)}
            onchange={(event) => tick([node], event.currentTarget.checked)}
          />
          <span class="title">{node.title}</span>
          <span class="mono muted">{node.nodeId}</span>
        </label>
      </li>
    {:else}
      <li class="muted">No name or id has that in it.</li>
    {/each}
  </ul>
  {#if listed.length < matches.length}
    <p class="muted">
      These are the first {MAX_LABELS} of {formatCount(matches.length)}. Search to reach the rest.
    </p>
  {/if}
  <div class="row spread">
    <div class="row">
      <button class="small" onclick={() => tick(listed, true)}>All</button>
      <button class="small" onclick={() => tick(listed, false)}>None</button>
      <span class="muted" role="status">
        {count(chosen.length, 'label')} on {count(Math.ceil(chosen.length / LABELS_PER_PAGE), 'page')}
      </span>
    </div>
    {#if shown.length < chosen.length}
      <button class="primary" onclick={() => onreveal?.(chosen)}>Show the labels</button>
    {:else}
      <button class="primary" disabled={chosen.length === 0} onclick={() => print()}>Print</button>
    {/if}
  </div>
</section>

{#if shown.length > 0}<LabelSheet labels={shown} />{/if}

<style>
  ul {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(min(100%, 18rem), 1fr));
    column-gap: 1.5rem;
    max-height: 13rem;
    margin: -3px;
    padding: 3px;
    overflow: auto;
    list-style: none;
  }

  label {
    display: flex;
    margin: 0;
  }

  input {
    flex: none;
  }

  .title {
    flex: 1;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
</style>
