<script lang="ts">
  import type { Profile } from '../../../worker/api.js';
  import { printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import ProfileEditor from './ProfileEditor.svelte';

  let { profiles, onchange }: { profiles: Profile[]; onchange: (saved?: string) => void } = $props();

  const app = getApp();
  let editing: Profile | undefined = $state.raw();

  async function remove({ name }: Profile): Promise<void> {
    const text = 'Its secrets leave the vault. Nodes keep their settings.';
    if (
      !(await app.ask({
        title: `Remove the profile “${printable(name)}”?`,
        text,
        action: 'Remove it',
        grave: true,
      }))
    ) {
      return;
    }
    await app.run(() => app.api.profiles.remove(name));
    onchange();
  }
</script>

<section class="card stack" aria-label="Profiles">
  <div class="row spread">
    <h2>Profiles</h2>
    {#if !editing}
      <button
        onclick={() => (editing = { name: '', entries: [{ key: 'name', text: 'node-{n}', secret: false }] })}
      >
        New profile
      </button>
    {/if}
  </div>
  {#if editing}
    <ProfileEditor profile={editing} ondone={(saved) => ((editing = undefined), onchange(saved))} />
  {:else if profiles.length === 0}
    <p class="muted">
      A profile has the settings that many nodes share. Type one in, or set one node up and take it from that
      node’s Profile tab.
    </p>
  {:else}
    <ul class="rows">
      {#each profiles as profile (profile.name)}
        <li class="row">
          <strong>{printable(profile.name)}</strong>
          <span class="muted keys">{profile.entries.map(({ key }) => printable(key)).join(', ')}</span>
          <button class="small" aria-label="Edit {profile.name}" onclick={() => (editing = profile)}>
            Edit
          </button>
          <button class="small" aria-label="Remove {profile.name}" onclick={() => remove(profile)}>
            Remove
          </button>
        </li>
      {/each}
    </ul>
  {/if}
</section>

<style>
  .keys {
    flex: 1 1 8rem;
  }
</style>
