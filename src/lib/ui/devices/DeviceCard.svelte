<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import type { DeviceStatus } from '../../../worker/api.js';
  import { formatEui64 } from '../../codecs/core/hex.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import BugReport from '../help/BugReport.svelte';
  import Banner from '../shell/Banner.svelte';
  import BoardControls from '../thread/BoardControls.svelte';
  import { FLAVOUR_LABELS, stateOfBoard } from '../thread/labels.js';
  import DeviceProblem from './DeviceProblem.svelte';
  import GatewayControls from './GatewayControls.svelte';
  import HeardBytes from './HeardBytes.svelte';
  import PortSettingsForm from './PortSettingsForm.svelte';
  import RadioControls from './RadioControls.svelte';
  import SlowLine from './SlowLine.svelte';
  import { FRAMING_LABELS } from './labels.js';

  let { device }: { device: DeviceStatus } = $props();

  const TONES = { idle: '', connecting: 'warn', connected: 'good', waiting: 'warn', failed: 'bad' };

  const app = getApp();
  const { id, state, radio, gateway, board, baudRate, settings } = $derived(device);
  const closed = $derived(state === 'idle' || state === 'failed');
  const radioFails = $derived(state === 'connected' && gateway && gateway.radio !== 'ready');
  const boardState = $derived(state === 'connected' && board ? stateOfBoard(board) : undefined);
  const channel = $derived((radio?.info.channels.length ? radio.settings : gateway?.tuning)?.channel);
  const stateText = $derived.by((): string => {
    if (state === 'connecting') return baudRate ? `Asking at ${baudRate} baud…` : 'Opening…';
    if (state === 'connected' && device.inTerminal) return 'In the terminal';
    if (boardState) return boardState.text;
    if (radioFails) return 'Radio fault';
    if (radio?.lent?.mode === 'sniff') return `Surveying channel ${radio.lent.channel}`;
    if (radio?.lent) return `Talking on channel ${radio.lent.channel}`;
    if (state === 'connected') return channel === undefined ? 'Listening' : `Listening on channel ${channel}`;
    return { idle: 'Plugged in', waiting: 'Unplugged', failed: 'Failed' }[state];
  });
  const facts = $derived(
    [
      radio?.info.kind,
      board && FLAVOUR_LABELS[board.flavour],
      device.protocol === 'st' && 'Node on a cable',
      gateway
        ? 'Framedeck nRF24 gateway'
        : device.framing && `commune gateway, ${FRAMING_LABELS[device.framing]}`,
      device.usbId && `USB ${device.usbId}`,
      device.protocol && baudRate && `${baudRate} baud`,
      !board && (device.protocol ?? device.frames > 0) && count(device.frames, 'frame'),
      device.drops > 0 && count(device.drops, 'known drop'),
    ].filter(Boolean),
  );

  function useAsGateway(): void {
    void app.run(() => app.api.devices.connect(id, { ...settings, driver: 'commune' }));
  }

  async function readInTerminal(): Promise<void> {
    if (await app.run(() => app.api.terminal.choose(id))) await goto(resolve('/terminal/'));
  }
</script>

<section class="card stack" aria-label={device.name}>
  <div class="row spread">
    <div class="title">
      <div class="row">
        <h2>{device.name}</h2>
        <span class="tag {radioFails ? 'bad' : (boardState?.tone ?? TONES[state])}" role="status">
          {stateText}
        </span>
      </div>
      <p class="muted">{facts.join(' · ')}</p>
    </div>
    <div class="row">
      {#if closed}
        <button class="primary" onclick={() => app.run(() => app.api.devices.connect(id))}>Connect</button>
      {:else}
        {#if device.inTerminal}
          <a class="button primary" href={resolve('/terminal/')}>See the terminal</a>
        {:else if state === 'connected' && device.protocol === 'st'}
          <a class="button primary" href={resolve('/nodes/')}>See the node</a>
        {:else if state === 'connected' && !board}
          <a class="button primary" href={resolve('/capture/')}>See the frames</a>
        {/if}
        <button onclick={() => app.run(() => app.api.devices.disconnect(id))}>
          {{ connecting: 'Cancel', connected: 'Disconnect', waiting: 'Stop waiting' }[state as string]}
        </button>
      {/if}
    </div>
  </div>

  {#if device.problem}<DeviceProblem {device} problem={device.problem} />{/if}
  {#if state === 'connecting' && device.heard}<HeardBytes lead="Heard so far:" bytes={device.heard} />{/if}
  <SlowLine {device} inset />

  {#if device.bus === 'serial' && settings.driver === 'auto' && (state === 'connecting' || device.problem?.code === 'NoAnswer')}
    <p class="row">
      <span class="muted">Is it a commune gateway with firmware of your own? Those do not answer.</span>
      <button class="small" onclick={useAsGateway}>Use as a commune gateway</button>
    </p>
  {/if}

  {#if device.bus === 'serial' && device.problem?.heard?.length}
    <p class="row">
      <span class="muted">Does it run something else?</span>
      <button class="small" onclick={readInTerminal}>Read it in the terminal</button>
    </p>
  {/if}

  {#if state === 'waiting'}
    <Banner tone="warn" inset>
      {board
        ? 'This board, or the next of its make, is picked up when you plug it in. If it is not,'
        : 'Its frames are kept, and it carries on by itself when you plug it in again. If it does not,'}
      the browser has forgotten it or cannot tell it from a twin.
      {#snippet actions()}
        <button class="small" onclick={() => app.chooseDevice(device.bus)}>Choose it again…</button>
      {/snippet}
    </Banner>
  {/if}

  {#if state === 'connected' && radio}
    <!-- After a change that failed, the controls go back to what the radio reports. -->
    {#key app.failure}<RadioControls {id} {radio} />{/key}
    {#if radio.info.cannotTransmit}<p class="muted">{radio.info.cannotTransmit}.</p>{/if}
    <p class="muted mono detail">
      {#if radio.info.eui64 !== undefined}{formatEui64(radio.info.eui64)} ·{/if}
      {radio.info.firmware}
    </p>
  {/if}

  {#if state === 'connected' && gateway}
    {#key app.failure}<GatewayControls {id} status={gateway} />{/key}
  {/if}

  {#if state === 'connected' && board}<BoardControls {id} {board} />{/if}

  {#if device.notice}<p class="muted detail">Last note: {device.notice}</p>{/if}

  {#if closed && device.bus === 'serial'}
    <PortSettingsForm {device} />
  {:else if closed}
    <div>
      <button class="small" onclick={() => app.run(() => app.api.devices.forget(id))}>
        Forget this device
      </button>
    </div>
  {/if}

  {#if state !== 'idle' && !app.status.demo}<BugReport {device} />{/if}
</section>

<style>
  .title {
    flex: 1 1 14rem;
  }

  .detail {
    font-size: 0.75rem;
    overflow-wrap: anywhere;
  }
</style>
