<script lang="ts">
  import { redwire } from '../../codecs/index.js';
  import {
    EMPTY_REDWIRE_DRAFT,
    type RedwireDraft,
    composeRedwire,
    withRedwireFormat,
  } from '../../compose/redwire-draft.js';
  import { getApp } from '../app.svelte.js';
  import BytesField from '../controls/BytesField.svelte';
  import Segmented from '../controls/Segmented.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';

  let { live }: { live: boolean } = $props();

  const ROLES = optionsOf<RedwireDraft['role']>({
    request: 'Request',
    reply: 'Reply',
    unsolicited: 'Unsolicited',
  });
  const BYTE_FORMATS = optionsOf<RedwireDraft['format']>({ text: 'Text', hex: 'Hex' });
  const KINDS: (readonly [number | undefined, string])[] = [
    [undefined, 'Choose…'],
    ...Object.entries(redwire.KIND)
      .sort()
      .map(([name, kind]) => [kind, name] as const),
  ];

  const app = getApp();
  const noteId = $props.id();
  let draft: RedwireDraft = $state({ ...EMPTY_REDWIRE_DRAFT });
  /** A form that is still being filled in is not scolded. */
  let tried: boolean = $state(false);
  const composed = $derived(composeRedwire(draft));
  const errors = $derived(tried ? composed.errors : { compress: composed.errors.compress });
  const staysPlain = $derived(
    draft.compress && composed.frame && !(composed.frame.flags & redwire.FLAG.COMPRESSED),
  );
  const isSecret = $derived(draft.kind === redwire.KIND.AuthResponse);

  function send(event: SubmitEvent): void {
    event.preventDefault();
    const { frame } = composed;
    tried = !frame;
    if (!frame) return;
    if (isSecret) draft.payload = '';
    const dialogue = app.api.dialogues.redwire;
    void app.run(() => (draft.role === 'request' ? dialogue.request(frame) : dialogue.send(frame)));
  }
</script>

<form class="stack" aria-label="Frame builder" onsubmit={send}>
  <div class="row"><Segmented label="It is" options={ROLES} bind:value={draft.role} /></div>
  <div class="fields">
    <SelectField label="Kind" options={KINDS} error={errors.kind} bind:value={draft.kind} />
    <TextField label="Stream" error={errors.streamId} bind:value={draft.streamId} />
    {#if draft.role === 'reply'}
      <TextField
        label="Correlation id"
        span={2}
        error={errors.correlationId}
        bind:value={draft.correlationId}
      />
    {/if}
  </div>
  <BytesField
    label="Payload"
    rows={isSecret ? undefined : 3}
    secret={isSecret}
    error={errors.payload}
    switchLabel="How the payload is written"
    formats={BYTE_FORMATS}
    reformat={(format) => (draft = withRedwireFormat(draft, format))}
    bind:format={draft.format}
    bind:value={draft.payload}
  />
  <div>
    <label class="check"><input type="checkbox" bind:checked={draft.moreFrames} /> More frames</label>
    <label class="check">
      <input
        type="checkbox"
        aria-invalid={!!errors.compress}
        aria-describedby={noteId}
        bind:checked={draft.compress}
      />
      Compress
    </label>
    <p id={noteId} class:error={errors.compress}>
      {errors.compress ??
        (staysPlain ? `Up to ${redwire.COMPRESSION_THRESHOLD_BYTES} bytes are sent as they are` : '')}
    </p>
  </div>
  <div><button class="primary" disabled={!live}>Send the frame</button></div>
</form>

<style>
  p {
    color: var(--muted);
    font-size: 0.75rem;
  }

  .error {
    color: var(--bad);
  }
</style>
