<script lang="ts">
  import { proxy } from 'comlink';
  import type { KeysView } from '../../../worker/api.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { when } from '../when.js';
  import { enrolPasskey } from './passkeys.js';

  let { keys }: { keys: KeysView } = $props();

  const app = getApp();
  const { unlocked, demo } = $derived(app.status);
  const networkKeys = $derived(
    keys.secrets.networkKeys === undefined
      ? 'your network keys'
      : count(keys.secrets.networkKeys, 'network key'),
  );
  let changed: boolean = $state(false);
</script>

<section class="card stack" aria-label="Vault">
  <div class="row spread">
    <div class="row">
      <h2>Vault</h2>
      <span class="tag" class:good={unlocked} role="status">{unlocked ? 'Unlocked' : 'Locked'}</span>
    </div>
    <button
      class="small"
      onclick={() => app.run(() => (unlocked ? app.api.gate.lock() : app.api.keys.unlock()))}
    >
      {unlocked ? 'Lock' : 'Unlock…'}
    </button>
  </div>
  <p class="muted">
    It holds your identity, the session keys, {count(keys.secrets.setupCodes, 'setup code')} and {networkKeys},
    all encrypted. It locks after ten idle minutes.
  </p>
  {#each keys.passkeys as { name, addedMs, credentialId } (name)}
    <p class="row spread">
      <span>{name} <span class="muted">added {when(addedMs)}</span></span>
      <button
        class="small"
        aria-label="Remove {name}"
        onclick={() => app.run(() => app.api.keys.removePasskey(credentialId))}
      >
        Remove
      </button>
    </p>
  {/each}
  <div class="row">
    <button onclick={async () => (changed = await app.run(() => app.api.keys.changePassphrase()))}>
      Change the passphrase…
    </button>
    {#if 'PublicKeyCredential' in window && !demo}
      <button onclick={() => app.run(() => app.api.keys.addPasskey(proxy(() => enrolPasskey(keys))))}>
        Add a passkey…
      </button>
    {/if}
    {#if changed}<span role="status">The passphrase is changed.</span>{/if}
  </div>
</section>
