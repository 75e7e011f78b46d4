<script lang="ts">
  import type { KeysView } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import Banner from '../shell/Banner.svelte';
  import { when } from '../when.js';
  import { backUp, restoreFrom } from './back-up.js';
  import { BackupNeed } from './backup-need.svelte.js';

  let { keys }: { keys: KeysView | undefined } = $props();

  const app = getApp();
  const need = new BackupNeed(app);
  let persisted: boolean | undefined = $state();
  let asked: boolean = $state(false);
  let report: string | undefined = $state();

  $effect(() => {
    if (keys && !app.status.demo) void navigator.storage?.persisted().then((answer) => (persisted = answer));
  });

  async function persist(): Promise<void> {
    persisted = await navigator.storage.persist();
    asked = true;
  }

  async function restore(file: File): Promise<void> {
    report = undefined;
    report = await restoreFrom(app, file);
  }
</script>

<section class="card stack" aria-label="Back-up">
  <h2>Back-up</h2>
  <p class="muted">
    An encrypted file with your identity, nodes and keys. It opens with the vault’s passphrase of that time.
    Restoring adds to what is here, and updates a node only where the back-up is newer.
  </p>
  <div class="row">
    {#if keys}<button class="primary" onclick={() => backUp(app)}>Make a back-up…</button>{/if}
    <FileButton label="Restore…" testId="restore-backup" onfile={restore} />
    {#if keys}<span class="muted">
        {keys.backedUpMs ? `Last made ${when(keys.backedUpMs)}` : 'This identity has none yet'}
      </span>{/if}
  </div>
  {#if need.reason}<Banner tone="warn" inset>{need.reason}</Banner>{/if}
  {#if report}<Banner tone="info" inset>{report}</Banner>{/if}
  {#if persisted}
    <p data-testid="persistence">The browser has agreed to keep this storage until you clear it.</p>
  {:else if persisted === false}
    <Banner tone="warn" inset>
      <span data-testid="persistence">
        The browser has {asked ? 'again ' : ''}not agreed to keep this storage, and may delete it when the
        disk runs low. Installing the app usually changes that. Keep a back-up.
      </span>
      {#snippet actions()}<button class="small" onclick={persist}>Ask again</button>{/snippet}
    </Banner>
  {/if}
</section>
