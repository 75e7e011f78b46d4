<script lang="ts">
  import { hexNumber } from '../../codecs/core/hex.js';
  import { wpan } from '../../codecs/index.js';
  import { describeTuning } from '../../codecs/node-link/radio.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';
  import PayloadField from './PayloadField.svelte';
  import SecurityFields from './SecurityFields.svelte';
  import SourceWarning from './SourceWarning.svelte';

  const FOLDED = ['nextHop', 'channel', 'pan', 'source', 'from', 'hopLimit', 'sourcePort'] as const;

  const { composer } = getApp();
  const { errors, node } = $derived(composer.composed);
  const plan = $derived(composer.plan?.protocol === 'ipv6' ? composer.plan : undefined);
  const overridden = $derived(FOLDED.slice(0, 5).some((name) => composer.packet[name].trim() !== ''));
  // What changes where a packet goes, or keeps it from going, is never out of sight.
  const mustShow = $derived(overridden || FOLDED.some((name) => errors[name]));
  let open: boolean = $state(false);

  $effect(() => {
    if (mustShow) open = true;
  });
</script>

<TextField
  label="To"
  hint={node?.radio
    ? `A known node, on ${describeTuning(node.radio)}`
    : 'An IPv6 address, a MAC address, #3 or a node’s name. ff02::1 is everyone'}
  error={errors.to}
  bind:value={composer.packet.to}
/>
<div class="fields">
  {#if composer.form === 'udp'}
    <TextField label="Port" hint="7 is echo" error={errors.port} bind:value={composer.packet.port} />
  {:else}
    <TextField label="Data (bytes)" error={errors.size} bind:value={composer.packet.size} />
  {/if}
  <TextField label="Wait for replies (ms)" error={errors.waitMs} bind:value={composer.packet.waitMs} />
</div>
{#if composer.form === 'udp'}<PayloadField error={errors.payload} bind:draft={composer.packet} />{/if}

<SecurityFields nodeHasKey={node?.radio?.keyId !== undefined} bind:draft={composer.packet.security} />

<details bind:open>
  <summary>Route and source</summary>
  <div class="stack">
    <TextField
      label="Next hop"
      placeholder={plan ? wpan.formatAddress(plan.nextHop) : ''}
      hint="A router, or the node’s MAC address if its IPv6 address is not made from that"
      error={errors.nextHop}
      bind:value={composer.packet.nextHop}
    />
    <div class="fields">
      <TextField
        label="Channel"
        placeholder={String(node?.radio?.channel ?? 'the radio’s')}
        error={errors.channel}
        bind:value={composer.packet.channel}
      />
      <TextField
        label="PAN"
        placeholder={node?.radio ? hexNumber(node.radio.pan, 4) : 'the radio’s'}
        error={errors.pan}
        bind:value={composer.packet.pan}
      />
      <TextField label="Hop limit" error={errors.hopLimit} bind:value={composer.packet.hopLimit} />
      {#if composer.form === 'udp'}
        <TextField label="Source port" error={errors.sourcePort} bind:value={composer.packet.sourcePort} />
      {/if}
    </div>
    <TextField
      label="Source MAC address"
      placeholder="this browser’s"
      error={errors.from}
      bind:value={composer.packet.from}
    />
    <TextField
      label="Source IPv6 address"
      placeholder="made from the MAC address"
      error={errors.source}
      bind:value={composer.packet.source}
    />
  </div>
</details>
{#if plan?.security && plan.from !== undefined}<SourceWarning source={plan.from} />{/if}
