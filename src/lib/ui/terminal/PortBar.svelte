<script lang="ts">
  import type { DeviceStatus } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import { optionsOf } from '../controls/options.js';
  import DeviceProblem from '../devices/DeviceProblem.svelte';
  import PortWarnings from '../devices/PortWarnings.svelte';
  import Banner from '../shell/Banner.svelte';
  import ControlLines from './ControlLines.svelte';
  import PortOptions from './PortOptions.svelte';
  import { MODE_NAMES } from './names.js';

  let { ports, device, isOpen }: { ports: DeviceStatus[]; device?: DeviceStatus; isOpen: boolean } = $props();

  const MODE_OPTIONS = optionsOf(MODE_NAMES);

  const app = getApp();
  const { terminal } = app.api;
  const { settings } = $derived(app.status.terminal);

  async function open(): Promise<void> {
    const inUse = device?.state === 'connected';
    const text = `It is connected under Devices, and stops its work there until you connect it again.`;
    if (inUse && !(await app.ask({ title: `Take ${device.name}?`, text, action: 'Open it here' }))) return;
    await app.run(() => terminal.open());
  }
</script>

<section class="stack toolbar" aria-label="Serial port">
  <div class="row">
    <SelectField
      label="Port"
      options={ports.map(({ id, name }) => [id, name] as const)}
      bind:value={() => device?.id ?? 0, (id) => app.run(() => terminal.choose(id))}
    />
    <SelectField
      label="Speak"
      options={MODE_OPTIONS}
      bind:value={() => settings.mode, (mode) => app.run(() => terminal.configure({ mode }))}
    />
    <PortOptions />
    {#if device?.inTerminal}
      <button onclick={() => app.run(() => terminal.close())}>Close</button>
    {:else}
      <button class="primary" disabled={!device} onclick={open}>Open</button>
    {/if}
    {#if isOpen}
      <ControlLines />
    {:else if app.hasSerial && !app.status.demo}
      <button onclick={() => app.chooseTerminalPort()}>Add a port…</button>
    {/if}
  </div>
  {#if device}<PortWarnings {device} />{/if}
  {#if device?.problem}<DeviceProblem {device} problem={device.problem} />{/if}
  {#if device?.inTerminal && device.absence === 'unplugged'}
    <Banner tone="warn" inset><strong>It is unplugged.</strong> It opens again when you plug it in.</Banner>
  {/if}
  {#if isOpen && device?.notice}<Banner tone="warn" inset>{device.notice}.</Banner>{/if}
</section>

<style>
  .row {
    align-items: end;
  }
</style>
