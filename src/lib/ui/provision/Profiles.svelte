<script lang="ts">
  import type { Profile } from '../../../worker/api.js';
  import { printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { ProfileDraft } from '../nodes/drafts.svelte.js';
  import ProfileEditor from './ProfileEditor.svelte';

  let { profiles, onchange }: { profiles: Profile[]; onchange: (saved?: string) => void } = $props();

  const app = getApp();
  const draft = app.roster.drafts.run;

  const edit = (profile: Profile): void => void (draft.profile = new ProfileDraft(profile));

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
    {#if !draft.profile}
      <button onclick={() => edit({ name: '', entries: [{ key: 'name', text: 'node-{n}', secret: false }] })}>
        New profile
      </button>
    {/if}
  </div>
  {#if draft.profile}
    {#if app.status.run && draft.profile.original.name !== ''}
      <p class="muted">An open run keeps the values that it was started with.</p>
    {/if}
    <ProfileEditor draft={draft.profile} ondone={(saved) => ((draft.profile = undefined), onchange(saved))} />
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
          <button class="small" aria-label="Edit {profile.name}" onclick={() => edit(profile)}> Edit </button>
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
