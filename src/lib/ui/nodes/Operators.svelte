<script lang="ts">
  import type { NodeView, OperatorView } from '../../../worker/api.js';
  import { encodeText } from '../../codecs/core/text.js';
  import { nodeLink, parseHex } from '../../codecs/index.js';
  import { Form, inputError } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import type { NodeDraft } from './drafts.svelte.js';

  let {
    node,
    busy,
    draft = $bindable(),
  }: { node: NodeView; busy: boolean; draft: NodeDraft['operator'] } = $props();

  const LEVELS = [
    [1, '1: read, and everyday settings'],
    [2, '2: most settings'],
    [3, '3: everything, operators too'],
  ] as const;

  const app = getApp();
  let operators: OperatorView[] | undefined = $state.raw();
  const { key, name, level } = $derived(draft);
  let errors: Record<string, string> = $state.raw({});

  function ask(change?: { permit: nodeLink.Operator } | { revoke: Uint8Array }): Promise<boolean> {
    return app.run(async () => (operators = await app.api.nodes.operators(node.nodeId, change)));
  }

  function parseKey(): Uint8Array {
    if (/^\s*(?:\w{4}-){4}\w{4}\s*$/.test(key)) {
      throw inputError('This is a fingerprint. Ask for the public key, which is shown below it');
    }
    const bytes = parseHex(key);
    if (bytes.length !== nodeLink.KEY_BYTES) {
      throw inputError(`A public key has 64 hex digits, not ${2 * bytes.length}`);
    }
    return bytes;
  }

  async function add(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const form = new Form();
    const publicKey = form.read('key', parseKey);
    if (encodeText(name.trim()).length > nodeLink.MAX_OPERATOR_NAME_BYTES) {
      form.errors.name = `A name has at most ${nodeLink.MAX_OPERATOR_NAME_BYTES} bytes`;
    }
    errors = form.errors;
    if (publicKey && form.valid && (await ask({ permit: { publicKey, level, name: name.trim() } }))) {
      [draft.key, draft.name] = ['', ''];
    }
  }
</script>

{#if operators}
  <ul class="rows" aria-label="Operators">
    {#each operators as operator, i (i)}
      <li class="row spread">
        <span>
          <b>{operator.name || 'No name'}</b>, level {operator.level}
          <span class="mono muted">{operator.fingerprint}</span>
        </span>
        {#if operator.own}
          <span class="tag">This browser</span>
        {:else}
          <button
            class="small"
            aria-label="Revoke {operator.name}"
            disabled={busy}
            onclick={() => ask({ revoke: operator.publicKey })}
          >
            Revoke
          </button>
        {/if}
      </li>
    {/each}
  </ul>
{:else}
  <div><button disabled={busy} onclick={() => ask()}>List the operators</button></div>
{/if}

<form class="stack" onsubmit={add}>
  <TextField
    label="Public key"
    hint="From the new operator’s Keys page"
    error={errors.key}
    bind:value={draft.key}
  />
  <div class="fields">
    <TextField label="Their name" error={errors.name} bind:value={draft.name} />
    <SelectField label="Level" span={2} options={LEVELS} bind:value={draft.level} />
  </div>
  <p class="row">
    <button disabled={busy}>Add the operator</button>
    <span class="muted">Then hand them your list of nodes, with “Share the list”.</span>
  </p>
</form>
