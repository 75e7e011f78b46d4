<!-- The keys with which captures are read, and what each has opened in the one that is shown. -->
<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import CopyButton from '../controls/CopyButton.svelte';
  import TextField from '../controls/TextField.svelte';
  import { latest } from '../latest.js';
  import UnlistedKeys from './UnlistedKeys.svelte';

  const app = getApp();
  const { networkKeys: api } = app.api;
  const { keys, unlisted } = $derived(app.status.networkKeys);
  const { decryption, rereading, frames } = $derived(app.status.capture);
  const unlocked = $derived(app.status.unlocked);
  const occasion = $derived(`${app.status.demo} ${app.status.nodes.revision}`);
  // A storage that cannot be read is reported through the status.
  const review = latest<void>(() => api.review().catch(() => {}));
  let text: string = $state('');
  let error: string | undefined = $state();
  let shown: { keyId: string; hex: string } | undefined = $state();

  $effect(() => {
    void occasion;
    review();
  });

  $effect(() => {
    if (!unlocked) shown = undefined;
  });

  async function toggle(id: number, keyId: string): Promise<void> {
    if (shown?.keyId === keyId) shown = undefined;
    else await app.run(async () => (shown = { keyId, hex: await api.reveal(id) }));
  }

  async function add(): Promise<void> {
    error = await api.add(text).then(
      () => void (text = ''),
      (refusal: Error) => refusal.message,
    );
  }

  /** A paste is all that it takes. */
  function addIfPasted(event: Event): void {
    error = undefined;
    if (event instanceof InputEvent && event.inputType === 'insertFromPaste') setTimeout(() => void add());
  }

  function addOnEnter(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.shiftKey || !(event.target instanceof HTMLTextAreaElement)) return;
    event.preventDefault();
    void add();
  }
</script>

<!-- svelte-ignore a11y_no_noninteractive_element_interactions -->
<form oninput={addIfPasted} onkeydown={addOnEnter} onsubmit={(event) => (event.preventDefault(), add())}>
  <TextField
    label="Key or Thread dataset"
    hint="In any usual spelling. It is tried as a MAC, Thread and Zigbee key, and stays in memory unless you remember it."
    rows={1}
    {error}
    bind:value={text}
  />
  <button type="submit" disabled={text.trim() === ''}>Add the key</button>
</form>

{#if keys.length > 0}
  <ul class="rows" aria-label="Keys in use">
    {#each keys as { id, keyId, shortId, label, remembered, channel, neededFor }, place (id)}
      {@const use = decryption.keys[place]}
      {@const hex = shown?.keyId === keyId ? shown.hex : undefined}
      <li class="row">
        <strong>{label}</strong>
        {#if !label.includes(shortId)}<span class="muted">id <span class="mono">{shortId}</span></span>{/if}
        {#if channel}<span class="muted">channel {channel}</span>{/if}
        {#if rereading !== undefined}
          <span class="tag">Trying it…</span>
        {:else if use?.opened}
          <span class="tag good">{use.roles.join(' and ')} key: opens {count(use.opened, 'payload')}</span>
        {:else if use?.reversed}
          <span class="tag warn">Fits with its bytes reversed</span>
          <button class="small" onclick={() => app.run(() => api.reverse(id))}>Reverse it</button>
        {:else if frames > 0}
          <span class="tag">Opens nothing in this capture</span>
        {/if}
        <span class="row actions">
          {#if remembered}
            <span class="muted">In the vault</span>
            <button
              class="small"
              aria-label="{hex ? 'Hide' : 'Show'} {label}"
              onclick={() => toggle(id, keyId)}
            >
              {hex ? 'Hide' : 'Show…'}
            </button>
          {:else}
            <button
              class="small"
              aria-label="Remember {label}"
              onclick={() => app.run(() => api.remember(id))}
            >
              Remember
            </button>
          {/if}
          <button class="small" aria-label="Remove {label}" onclick={() => app.run(() => api.remove(id))}>
            Remove
          </button>
        </span>
        {#if neededFor}<span class="muted line">Needed for {neededFor}</span>{/if}
        {#if hex}
          <span class="row line">
            <span class="mono" data-testid="network-key">{hex}</span>
            <CopyButton text={hex} label="Copy the key" />
          </span>
        {/if}
      </li>
    {/each}
  </ul>
{/if}
{#if unlisted > 0 && unlocked}
  <UnlistedKeys />
{:else if unlisted > 0}
  <div>
    <button class="small" onclick={() => app.run(() => app.api.keys.unlock())}>
      Use the keys in the vault…
    </button>
  </div>
{/if}

<style>
  form {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto;
    gap: 0.5rem;
    align-items: start;
  }

  form > button {
    margin-top: 1.375rem;
  }

  strong,
  .line {
    overflow-wrap: anywhere;
  }

  .line {
    flex-basis: 100%;
  }

  .actions {
    margin-left: auto;
  }
</style>
