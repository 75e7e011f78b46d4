<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '$lib/ui/app.svelte.js';
  import BackupReminder from '$lib/ui/keys/BackupReminder.svelte';
  import FollowRun from '$lib/ui/provision/FollowRun.svelte';
  import NewRun from '$lib/ui/provision/NewRun.svelte';
  import Profiles from '$lib/ui/provision/Profiles.svelte';
  import Run from '$lib/ui/provision/Run.svelte';
  import type { Profile } from '../../../worker/api.js';

  const app = getApp();
  const { run, demo } = $derived(app.status);
  let profiles: Profile[] = $state.raw([]);

  async function loadProfiles(saved?: string): Promise<void> {
    await app.run(async () => {
      const draft = app.roster.drafts.run;
      profiles = await app.api.profiles.list();
      draft.profileName = profiles.find(({ name }) => name === (saved ?? draft.profileName))?.name;
    });
  }

  $effect(() => {
    // The demo has profiles of its own.
    void demo;
    void loadProfiles();
  });
</script>

<svelte:head><title>Provision · Framedeck</title></svelte:head>
<!-- Another tab may have edited them. -->
<svelte:window
  onfocus={() =>
    app.api.profiles.list().then(
      (all) => (profiles = all),
      () => {},
    )}
/>

<FollowRun />

<div class="stack column">
  <h1><a href={resolve('/nodes/')}>Nodes</a> / Provision a batch</h1>
  {#key demo}
    {#if run}<Run {run} {profiles} />{:else}<NewRun {profiles} />{/if}
    {#if run}<BackupReminder />{/if}
    <Profiles {profiles} onchange={loadProfiles} />
  {/key}
</div>
