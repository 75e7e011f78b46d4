<!-- Makes a node ours: by pairing it, or by trusting the key of one that another operator has paired. -->
<script lang="ts">
  import type { NodeView } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import SetupCodeDialog from './SetupCodeDialog.svelte';
  import { trustShownKey } from './trust.js';

  let { node, stored, tabindex }: { node: NodeView; stored: boolean; tabindex: number } = $props();

  const app = getApp();
  const { nodeId, title, claim } = $derived(node);
  const busy = $derived(app.status.nodes.busy[nodeId]);
  let askingCode: boolean = $state(false);
  let codeFault: string | undefined = $state();

  async function startPairing(): Promise<void> {
    const text =
      'It is known here already, and now says that it is not paired. That is so after a factory reset. If you expect none, another device may be using its id.';
    if (node.spokenFor && !(await app.ask({ title: `Pair “${title}” again?`, text, action: 'Pair again' }))) {
      return;
    }
    codeFault = undefined;
    if (claim?.onCable || (await app.api.nodes.knowsSetupCode(nodeId))) await pair({});
    else askingCode = true;
  }

  async function pair(choice: { code?: string; useShownCode?: boolean }): Promise<void> {
    askingCode = false;
    app.roster.select(nodeId, 'focus');
    await app.run(async () => {
      codeFault = await app.api.nodes.pair(nodeId, { ...choice, again: node.spokenFor });
      askingCode = codeFault !== undefined;
    });
  }
</script>

{#if claim && !claim.paired}
  <button class="small primary" {tabindex} disabled={busy !== undefined} onclick={startPairing}>
    Pair
  </button>
{:else if claim && (!stored || claim.keyDiffers)}
  <button
    class="small"
    {tabindex}
    disabled={busy !== undefined}
    onclick={() => app.run(() => trustShownKey(app, node))}
  >
    {stored ? 'Trust its key…' : 'Use'}
  </button>
{/if}

{#if askingCode}<SetupCodeDialog
    {node}
    fault={codeFault}
    onsubmit={pair}
    oncancel={() => (askingCode = false)}
  />{/if}

<style>
  .small {
    margin-right: 0.5rem;
  }
</style>
