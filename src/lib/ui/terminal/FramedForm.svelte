<script lang="ts">
  import type { TerminalSettings } from '../../../worker/api.js';
  import { type FramedDraft, composeFramed, withFormat } from '../../compose/framed-draft.js';
  import { Form, parseNumber } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import BytesField from '../controls/BytesField.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import { FRAMING_NAMES, PAYLOAD_NAMES } from './names.js';

  let { live }: { live: boolean } = $props();

  const FRAMINGS = optionsOf(FRAMING_NAMES);
  const PAYLOADS = optionsOf(PAYLOAD_NAMES);
  const BYTE_FORMATS = optionsOf({ hex: 'Hex', text: 'Text', json: 'JSON, as CBOR' });

  const app = getApp();
  const { framing, payload, frameBytes } = $derived(app.status.terminal.settings);
  let typedLength: string = $derived(String(frameBytes));
  let draft: FramedDraft = $state({ format: 'hex', text: '' });
  let errors: Record<string, string | undefined> = $state({});

  function change(part: Partial<TerminalSettings>): void {
    void app.run(() => app.api.terminal.configure(part));
  }

  function commitLength(): void {
    const form = new Form();
    const length = form.read('length', () => parseNumber(typedLength, 1, 8192));
    errors.length = form.errors.length;
    if (length) change({ frameBytes: length });
  }

  function send(event: SubmitEvent): void {
    event.preventDefault();
    const form = new Form();
    const frames = form.read('frame', () => composeFramed(draft, payload));
    errors.frame = form.errors.frame;
    if (frames) void app.run(() => app.api.dialogues.framed.send(frames));
  }
</script>

<div class="fields">
  <SelectField
    label="Framing"
    options={FRAMINGS}
    bind:value={() => framing, (framing) => change({ framing })}
  />
  <SelectField
    label="Payload"
    options={PAYLOADS}
    bind:value={() => payload, (payload) => change({ payload })}
  />
  {#if framing === 'fixed'}
    <TextField
      label="Bytes in a frame"
      error={errors.length}
      onchange={commitLength}
      bind:value={typedLength}
    />
  {/if}
</div>
<form class="stack" onsubmit={send}>
  <BytesField
    label="Frame"
    hint={payload === 'wpanFcs' ? 'Without its FCS, which is added' : 'Without its framing'}
    error={errors.frame}
    formats={BYTE_FORMATS}
    reformat={(format) => (draft = withFormat(draft, format))}
    bind:format={draft.format}
    bind:value={draft.text}
  >
    <button class="primary" disabled={!live}>Send</button>
  </BytesField>
</form>
