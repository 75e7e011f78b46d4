<script lang="ts">
  import { untrack } from 'svelte';
  import type { Health } from '../../../worker/api.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import { latest } from '../latest.js';
  import DiscoverForm from './DiscoverForm.svelte';
  import NodeActions from './NodeActions.svelte';
  import NodeRows from './NodeRows.svelte';
  import { ORDERS, type Order, searchNodes, sortNodes } from './node-order.js';

  let { selected }: { selected: string | undefined } = $props();

  const HEALTH_INTERVAL_MS = 1000;

  const app = getApp();
  let query: string = $state('');
  let order: Order = $state('number');
  let rows: NodeRows | undefined = $state();
  let nowMs: number = $state(Date.now());
  let healths: ReadonlyMap<string, Health> = $state.raw(new Map());
  /** What places the rows. It is held while the user is in the list. */
  let ranking: ReadonlyMap<string, Health> = $state.raw(new Map());
  const healthOf = (nodeId: string): Health | undefined => ranking.get(nodeId);
  const sorted = $derived(sortNodes(app.roster.nodes, order, healthOf));
  const found = $derived(searchNodes(sorted, query, healthOf));

  const loadHealth = latest<void>(async () => {
    healths = await app.api.heartbeats.report();
    nowMs = Date.now();
    if (!rows?.inUse()) ranking = healths;
  });

  $effect(() => {
    const timer = setInterval(loadHealth, HEALTH_INTERVAL_MS);
    return () => clearInterval(timer);
  });
  $effect(() => {
    if (app.roster.nodes.length > 0) loadHealth();
  });
  $effect(() => {
    void [query, order];
    untrack(() => rows?.showStart());
  });
  $effect(() => {
    if (selected) untrack(() => rows?.show(selected));
  });
</script>

<section class="card" aria-label="Nodes">
  <DiscoverForm />
  {#if app.roster.nodes.length > 0}
    <div class="sift">
      <TextField label="Search" placeholder="name, id, status" bind:value={query} />
      <SelectField label="Sort by" options={optionsOf(ORDERS)} bind:value={order} />
    </div>
    <NodeRows bind:this={rows} nodes={found} {healths} {nowMs} {selected} />
    <p class="muted foot">
      <span aria-live="polite">
        {query ? `${found.length} of ` : ''}{count(app.roster.nodes.length, 'node')}.
      </span>
      Status and signal come from heartbeats, which are not authenticated: anyone in range can forge them.
    </p>
  {/if}
  <NodeActions />
</section>

<style>
  section {
    padding: 0;
  }

  .sift {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 9rem;
    gap: 0.5rem;
    padding: 0.5rem 1rem 0.75rem;
    border-top: 1px solid var(--line);
  }

  .foot {
    padding: 0.5rem 1rem;
    border-top: 1px solid var(--line);
    font-size: 0.75rem;
  }
</style>
