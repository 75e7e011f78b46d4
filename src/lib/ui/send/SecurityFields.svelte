<script lang="ts">
  import { KEY_SOURCE_BYTES, type SecurityDraft, choosesKey } from '../../compose/security-draft.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';

  interface Props {
    draft: SecurityDraft;
    /** Whether the frames go to a known node that has a key. */
    nodeHasKey?: boolean;
  }

  let { draft = $bindable(), nodeHasKey = false }: Props = $props();

  type Choice = readonly [SecurityDraft['key'], string];

  const LEVELS = [
    'MIC-32',
    'MIC-64',
    'MIC-128',
    'ENC, no MIC',
    'ENC-MIC-32',
    'ENC-MIC-64',
    'ENC-MIC-128',
  ].map((name, i) => [i + 1, `${i + 1}: ${name}`] as const);
  const MODES = ['implicit', 'index', '4-byte source', '8-byte source'].map(
    (name, mode) => [mode, `${mode}: ${name}`] as const,
  );

  const app = getApp();
  const { errors } = $derived(app.composer.composed);
  const { keys } = $derived(app.status.networkKeys);
  const choices: Choice[] = $derived([
    ...(nodeHasKey ? [['auto', 'The node’s own'] as const] : []),
    ['none', 'None'],
    ...keys.map(({ id, label }) => [id, label] as const),
    ['paste', 'Paste a key…'],
  ]);
  const chosen = $derived(
    choices.find(([key]) => key === draft.key)?.[0] ?? (choosesKey(draft) ? 'paste' : 'none'),
  );
  let pasted: string = $state('');
  let pasteError: string | undefined = $state();

  function choose(key: SecurityDraft['key'], isThread: boolean): void {
    // "None" for a destination with no key must not stand in the way of the next one's.
    draft.key = key === 'none' && !nodeHasKey ? 'auto' : key;
    draft.thread = isThread;
  }

  async function add(): Promise<void> {
    try {
      const id = await app.api.networkKeys.add(pasted);
      const added = (await app.api.networkKeys.list()).find((key) => key.id === id);
      choose(id, added?.isThread ?? false);
      [pasted, pasteError] = ['', undefined];
    } catch (error) {
      pasteError = (error as Error).message;
    }
  }
</script>

<div class="fields">
  <SelectField
    label="Key"
    options={choices}
    error={chosen === 'paste' ? errors.key : undefined}
    bind:value={
      () => chosen,
      (key) =>
        choose(
          key,
          keys.some(({ id, isThread }) => id === key && isThread),
        )
    }
  />
  {#if typeof chosen === 'number'}
    <SelectField label="Security level" options={LEVELS} bind:value={draft.level} />
    <SelectField label="Key id mode" options={MODES} bind:value={draft.keyIdMode} />
    {#if draft.thread}
      <TextField label="Key sequence" error={errors.keySequence} bind:value={draft.keySequence} />
    {:else if draft.keyIdMode > 0}
      <TextField label="Key index" error={errors.keyIndex} bind:value={draft.keyIndex} />
    {/if}
    {#if draft.keyIdMode > (draft.thread ? 2 : 1)}
      <TextField
        label="Key source"
        placeholder="{KEY_SOURCE_BYTES[draft.keyIdMode]} bytes, in hex"
        error={errors.keySource}
        bind:value={draft.keySource}
      />
    {/if}
    <label class="check thread">
      <input type="checkbox" bind:checked={draft.thread} /> It is a Thread network key
    </label>
  {/if}
</div>
{#if chosen === 'paste'}
  <TextField
    label="New key"
    secret
    placeholder="32 hex digits, or a Thread dataset"
    hint="Press Enter to use it"
    error={pasteError}
    onchange={add}
    bind:value={pasted}
  />
{/if}

<style>
  .thread {
    grid-column: 1 / -1;
  }
</style>
