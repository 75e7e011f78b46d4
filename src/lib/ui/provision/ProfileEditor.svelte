<script lang="ts">
  import type { ProfileErrors } from '../../../worker/api.js';
  import { printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';
  import type { ProfileDraft } from '../nodes/drafts.svelte.js';

  interface Props {
    draft: ProfileDraft;
    /** With the name under which it was saved, unless it was not. */
    ondone: (name?: string) => void;
  }

  let { draft, ondone }: Props = $props();

  const app = getApp();
  // svelte-ignore state_referenced_locally
  const typed = draft;
  const { name: storedName, entries: stored, settings } = typed.original;
  const { entries } = typed;
  const isNew = storedName === '';
  let errors: ProfileErrors = $state.raw({});

  async function save(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    await app.run(async () => {
      const { name } = typed;
      const found = await app.api.profiles.save({ name, entries: $state.snapshot(entries), settings }, isNew);
      if (found) errors = found;
      else ondone(name.trim());
    });
  }

  function remove(place: number): void {
    entries.splice(place, 1);
    errors = {};
  }
</script>

<form class="stack" aria-label="Profile" onsubmit={save}>
  {#if isNew}<TextField label="Name of the profile" error={errors.name} bind:value={typed.name} />{:else}<h3>
      {printable(storedName)}
    </h3>{/if}
  {#each entries as entry, i (entry)}
    {@const kept = !isNew && stored.some(({ key, secret }) => secret && key === entry.key)}
    <div class="entry">
      <TextField label="Setting {i + 1}" placeholder="radio.channel" bind:value={entry.key} />
      <TextField
        label="Value {i + 1}"
        placeholder={kept ? 'as in the vault' : undefined}
        secret={entry.secret}
        error={errors[i]}
        bind:value={entry.text}
      />
      <div class="row end">
        <label class="check"><input type="checkbox" bind:checked={entry.secret} /> Secret</label>
        <button type="button" class="small" aria-label="Remove setting {i + 1}" onclick={() => remove(i)}>
          Remove
        </button>
      </div>
    </div>
  {/each}
  <p class="muted">
    In a value, <code>{'{n}'}</code> is the node’s place in the sheet and <code>{'{id:4}'}</code> the end of
    its id. Also
    <code>{'{n+100}'}</code> and <code>{'{n:3}'}</code>. Secrets go into the vault.
    {#if isNew && settings}A value that cannot be typed as the node has it, such as one with a control
      character, is left out.{/if}
  </p>
  <div class="row">
    <button class="primary">Save the profile</button>
    <button type="button" onclick={() => entries.push({ key: '', text: '', secret: false })}>
      Add a setting
    </button>
    <button type="button" onclick={() => ondone()}>Cancel</button>
  </div>
</form>

<style>
  .entry {
    display: grid;
    grid-template-columns: minmax(0, 1fr) minmax(0, 1.5fr) auto;
    gap: 0.25rem 0.75rem;
    align-items: start;
  }

  .end {
    margin-top: 1.5rem;
  }

  h3 {
    margin: 0;
    font-size: 0.9375rem;
    overflow-wrap: anywhere;
  }

  @media (width < 36rem) {
    .entry {
      grid-template-columns: 1fr 1fr;
    }

    .end {
      grid-column: span 2;
      margin-top: 0;
    }
  }
</style>
