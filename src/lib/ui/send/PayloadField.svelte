<script lang="ts" generics="Draft extends PayloadDraft">
  import { type PayloadDraft, withPayloadFormat } from '../../compose/payload.js';
  import BytesField from '../controls/BytesField.svelte';
  import { optionsOf } from '../controls/options.js';

  let { draft = $bindable(), error }: { draft: Draft; error: string | undefined } = $props();

  const FORMATS = optionsOf({ text: 'Text', hex: 'Hex' });
</script>

<BytesField
  label="Payload"
  rows={3}
  {error}
  formats={FORMATS}
  reformat={(format) => (draft = withPayloadFormat(draft, format))}
  bind:format={draft.payloadFormat}
  bind:value={draft.payload}
/>
