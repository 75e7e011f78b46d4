<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import Banner from '../shell/Banner.svelte';

  const PROTOCOLS = optionsOf({ wpan: 'An 802.15.4 frame', commune: 'commune frames' });

  const { composer } = getApp();
  const { errors, endsInFcs } = $derived(composer.composed);
</script>

<TextField
  label="Hex"
  rows={7}
  placeholder="41 88 01 …"
  hint="With spaces, colons or none, as a C array, or as a dump from Wireshark"
  error={composer.raw.hex.trim() === '' ? undefined : errors.hex}
  bind:value={composer.raw.hex}
/>
<Segmented label="These bytes are" options={PROTOCOLS} bind:value={composer.raw.protocol} />
{#if endsInFcs}
  <Banner tone="info" inset>
    The last two bytes are this frame’s FCS. The radio adds that itself.
    {#snippet actions()}
      <label class="check">
        <input type="checkbox" bind:checked={composer.raw.keepFcs} /> Send them as payload
      </label>
    {/snippet}
  </Banner>
{/if}
