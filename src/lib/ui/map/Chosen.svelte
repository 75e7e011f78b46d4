<!-- The device or link that was pressed. -->
<script lang="ts">
  import { count, formatCount } from '../../codecs/core/text.js';
  import CountFacts from './CountFacts.svelte';
  import DeviceFacts from './DeviceFacts.svelte';
  import { type Device, type Graph, type Link, around, formatShare, isPoor } from './entries.js';
  import type { MapState } from './map-state.svelte.js';

  interface Props {
    map: MapState;
    graph: Graph;
    chosen: Device | Link;
    showsPoor: boolean;
    onchoose: (ids: string[]) => void;
    onshowframes: () => void;
    onrenamed: () => void;
  }

  let { map, graph, chosen, showsPoor, onchoose, onshowframes, onrenamed }: Props = $props();

  const MOST_NEIGHBOURS = 20;

  const links = $derived(around(graph, [chosen.id]).links);
  let heading: HTMLElement;

  /** The button that was pressed is about to go. */
  function follow(ids: string[]): void {
    heading.focus();
    onchoose(ids);
  }
</script>

<div class="row spread title">
  <h2 tabindex="-1" bind:this={heading}>
    {'ends' in chosen ? chosen.ends.map(({ label }) => label).join(' ↔ ') : chosen.label}
  </h2>
  <button class="small quiet" onclick={() => onchoose([])}>Close</button>
</div>
<div class="row">
  <button class="primary" onclick={onshowframes}>
    Show {count('ends' in chosen ? chosen.both.frames : chosen.frames, 'frame')}
  </button>
  {#if links.length > 0 && map.focus !== chosen.id}
    <button onclick={() => (heading.focus(), (map.focus = chosen.id))}>Neighbours only</button>
  {/if}
</div>
{#if 'ends' in chosen}
  {#each chosen.ends as { id, label, network }, i (i)}
    <div>
      <h3>From <button class="quiet small" onclick={() => follow([id])}>{label}</button></h3>
      <dl class="facts">
        <CountFacts
          title="Seen"
          counts={i === 0 ? chosen.forth : chosen.back}
          hasRetries={network !== 'commune'}
        />
      </dl>
    </div>
  {/each}
{:else}
  {#key chosen.id}<DeviceFacts device={chosen} {onrenamed} />{/key}
  {#if links.length > 0}
    <div>
      <h3>{count(links.length, 'link')}</h3>
      <ul class="rows">
        {#each links.slice(0, MOST_NEIGHBOURS) as { id, a, b, ends, both } (id)}
          <li class="row spread">
            <button class="quiet small" onclick={() => follow([a, b])}>
              ↔ {ends[a === chosen.id ? 1 : 0].label}
            </button>
            <span class="muted">
              {#if showsPoor && isPoor(both)}<span class="tag bad">
                  {formatShare(both.unacked, both.asked)} ack not seen
                </span>{/if}
              {formatCount(both.frames)}
            </span>
          </li>
        {/each}
      </ul>
      {#if links.length > MOST_NEIGHBOURS}<p class="muted">The others are in the Links table.</p>{/if}
    </div>
  {/if}
{/if}

<style>
  .title {
    flex-wrap: nowrap;
  }

  h2 {
    outline: none;
    overflow-wrap: anywhere;
  }

  h3 {
    font-size: inherit;
  }

  .rows > li {
    gap: 0;
    padding: 0;
  }

  :is(li, h3) button {
    padding: 0 0.25rem;
    text-align: left;
    white-space: normal;
  }
</style>
