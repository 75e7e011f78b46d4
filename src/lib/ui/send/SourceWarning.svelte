<!-- For secured frames that are not to come from this browser's own address. -->
<script lang="ts">
  import type { wpan } from '../../codecs/index.js';
  import Banner from '../shell/Banner.svelte';

  let { source }: { source: wpan.Address | undefined } = $props();
</script>

<Banner tone="warn" inset>
  {#if typeof source === 'bigint'}
    <strong>A nonce may repeat.</strong> The counter is this browser’s, but the address is not. If anyone else uses
    this address with this key, both frames can be read without it, and receivers may drop that sender’s frames
    as replays.
  {:else}
    <strong>The frame will not show this browser’s extended address.</strong> Its nonce still has it, so only a
    receiver that knows that address can open it.
  {/if}
  Leave the source empty to use this browser’s.
</Banner>
