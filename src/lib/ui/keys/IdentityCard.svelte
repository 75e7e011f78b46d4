<script lang="ts">
  import type { KeysView } from '../../../worker/api.js';
  import { count, fitText } from '../../codecs/core/text.js';
  import { nodeLink } from '../../codecs/index.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';
  import Banner from '../shell/Banner.svelte';

  let { keys }: { keys: KeysView } = $props();

  const app = getApp();
  let typedName: string | undefined = $state();
  let copied: string | undefined = $state();
  let left: { nodeId: string; reason: string }[] = $state.raw([]);
  const working = $derived(Object.keys(app.status.nodes.busy).length > 0);

  function rename(): void {
    typedName = fitText(typedName?.trim() ?? '', nodeLink.MAX_OPERATOR_NAME_BYTES);
    void app.run(() => app.api.keys.setOperatorName(typedName!));
  }

  async function copy(): Promise<void> {
    if (await app.run(() => navigator.clipboard.writeText(keys.publicKey))) copied = keys.publicKey;
  }

  async function move(replace: boolean): Promise<void> {
    const text =
      'Each node in reach gets the new key, and loses the old one once the new has worked. The others go on working with the old key until you move them. Older back-ups will not control the nodes that have moved.';
    if (
      replace &&
      !(await app.ask({ title: 'Replace this identity?', text, action: 'Replace it', grave: true }))
    ) {
      return;
    }
    await app.run(async () => (left = await app.api.keys.moveNodes(replace)));
  }
</script>

<section class="card stack" aria-label="Identity">
  <div class="row spread">
    <h2>Identity</h2>
    <button class="small" disabled={working} onclick={() => move(true)}>Replace…</button>
  </div>
  <dl class="facts">
    <dt>Fingerprint</dt>
    <dd class="mono" data-testid="fingerprint">{keys.fingerprint}</dd>
    <dt>Public key</dt>
    <dd class="mono" data-testid="public-key">{keys.publicKey}</dd>
  </dl>
  <p class="row">
    <button onclick={copy}>{copied === keys.publicKey ? 'Copied' : 'Copy the public key'}</button>
    <span class="muted">Give it to an operator who is to admit you to a node. It is no secret.</span>
  </p>
  <div class="fields">
    <TextField
      label="Your name on nodes that you pair"
      span={2}
      onchange={rename}
      bind:value={() => typedName ?? keys.operatorName, (name) => (typedName = name)}
    />
  </div>
  {#if keys.unmoved.length > 0}
    <Banner tone="warn" inset>
      <strong>
        {working ? 'Moving nodes… ' : ''}A former key still controls {count(keys.unmoved.length, 'node')}.
      </strong>
      {#each left.slice(0, 10) as { nodeId, reason } (nodeId)}
        <p>{app.roster.nodes.find((node) => node.nodeId === nodeId)?.title ?? nodeId}: {reason}.</p>
      {/each}
      {#snippet actions()}<button class="small" disabled={working} onclick={() => move(false)}>
          Move to this key
        </button>{/snippet}
    </Banner>
  {/if}
</section>
