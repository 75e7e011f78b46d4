<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import type { DeviceStatus } from '../../../worker/api.js';
  import { formatEui64 } from '../../codecs/core/hex.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import BugReport from '../help/BugReport.svelte';
  import BoardControls from '../thread/BoardControls.svelte';
  import { FLAVOUR_LABELS, stateOfBoard } from '../thread/labels.js';
  import DeviceProblem from './DeviceProblem.svelte';
  import GatewayControls from './GatewayControls.svelte';
  import HeardBytes from './HeardBytes.svelte';
  import LiveFramesLink from './LiveFramesLink.svelte';
  import PortSettingsForm from './PortSettingsForm.svelte';
  import PortWarnings from './PortWarnings.svelte';
  import RadioControls from './RadioControls.svelte';
  import SlowLine from './SlowLine.svelte';
  import Waiting from './Waiting.svelte';
  import { ABSENCE_LABELS, FRAMING_LABELS } from './labels.js';

  let { device }: { device: DeviceStatus } = $props();

  const TONES = { idle: '', connecting: 'warn', connected: 'good', waiting: 'warn', failed: 'bad' };

  const app = getApp();
  const { id, state, radio, gateway, board, baudRate, settings, absence, presumed } = $derived(device);
  const closed = $derived(state === 'idle' || state === 'failed');
  const radioFails = $derived(state === 'connected' && gateway && gateway.radio !== 'ready');
  const boardState = $derived(state === 'connected' && board ? stateOfBoard(board) : undefined);
  const channel = $derived((radio?.info.channels.length ? radio.settings : gateway?.tuning)?.channel);
  const stateText = $derived.by((): string => {
    if (state === 'connecting') return baudRate ? `Asking at ${baudRate} baud…` : 'Opening…';
    if (state === 'connected' && device.inTerminal) return 'In the terminal';
    if (absence) return ABSENCE_LABELS[absence].tag;
    if (boardState) return boardState.text;
    if (radioFails) return 'Radio fault';
    if (radio?.lent?.mode === 'sniff') return `Surveying channel ${radio.lent.channel}`;
    if (radio?.lent) return `Talking on channel ${radio.lent.channel}`;
    if (presumed === 'unasked') return 'Nothing heard yet';
    if (state === 'connected') return channel === undefined ? 'Listening' : `Listening on channel ${channel}`;
    return state === 'failed' ? 'Failed' : 'Plugged in';
  });
  const tone = $derived(presumed === 'unasked' ? 'warn' : (boardState?.tone ?? TONES[state]));
  const unanswered = $derived(device.bus === 'serial' && device.problem?.code === 'NoAnswer');
  const asking = $derived(device.bus === 'serial' && state === 'connecting');
  const mayBeGateway = $derived(
    settings.driver === 'auto' ? asking || unanswered : settings.driver === 'commune' && asking && baudRate,
  );
  const settingsInDoubt = $derived(
    presumed ?? (unanswered && (settings.driver !== 'auto' || settings.baudRate)),
  );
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

  function findOut(): void {
    const open = { driver: 'auto', baudRate: undefined, phyIndex: undefined } as const;
    void app.run(() => app.api.devices.connect(id, { ...settings, ...open }));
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
        <span class="tag {radioFails ? 'bad' : tone}" role="status">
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
          <LiveFramesLink class="button primary" />
        {/if}
        <button onclick={() => app.run(() => app.api.devices.disconnect(id))}>
          {{ connecting: 'Cancel', connected: 'Disconnect', waiting: 'Stop waiting' }[state as string]}
        </button>
      {/if}
    </div>
  </div>

  <PortWarnings {device} />
  {#if device.problem}<DeviceProblem {device} problem={device.problem} />{/if}
  {#if state === 'connecting' && device.heard}<HeardBytes lead="Heard so far:" bytes={device.heard} />{/if}
  <SlowLine {device} inset />

  {#if settingsInDoubt}
    <p class="row">
      <span class="muted">Its port settings may have been chosen for another device with this USB id.</span>
      <button class="small" onclick={findOut}>Find out what it is</button>
    </p>
  {/if}

  {#if mayBeGateway}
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

  {#if absence}<Waiting {device} {absence} />{/if}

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
