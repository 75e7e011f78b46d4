<!-- A label picks its node: one that is known is selected, a forgotten one is taken up again, and a new one is paired. -->
<script lang="ts">
  import type { NodeView } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import { trustShownKey } from '../nodes/trust.js';
  import LabelDialog from './LabelDialog.svelte';

  const app = getApp();
  let asking: boolean = $state(false);
  let searching: boolean = $state(false);

  async function find(nodeId: string): Promise<NodeView | undefined> {
    const listed = async (): Promise<NodeView | undefined> =>
      (await app.api.nodes.list()).find((node) => node.nodeId === nodeId);
    const known = await listed();
    // A node that was not ours may have been reset since it was heard.
    if (known && known.standing !== 'foreign') return known;
    searching = true;
    await app.api.nodes.search().finally(() => (searching = false));
    return listed();
  }

  function pick({ nodeId, code }: { nodeId: string; code: string }): void {
    asking = false;
    void app.run(async () => {
      const node = await find(nodeId);
      if (!node) throw new Error(`Node ${nodeId} does not answer. Check that it is on and within reach`);
      if (node.standing === 'foreign') {
        if (await app.api.nodes.wasForgotten(nodeId)) return trustShownKey(app, node);
        throw new Error(
          `Node ${nodeId} is paired with someone else. If they have admitted you, press Use beside it in the list`,
        );
      }
      app.roster.select(nodeId, 'focus');
      if (node.spokenFor || node.claim?.paired !== false) return;
      const fault = await app.api.nodes.pair(nodeId, { code });
      if (fault) throw new Error(fault);
    });
  }
</script>

<button type="button" disabled={searching} onclick={() => (asking = true)}>Scan a label…</button>

{#if asking}
  <LabelDialog title="Scan a label" onlabel={pick} oncancel={() => (asking = false)}>
    <p>A node that is known here is selected, and a new one is paired.</p>
  </LabelDialog>
{/if}
