<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import CountFacts from './CountFacts.svelte';
  import { type Device, addressLabel, formatDbm, formatSeconds, networkLabel, shortOf } from './entries.js';

  let { device, onrenamed }: { device: Device; onrenamed: () => void } = $props();

  const app = getApp();
  const { id, aliases, name, nodeName, network, shorts, extended, rssiDbm, lastS } = $derived(device);

  let typed: string = $derived(name ?? '');

  async function rename(): Promise<void> {
    if (await app.run(() => app.api.map.rename({ id, aliases }, typed))) onrenamed();
  }
</script>

<dl class="facts">
  <dt><label for="device-name">Name</label></dt>
  <dd>
    <input
      id="device-name"
      maxlength="60"
      autocomplete="off"
      placeholder={nodeName ?? 'Give it a name'}
      bind:value={typed}
      onchange={rename}
    />
  </dd>
  {#if nodeName}
    <dt>Paired node</dt>
    <dd>{nodeName}</dd>
  {/if}
  <dt>Network</dt>
  <dd>{networkLabel(network)}</dd>
  {#if network === 'commune'}
    <dt>Address</dt>
    <dd>{addressLabel(device)}</dd>
  {:else}
    <dt>Short</dt>
    <dd class={shorts.length > 0 ? 'mono' : 'muted'}>
      {shorts.map((short) => (short.startsWith(`${network}/`) ? shortOf(short) : short)).join(', ') ||
        'Not seen'}
    </dd>
    <dt>Extended</dt>
    <dd class={extended ? 'mono' : 'muted'}>{extended ?? 'Not known'}</dd>
  {/if}
  <CountFacts title="From it" counts={device.sent} hasRetries={network !== 'commune'} />
  <dt>To it</dt>
  <dd>
    {device.frames > device.sent.frames ? count(device.frames - device.sent.frames, 'frame') : 'None seen'}
  </dd>
  {#if rssiDbm}
    <dt title="As the capturing radio heard it">Signal</dt>
    <dd>
      {formatDbm(rssiDbm.mean)}
      <span class="muted">({Math.round(rssiDbm.min)} to {Math.round(rssiDbm.max)})</span>
    </dd>
  {/if}
  {#if lastS !== undefined}
    <dt>Last seen</dt>
    <dd>At {formatSeconds(lastS)}</dd>
  {/if}
</dl>

<style>
  .mono {
    font-size: 0.75rem;
  }
</style>
