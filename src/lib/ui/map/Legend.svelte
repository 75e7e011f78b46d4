<script lang="ts">
  import { resolve } from '$app/paths';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { colourOf } from './colours.js';
  import { type Graph, POOR, isPoor, networkLabel } from './entries.js';

  let { graph, networks, showsPoor }: { graph: Graph; networks: string[]; showsPoor: boolean } = $props();

  const MOST_NETWORKS = 8;

  const app = getApp();
  const mayBeDoubles = $derived(
    graph.devices.some(({ extended, shorts }) => extended && shorts.length === 0) &&
      graph.devices.some(({ extended, shorts }) => !extended && shorts.length > 0),
  );
  const mostlyRetries = $derived(
    graph.devices.reduce((sum, { sent }) => sum + 2 * sent.retries - sent.frames, 0) > 0,
  );
  const sizes = $derived(
    networks
      .map((network) => ({
        network,
        size: graph.devices.filter((device) => device.network === network).length,
      }))
      .filter(({ size }) => size > 0),
  );
  const poor = $derived(graph.links.filter(({ both }) => isPoor(both)).length);
</script>

<h2>{count(graph.devices.length, 'device')}, {count(graph.links.length, 'link')}</h2>
<ul>
  {#each sizes.slice(0, MOST_NETWORKS) as { network, size } (network)}
    <li>
      <i class="dot" style:color="var({colourOf(network, networks)})"></i>{networkLabel(network)}
      <span class="muted">{size}</span>
    </li>
  {/each}
  {#if sizes.length > MOST_NETWORKS}<li><i></i>and {sizes.length - MOST_NETWORKS} more</li>{/if}
</ul>
<ul>
  <li>
    <i class="dot hollow"></i>Addressed, but not seen sending
    <span class="muted">{graph.devices.filter(({ sent }) => sent.frames === 0).length}</span>
  </li>
  {#if showsPoor}
    <li>
      <i class="poor"></i>Ack not seen for {POOR.share * 100}% or more <span class="muted">{poor}</span>
    </li>
  {/if}
</ul>
<p class="muted">
  Press a device or a link to see its figures and filter the capture. Size and width go by frames; distance
  means nothing.
</p>
{#if graph.devices.some(({ sent }) => sent.asked > 0)}
  <p class="muted">
    {showsPoor
      ? 'An ack that was not seen may have been out of this radio’s reach.'
      : 'No ack was seen at all. Some radios and files leave them out, so no link is marked for it.'}
  </p>
{/if}
{#if mostlyRetries}
  <p class="muted">
    Most frames are retries. That is usual where receivers sleep and each frame is repeated until they wake,
    as in ContikiMAC.
  </p>
{/if}
{#if mayBeDoubles}
  <p class="muted">
    A device shows twice until a frame ties its short address to its extended one.
    {#if app.status.capture.decryption.closed > 0}
      <a href={resolve('/capture/')} onclick={() => (app.list.showKeys = true)}>The network’s key</a> may tell.
    {/if}
  </p>
{/if}

<style>
  ul {
    display: grid;
    gap: 0.25rem;
    margin: 0;
    padding: 0;
  }

  li {
    display: grid;
    grid-template-columns: 1rem 1fr auto;
    align-items: center;
    gap: 0.5rem;
  }

  .dot {
    width: 0.75rem;
    height: 0.75rem;
    margin: auto;
    border: 1.5px solid;
    border-radius: 50%;
    background: currentColor;
  }

  .hollow {
    background: none;
    color: var(--muted);
  }

  .poor {
    border-top: 2px dashed var(--bad);
  }
</style>
