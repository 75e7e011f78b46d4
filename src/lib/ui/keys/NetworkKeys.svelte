<!-- The keys with which captures are read, and what each has opened in the one that is shown. -->
<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';

  const app = getApp();
  const { networkKeys: api } = app.api;
  const { keys } = $derived(app.status.networkKeys);
  const { decryption, rereading, frames } = $derived(app.status.capture);
  const lockedAway = $derived(
    !app.status.unlocked &&
      Boolean(app.roster.keys?.secrets.networkKeys) &&
      !keys.some(({ remembered }) => remembered),
  );
  let text: string = $state('');
  let error: string | undefined = $state();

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
    {#each keys as { id, label, remembered, channel }, place (id)}
      {@const use = decryption.keys[place]}
      <li class="row">
        <strong>{label}</strong>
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
      </li>
    {/each}
  </ul>
{/if}
{#if lockedAway}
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

  strong {
    overflow-wrap: anywhere;
  }

  .actions {
    margin-left: auto;
  }
</style>
