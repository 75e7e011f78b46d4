<script lang="ts">
  import type { SvelteMap } from 'svelte/reactivity';
  import type { NodeView, Snapshot } from '../../../worker/api.js';
  import { count, printable } from '../../codecs/core/text.js';
  import { nodeLink } from '../../codecs/index.js';
  import { planChanges, textOf } from '../../compose/setting-draft.js';
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import SettingField from './SettingField.svelte';

  interface Props {
    node: NodeView;
    snapshot: Snapshot;
    busy: boolean;
    edits: SvelteMap<string, string>;
  }

  let { node, snapshot, busy, edits }: Props = $props();

  const app = getApp();
  let storedCount: number = $state(0);

  const { changes, errors } = $derived(planChanges(snapshot, edits));
  const parts = $derived(nodeLink.splitChanges(snapshot.settings, changes).length);
  const risky = $derived(changes.some(({ setting }) => nodeLink.hasFlag(setting, 'mayCutLink')));
  const ready = $derived(
    changes.length > 0 && Object.keys(errors).length === 0 && !busy && snapshot.trialId === 0,
  );

  /** A field that is put back is no edit, which would later undo what another operator has set. */
  function edit(key: string, text: string, read: string): void {
    if (text === read) edits.delete(key);
    else edits.set(key, text);
    storedCount = 0;
  }

  async function apply(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (!ready) return;
    const sent = changes.map(({ key, value }) => ({ key, value }));
    if (!(await app.run(() => app.api.nodes.write(node.nodeId, snapshot, sent)))) return;
    edits.clear();
    storedCount = sent.length;
  }
</script>

<form class="stack" aria-label="Settings" onsubmit={apply}>
  {#if snapshot.trialId !== 0}
    <Banner tone="warn" inset>
      <strong>These values were on trial when they were read.</strong> They are not the stored ones, and go
      back by themselves.
      {#snippet actions()}
        <button
          type="button"
          class="small"
          disabled={busy}
          onclick={() => app.run(() => app.api.nodes.revertTrial(node.nodeId, snapshot))}
        >
          End the trial
        </button>
      {/snippet}
    </Banner>
  {/if}

  <fieldset class="fields" disabled={busy}>
    {#each snapshot.settings as setting, i (setting.key)}
      {@const stored = snapshot.values[i]!}
      {@const read = textOf(setting, stored)}
      <SettingField
        {setting}
        {stored}
        error={errors[i]}
        bind:text={() => edits.get(setting.key) ?? read, (text) => edit(setting.key, text, read)}
      />
    {:else}
      <p class="muted">This node has no settings.</p>
    {/each}
  </fieldset>
  {#if snapshot.settings.length > 0}
    <p class="muted legend">
      Beside each label is the setting’s key. A profile takes the key, and a sheet either.
    </p>
  {/if}

  {#if changes.length > 0}
    <section class="changes" aria-label="Changes">
      <dl class="facts">
        {#each changes as { key, setting, words } (key)}
          <dt>{printable(setting.label || key)}</dt>
          <dd class="mono">{printable(words)}</dd>
        {/each}
      </dl>
      {#if parts > 1}<p>
          This is too much for one message, so it goes in {parts}. If one fails, those before it stay.
        </p>{/if}
      {#if risky && !node.claim?.onCable}<p>
          This may cut the link, so it is tried first. If the node is then not heard, it goes back by itself.
        </p>{/if}
    </section>
  {/if}

  <div class="row">
    <button class="primary" disabled={!ready}>Apply</button>
    {#if edits.size > 0}<button type="button" disabled={busy} onclick={() => edits.clear()}>
        Discard
      </button>{/if}
    <span class="stored" role="status">
      {storedCount > 0 ? `The node has stored ${count(storedCount, 'change')}.` : ''}
    </span>
  </div>
</form>

<style>
  fieldset {
    grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr));
    column-gap: 1.75rem;
    min-width: 0;
    margin: 0;
    padding: 0;
    border: 0;
  }

  .legend {
    font-size: 0.75rem;
  }

  .changes {
    display: grid;
    gap: 0.5rem;
    padding: 0.625rem 0.75rem;
    border-radius: var(--radius);
    background: var(--selected);
  }

  .stored {
    color: var(--good);
    font-weight: 550;
  }
</style>
