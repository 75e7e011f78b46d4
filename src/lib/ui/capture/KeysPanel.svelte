<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import NetworkKeys from '../keys/NetworkKeys.svelte';
  import NetworkHints from './NetworkHints.svelte';
  import Panel from './Panel.svelte';

  const app = getApp();
  const { states, cutShort } = $derived(app.status.capture.decryption);
  let showHints: boolean = $state(false);
</script>

<Panel label="Network keys" onclose={() => (app.list.showKeys = false)}>
  <NetworkKeys />
  {#if states['unknown-sender']}
    <p class="muted">
      For {count(states['unknown-sender'], 'payload')}, the key is another or the sender’s extended address is
      unknown. Capture the node as it joins, or add its address below.
    </p>
  {/if}
  {#if cutShort > 0}
    <p class="muted">
      For {count(cutShort, 'payload')}, the search for a key reached its limit. If they are your network’s,
      remove the keys that open nothing, or add the senders’ addresses below.
    </p>
  {/if}
  <details bind:open={showHints}>
    <summary>Contexts, addresses and key sequences</summary>
    {#if showHints}<NetworkHints />{/if}
  </details>
</Panel>
