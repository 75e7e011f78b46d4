<script lang="ts">
  import type { TerminalSettings } from '../../../worker/api.js';
  import { type FramedDraft, composeFramed } from '../../compose/framed-draft.js';
  import { Form, parseNumber } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';

  let { live }: { live: boolean } = $props();

  const FRAMINGS = optionsOf<TerminalSettings['framing']>({
    cobs: 'COBS',
    slip: 'SLIP',
    hdlc: 'HDLC-lite',
    fixed: 'Fixed length',
    lines: 'Lines',
    hexLines: 'Lines of hex',
  });
  const PAYLOADS = optionsOf<TerminalSettings['payload']>({
    data: 'Raw',
    wpan: '802.15.4',
    wpanFcs: '802.15.4 with FCS',
    commune: 'commune',
    varta: 'Varta',
    cbor: 'CBOR',
  });
  const SPELLINGS = optionsOf({ hex: 'Hex', text: 'Text', json: 'JSON, as CBOR' });

  const app = getApp();
  const { framing, payload, frameBytes } = $derived(app.status.terminal.settings);
  let typedLength: string = $derived(String(frameBytes));
  let draft: FramedDraft = $state({ spelling: 'hex', text: '' });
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
  <TextField
    label="Frame"
    hint={payload === 'wpanFcs' ? 'Without its FCS, which is added' : 'Without its framing'}
    error={errors.frame}
    bind:value={draft.text}
  />
  <div class="row spread">
    <Segmented label="How it is written" options={SPELLINGS} bind:value={draft.spelling} />
    <button class="primary" disabled={!live}>Send</button>
  </div>
</form>
