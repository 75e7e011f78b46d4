<!-- Says that the browser has discarded the database, and offers the two ways on. -->
<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import Banner from '../shell/Banner.svelte';
  import { restoreFrom } from './back-up.js';

  /** Another tab may restore or start afresh, and does not announce it. */
  const REFRESH_MS = 1000;

  const app = getApp();
  const { loss, demo } = $derived(app.status);
  let report: string | undefined = $state();

  $effect(() => {
    if (loss !== 'keys') return;
    // A storage that cannot be read has a banner of its own.
    const timer = setInterval(() => app.api.checkLoss().catch(() => {}), REFRESH_MS);
    return (): void => clearInterval(timer);
  });

  async function restore(file: File): Promise<void> {
    report = await restoreFrom(app, file);
  }

  async function startAfresh(): Promise<void> {
    const agreed = await app.ask({
      title: 'Go on without your keys?',
      text: 'The nodes that you had paired will not know a new identity. Each must be reset by hand, or admit you through another operator. A back-up that you find later can still be added on the Keys page.',
      action: 'Start afresh',
      grave: true,
    });
    if (agreed) await app.run(() => app.api.acceptLoss());
  }
</script>

{#snippet choices()}
  <FileButton label="Choose the back-up…" testId="restore-lost-keys" onfile={restore} />
  <button onclick={startAfresh}>Start afresh…</button>
{/snippet}

{#if loss === 'keys'}
  <Banner tone="bad" actions={demo ? undefined : choices}>
    <strong>Your keys are gone: restore a back-up.</strong>
    The browser has discarded Framedeck’s database, which it may do after a crash. It held your identity, nodes
    and settings.
    {#if demo}Leave the demo first.{/if}
  </Banner>
{:else if loss === 'settings'}
  <Banner tone="warn">
    The browser has discarded Framedeck’s database, which it may do after a crash. Any settings, saved frames
    and profiles are gone.
    {#snippet actions()}
      <button class="small" onclick={() => app.run(() => app.api.acceptLoss())}>Dismiss</button>
    {/snippet}
  </Banner>
{:else if report && !demo}
  <Banner tone="info">
    {report}
    {#snippet actions()}<button class="small" onclick={() => (report = undefined)}>Dismiss</button>{/snippet}
  </Banner>
{/if}
