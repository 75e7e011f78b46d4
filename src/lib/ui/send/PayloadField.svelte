<script lang="ts" generics="Draft extends PayloadDraft">
  import { type PayloadDraft, withPayloadFormat } from '../../compose/payload.js';
  import Segmented from '../controls/Segmented.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';

  let { draft = $bindable(), error }: { draft: Draft; error: string | undefined } = $props();

  const FORMATS = optionsOf({ text: 'Text', hex: 'Hex' });
</script>

<TextField label="Payload" rows={3} {error} bind:value={draft.payload} />
<Segmented
  label="How it is written"
  options={FORMATS}
  bind:value={() => draft.payloadFormat, (format) => (draft = withPayloadFormat(draft, format))}
/>
