<script lang="ts">
  import { st } from '../../codecs/index.js';
  import {
    ST_PARTS,
    ST_VERBS,
    type StDraft,
    composeSt,
    levelNeeded,
    newStDraft,
    partsOf,
  } from '../../compose/st-draft.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';

  let { live }: { live: boolean } = $props();

  const VERBS = ST_VERBS.map((verb) => [verb, st.VERB_NAMES[verb]!] as const);
  const LEVELS = ['no auth block', 'level 1, a session', 'level 2, FIDO', 'level 3, FIDO with a PIN'];

  const app = getApp();
  const draft: StDraft = $state(newStDraft());
  const level = $derived(levelNeeded(draft));
  let errors: Record<string, string> = $state({});

  function send(event: SubmitEvent): void {
    event.preventDefault();
    const { request, errors: found } = composeSt(draft);
    errors = found;
    if (request) void app.run(() => app.api.dialogues.st.send(request));
  }
</script>

<form class="stack" onsubmit={send}>
  <SelectField label="Request" options={VERBS} hint="It needs {LEVELS[level]}" bind:value={draft.verb} />
  {#each partsOf(draft) as part (part)}
    <TextField label={ST_PARTS[part]} error={errors[part]} bind:value={draft[part]} />
  {/each}
  {#if level > 0}
    <TextField
      label="Session id"
      secret
      hint="16 bytes in hex"
      error={errors.sessionId}
      bind:value={draft.sessionId}
    />
  {/if}
  {#if level > 1}
    <TextField
      label="Signature"
      secret
      hint="32 bytes in hex, or none for zeros. That is too short to verify"
      error={errors.signature}
      bind:value={draft.signature}
    />
  {/if}
  <TextField
    label="Address prefix"
    placeholder="none"
    hint="local, #3, a host or broadcast. The daemon itself takes none"
    error={errors.address}
    bind:value={draft.address}
  />
  <div><button class="primary" disabled={!live}>Send</button></div>
</form>
