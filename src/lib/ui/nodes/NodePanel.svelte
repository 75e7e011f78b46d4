<script lang="ts">
  import type { LogEntry, NodeView, Snapshot } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import { optionsOf } from '../controls/options.js';
  import { latest } from '../latest.js';
  import Drift from '../provision/Drift.svelte';
  import { when } from '../when.js';
  import History from './History.svelte';
  import Operators from './Operators.svelte';
  import SettingsForm from './SettingsForm.svelte';

  let { node }: { node: NodeView } = $props();

  const TABS = optionsOf({
    settings: 'Settings',
    profile: 'Profile',
    operators: 'Operators',
    log: 'Log',
    about: 'About',
  });

  const app = getApp();
  const { nodes } = app.api;
  // The page makes a new panel for each node, and an action may end after this one has gone.
  // svelte-ignore state_referenced_locally
  const { nodeId } = node;
  const { drafts } = app.roster;
  const draft = drafts.of(nodeId);
  const revision = $derived(app.status.nodes.revision);
  const doing = $derived(app.status.nodes.busy[nodeId]);
  const busy = $derived(doing !== undefined);
  let tab: (typeof TABS)[number][0] = $state('settings');
  let snapshot: Snapshot | undefined = $state.raw();
  let loaded: boolean = $state(false);
  let entries: LogEntry[] = $state.raw([]);

  let panel: HTMLElement;
  let heading: HTMLElement;

  const load = latest(async (wanted: { revision: string; log: boolean }) => {
    // A storage that has gone has a banner of its own.
    [snapshot, loaded] = [await nodes.snapshot(nodeId).catch(() => snapshot), true];
    if (wanted.log) entries = await nodes.log(nodeId).catch(() => entries);
  });

  $effect(() => load({ revision, log: tab === 'log' }));

  // It has its full height only once the node has answered and the settings are here.
  $effect(() => {
    const { summons } = app.roster;
    if (!summons || busy || !loaded) return;
    app.roster.summons = undefined;
    if (document.activeElement?.matches('input:not(dialog *)') && summons === 'focus') return;
    panel.scrollIntoView({ block: 'nearest' });
    if (summons === 'focus') heading.focus({ preventScroll: true });
  });

  async function reset(): Promise<void> {
    const text =
      'It loses all its operators and settings. Whoever has its setup code, or holds the node, can then pair it.';
    if (await app.ask({ title: `Reset “${node.title}”?`, text, action: 'Reset it', grave: true })) {
      if (await app.run(() => nodes.reset(nodeId))) drafts.drop(nodeId);
    }
  }

  async function forget(): Promise<void> {
    const text =
      'This browser drops the node’s key and last settings. The node does not change, and still admits you.';
    if (await app.ask({ title: `Forget “${node.title}”?`, text, action: 'Forget it', grave: true })) {
      if (await app.run(() => nodes.forget(nodeId))) drafts.drop(nodeId);
    }
  }
</script>

<section class="card stack" aria-label="Selected node" bind:this={panel}>
  <div class="row spread">
    <div class="title">
      <h2 tabindex="-1" bind:this={heading}>{node.title}</h2>
      <p class="muted" role="status">
        {doing ? `${doing}…` : snapshot ? `As read ${when(snapshot.readMs)}` : 'Not read yet'}
      </p>
    </div>
    <button class:primary={!snapshot} disabled={busy} onclick={() => app.run(() => nodes.read(nodeId))}>
      Read now
    </button>
  </div>
  <Segmented label="Section" options={TABS} bind:value={tab} />

  <!-- Hidden rather than removed, so that a write under way can still tell how it ended. -->
  <div hidden={tab !== 'settings'}>
    {#if snapshot}<SettingsForm {node} {snapshot} {busy} edits={draft.settings} />{:else}<p class="muted">
        Its settings show here once they have been read.
      </p>{/if}
  </div>
  {#if tab === 'profile'}
    {#if snapshot}<Drift {nodeId} {snapshot} {busy} bind:draft={draft.profile} />{:else}<p class="muted">
        Read the node to compare it with a profile.
      </p>{/if}
  {:else if tab === 'operators'}
    <Operators {node} {busy} bind:draft={draft.operator} />
  {:else if tab === 'log'}
    <History {entries} />
  {:else if tab === 'about'}
    <dl class="facts">
      <dt>Id</dt>
      <dd class="mono">{nodeId}</dd>
      <dt>Model</dt>
      <dd>{node.model}{node.claim ? `, firmware ${node.claim.firmware}` : ''}</dd>
      <dt>Fingerprint</dt>
      <dd class="mono">{node.fingerprint}</dd>
      <dt>Last answered</dt>
      <dd>{node.lastSeenMs ? `${when(node.lastSeenMs)}, at ${node.lastAddress}` : 'Never'}</dd>
    </dl>
    <div class="row">
      <button disabled={busy} onclick={reset}>Factory reset…</button>
      <button disabled={busy} onclick={forget}>Forget…</button>
    </div>
  {/if}
</section>

<style>
  .title {
    flex: 1 1 10rem;
  }

  h2 {
    width: fit-content;
    font-size: 1.125rem;
    overflow-wrap: anywhere;
  }
</style>
