<script lang="ts">
  import { resolve } from '$app/paths';
  import { formatCount } from '$lib/codecs/core/text.js';
  import { getApp } from '$lib/ui/app.svelte.js';
  import BackupReminder from '$lib/ui/keys/BackupReminder.svelte';
  import NodeList from '$lib/ui/nodes/NodeList.svelte';
  import NodePanel from '$lib/ui/nodes/NodePanel.svelte';
  import FollowRun from '$lib/ui/provision/FollowRun.svelte';
  import Banner from '$lib/ui/shell/Banner.svelte';
  import DemoButton from '$lib/ui/shell/DemoButton.svelte';
  import Empty from '$lib/ui/shell/Empty.svelte';

  const app = getApp();
  const { run } = $derived(app.status);
  const stored = $derived(app.roster.nodes.filter(({ fingerprint }) => fingerprint));
  const node = $derived(stored.find(({ nodeId }) => nodeId === (app.roster.selected ?? stored[0]!.nodeId)));
  const canReach = $derived(
    app.status.devices.some(({ state, board, inTerminal }) => state === 'connected' && !board && !inTerminal),
  );
</script>

<svelte:head><title>Nodes · Framedeck</title></svelte:head>

<FollowRun />

<div class="columns">
  <NodeList selected={node?.nodeId} />
  <div class="stack">
    {#if run && run.phase !== 'finished'}
      <Banner tone="info" inset>
        <strong>A batch is under way:</strong>
        {formatCount(run.counts.verified)} of {formatCount(run.total)} verified.
        <a href={resolve('/nodes/provision/')}>Show the run</a>
      </Banner>
    {/if}
    {#if node}
      {#key `${app.status.demo} ${node.nodeId}`}<NodePanel {node} />{/key}
    {:else if stored.length > 0}
      <Empty title="No node is selected">Choose one from the list, or pair a new one.</Empty>
    {:else if canReach}
      <Empty title="No node is paired yet">
        A node on a cable pairs with one press. To find those on the air, press Discover.
      </Empty>
    {:else}
      <Empty title="No node is paired yet">
        Connect a node by cable, or a radio or a commune gateway to reach those on the air.
        {#snippet actions()}
          <a class="button primary" href={resolve('/')}>Set up a device</a>
          <DemoButton stay />
        {/snippet}
      </Empty>
    {/if}
    <BackupReminder />
  </div>
</div>

<style>
  .columns {
    display: grid;
    grid-template-columns: 25rem minmax(0, 1fr);
    align-items: start;
    gap: 0.875rem;
    width: min(100%, 74rem);
    margin: 0 auto;
    padding: 0.875rem;
  }

  @media (width < 48rem) {
    .columns {
      grid-template-columns: minmax(0, 1fr);
    }
  }
</style>
