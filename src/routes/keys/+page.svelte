<script lang="ts">
  import { getApp } from '$lib/ui/app.svelte.js';
  import BackupCard from '$lib/ui/keys/BackupCard.svelte';
  import IdentityCard from '$lib/ui/keys/IdentityCard.svelte';
  import NetworkKeys from '$lib/ui/keys/NetworkKeys.svelte';
  import VaultCard from '$lib/ui/keys/VaultCard.svelte';

  const app = getApp();
</script>

<svelte:head><title>Keys · Framedeck</title></svelte:head>

<div class="stack column">
  <h1>Keys</h1>
  {#key app.status.demo}
    {#if app.roster.keys}
      <IdentityCard keys={app.roster.keys} />
      <VaultCard keys={app.roster.keys} />
    {:else}
      <section class="card stack" aria-label="Identity">
        <h2>This browser has no identity yet</h2>
        <p class="muted">
          One is made when you first pair a node. To be admitted to someone else’s nodes, make it now and give
          them its public key.
        </p>
        <div>
          <button class="primary" onclick={() => app.run(() => app.api.keys.unlock())}>
            Make an identity…
          </button>
        </div>
      </section>
    {/if}
    <section class="card stack" aria-label="Network keys">
      <h2>Network keys</h2>
      <NetworkKeys />
    </section>
    <BackupCard keys={app.roster.keys} />
  {/key}
</div>
