<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '$lib/ui/app.svelte.js';
  import BackupReminder from '$lib/ui/keys/BackupReminder.svelte';
  import NewRun from '$lib/ui/provision/NewRun.svelte';
  import Profiles from '$lib/ui/provision/Profiles.svelte';
  import Run from '$lib/ui/provision/Run.svelte';
  import type { Profile } from '../../../worker/api.js';

  const app = getApp();
  const { run, demo } = $derived(app.status);
  let profiles: Profile[] = $state.raw([]);
  let profileName: string | undefined = $state();

  async function loadProfiles(saved?: string): Promise<void> {
    await app.run(async () => {
      profiles = await app.api.profiles.list();
      profileName = profiles.find(({ name }) => name === (saved ?? profileName))?.name;
    });
  }

  $effect(() => {
    // The demo has profiles of its own.
    void demo;
    void loadProfiles();
  });
</script>

<svelte:head><title>Provision · Framedeck</title></svelte:head>

<div class="stack column">
  <h1><a href={resolve('/nodes/')}>Nodes</a> / Provision a batch</h1>
  {#key demo}
    {#if run}<Run {run} />{:else}<NewRun {profiles} bind:profileName />{/if}
    {#if run}<BackupReminder />{/if}
    <Profiles {profiles} onchange={loadProfiles} />
  {/key}
</div>
