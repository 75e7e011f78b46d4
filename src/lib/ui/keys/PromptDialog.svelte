<!-- Asks for what the vault needs: a new passphrase, the passphrase or a passkey, or a press. -->
<script lang="ts">
  import type { Prompt, Reply } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import Labelled from '../controls/Labelled.svelte';
  import Banner from '../shell/Banner.svelte';
  import Dialog from '../shell/Dialog.svelte';
  import { usePasskey } from './passkeys.js';

  let { prompt }: { prompt: Prompt } = $props();

  const DEMO_PASSPHRASE = 'framedeck demo';

  const app = getApp();
  const { kind, purpose, passkeys, checking } = $derived(prompt);
  const isNew = $derived(kind === 'create' || kind === 'change');
  // Settled when the dialog opens, or it would change under the user as the vault unlocks.
  const unlocking = !app.status.unlocked;
  const [title, action] = $derived(
    {
      create: ['Choose a passphrase', 'Create the vault'],
      change: ['Choose a new passphrase', 'Change it'],
      backup: ['Open the back-up', 'Restore'],
      confirm: ['Confirm', 'Confirm'],
      prove: unlocking ? ['Unlock the vault', 'Unlock'] : ['Confirm that it is you', 'Confirm'],
    }[kind],
  );

  let passphrase: string = $state('');
  let repeated: string = $state('');
  let ownError: string | undefined = $state();

  function answer(reply: Reply): void {
    ownError = undefined;
    void app.api.gate.answer(reply);
  }

  function submit(): void {
    if (isNew && passphrase !== repeated) return void (ownError = 'The two passphrases differ');
    if ((kind === 'create' || kind === 'backup') && !app.status.demo) void navigator.storage?.persist();
    if (isNew && app.status.demo) app.demoPassphraseInUse = passphrase === DEMO_PASSPHRASE;
    answer(kind === 'confirm' ? 'confirm' : { passphrase });
  }

  function useDemoPassphrase(): void {
    passphrase = repeated = DEMO_PASSPHRASE;
    submit();
  }

  function askPasskey(): void {
    usePasskey(passkeys!).then(answer, (error: Error) => (ownError = error.message));
  }
</script>

<Dialog
  title={title!}
  action={checking ? 'Checking…' : action!}
  disabled={checking}
  onsubmit={submit}
  oncancel={() => answer('cancel')}
>
  <p>
    {purpose}{kind === 'create'
      ? ', this browser needs a key. The passphrase encrypts it, and nobody can recover one that is lost'
      : ''}.
  </p>
  {#if passkeys}<div>
      <button type="button" class="primary" disabled={checking} onclick={askPasskey}>Use a passkey</button>
    </div>{/if}
  {#if kind !== 'confirm'}
    <Labelled label="Passphrase" hint={isNew ? 'Four or five random words are good' : undefined}>
      {#snippet children(attributes)}
        <input
          {...attributes}
          type="password"
          required
          autocomplete={isNew ? 'new-password' : 'current-password'}
          bind:value={passphrase}
        />
      {/snippet}
    </Labelled>
  {/if}
  {#if isNew}
    <Labelled label="Passphrase again">
      {#snippet children(attributes)}
        <input {...attributes} type="password" required autocomplete="new-password" bind:value={repeated} />
      {/snippet}
    </Labelled>
  {/if}
  {#if app.status.demo && (isNew || (kind !== 'confirm' && app.demoPassphraseInUse))}
    <div>
      <button type="button" class="small" disabled={checking} onclick={useDemoPassphrase}>
        Use the demo’s passphrase
      </button>
    </div>
  {/if}
  {#if ownError ?? prompt.error}<Banner tone="bad" inset>{ownError ?? prompt.error}.</Banner>{/if}
</Dialog>
