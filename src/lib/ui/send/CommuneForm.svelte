<script lang="ts">
  import { withBodyFormat } from '../../compose/commune-draft.js';
  import { getApp } from '../app.svelte.js';
  import BytesField from '../controls/BytesField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';

  const FORMATS = optionsOf({ json: 'JSON', text: 'Text', hex: 'Hex' });
  const HINTS = {
    json: 'Sent as CBOR, with the keys in this order',
    text: 'Sent as one CBOR text string',
    hex: 'Sent as it is. A commune node expects one CBOR value',
  };

  const { composer } = getApp();
  const { errors } = $derived(composer.composed);
</script>

<div class="fields">
  <TextField label="From id" hint="0 is the hub" error={errors.txId} bind:value={composer.commune.txId} />
  <TextField
    label="To id"
    hint="Or #3, a name, broadcast"
    error={errors.rxId}
    bind:value={composer.commune.rxId}
  />
</div>
<BytesField
  label="Message"
  rows={7}
  hint={HINTS[composer.commune.format]}
  error={errors.body}
  formats={FORMATS}
  reformat={(format) => (composer.commune = withBodyFormat(composer.commune, format))}
  bind:format={composer.commune.format}
  bind:value={composer.commune.body}
/>
