<script lang="ts">
  import { toHex } from '../../codecs/core/hex.js';
  import { glyphOf } from '../capture/glyphs.js';

  let { lead, bytes }: { lead: string; bytes: Uint8Array } = $props();
</script>

<div>
  <p>{lead} <span class="mono">{Array.from(bytes, glyphOf).join('')}</span></p>
  <p class="mono muted">{toHex(bytes, ' ')}</p>
</div>

<style>
  p {
    overflow-wrap: anywhere;
  }
</style>
