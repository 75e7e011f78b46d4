<script lang="ts">
  import type { NodeView } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import LabelDialog from '../labels/LabelDialog.svelte';

  interface Props {
    node: NodeView;
    /** What the node made of the code that was tried. */
    fault?: string;
    onsubmit: (choice: { code?: string; useShownCode?: boolean }) => void;
    oncancel: () => void;
  }

  let { node, fault, onsubmit, oncancel }: Props = $props();

  const app = getApp();
  const demoCode = $derived(app.status.demoCodes?.[node.nodeId]);
  let text: string = $state('');
</script>

<LabelDialog
  title="Enter the setup code"
  nodeId={node.nodeId}
  {fault}
  onlabel={({ code }) => onsubmit({ code })}
  {oncancel}
  bind:text
>
  <p>
    It is on the label of node <span class="mono">{node.nodeId}</span>, and proves that the node is yours.
  </p>
  {#snippet more()}
    {#if node.claim?.onCable}
      <div>
        <button type="button" class="small" onclick={() => onsubmit({ useShownCode: true })}>
          Use the code that it shows on the cable
        </button>
      </div>
    {/if}
    {#if demoCode}
      <div>
        <button type="button" class="small" onclick={() => (text = demoCode)}>
          Read it from the demo node’s label
        </button>
      </div>
    {/if}
  {/snippet}
</LabelDialog>
