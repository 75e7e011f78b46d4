<script lang="ts">
  import type { DeviceStatus, PortSettings } from '../../../worker/api.js';
  import { Form, optional, parseNumber } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import Labelled from '../controls/Labelled.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import { FRAMING_LABELS } from './labels.js';

  let { device }: { device: DeviceStatus } = $props();

  const DRIVERS = optionsOf({
    auto: 'Find out',
    rcp: 'OpenThread RCP',
    nordic: 'nRF Sniffer',
    sensniff: 'sensniff',
    'sensniff-legacy': 'sensniff (legacy)',
    ti: 'TI Packet Sniffer 2',
    commune: 'commune gateway',
    node: 'Node on a cable',
    thread: 'OpenThread CLI',
  });
  const FLOW_CONTROLS = optionsOf({ none: 'None', hardware: 'RTS/CTS' });
  const USUAL_RATES: readonly number[] = [
    9600, 57_600, 115_200, 230_400, 460_800, 921_600, 1_000_000, 3_000_000,
  ];
  const FIXED_RATES: Partial<Record<PortSettings['driver'], string>> = {
    commune: '115200',
    node: '115200',
    thread: '115200',
    'sensniff-legacy': '460800',
  };

  const app = getApp();
  const ratesId = $props.id();
  // Changes are made here first, so that a second one does not undo the first before the worker has answered.
  // svelte-ignore state_referenced_locally
  let settings: PortSettings = $state.raw(device.settings);
  let rateError: string | undefined = $state();

  // svelte-ignore state_referenced_locally
  let typedId: string = $state(String(settings.communeId));
  let idError: string | undefined = $state();

  function changeId(): void {
    const form = new Form();
    const communeId = form.read('id', () => parseNumber(typedId, 0, 0xfffe));
    idError = form.errors.id;
    if (communeId !== undefined) change({ communeId });
  }

  // svelte-ignore state_referenced_locally
  let typedPhy: string = $state(String(settings.phyIndex ?? ''));
  let phyError: string | undefined = $state();

  function changePhy(): void {
    const form = new Form();
    const phyIndex = form.read('phy', () => optional(typedPhy, (index) => parseNumber(index, 0, 255)));
    phyError = form.errors.phy;
    if (form.valid) change({ phyIndex });
  }

  function change(part: Partial<PortSettings>): void {
    settings = { ...settings, ...part };
    void app.run(() => app.api.devices.setPortSettings(device.id, settings));
  }

  function changeRate(text: string): void {
    const form = new Form();
    const baudRate = form.read('rate', () =>
      optional(text.replace(/[\s,.']/g, ''), (rate) => parseNumber(rate, 300, 12_000_000)),
    );
    rateError = form.errors.rate;
    if (form.valid) change({ baudRate });
  }
</script>

<details>
  <summary>Port settings</summary>
  <div class="stack">
    <div class="fields">
      <SelectField
        label="Driver"
        options={DRIVERS}
        bind:value={() => settings.driver, (driver) => change({ driver })}
      />
      <Labelled label="Baud rate" error={rateError}>
        {#snippet children(attributes)}
          <input
            {...attributes}
            inputmode="numeric"
            list={ratesId}
            placeholder={FIXED_RATES[settings.driver] ?? 'find out'}
            value={settings.baudRate ?? ''}
            onchange={(event) => changeRate(event.currentTarget.value)}
          />
        {/snippet}
      </Labelled>
      <SelectField
        label="Flow control"
        options={FLOW_CONTROLS}
        hint={settings.flowControl === 'hardware'
          ? 'Not for Sonoff or ESP32 boards: it resets them'
          : undefined}
        bind:value={() => settings.flowControl, (flowControl) => change({ flowControl })}
      />
      {#if settings.driver === 'ti' || (settings.driver === 'auto' && settings.phyIndex !== undefined)}
        <TextField
          label="PHY index"
          hint="Empty: by board and version"
          error={phyError}
          onchange={changePhy}
          bind:value={typedPhy}
        />
      {/if}
      {#if settings.driver === 'commune'}
        <SelectField
          label="Framing"
          options={optionsOf(FRAMING_LABELS)}
          bind:value={() => settings.framing, (framing) => change({ framing })}
        />
        <TextField
          label="Own commune id"
          hint="Two consoles need two"
          error={idError}
          onchange={changeId}
          bind:value={typedId}
        />
      {/if}
    </div>
    {#if !app.status.demo}
      <div>
        <button class="small" onclick={() => app.run(() => app.api.devices.forget(device.id))}>
          Forget this device
        </button>
      </div>
    {/if}
  </div>
  <datalist id={ratesId}>
    {#each USUAL_RATES as rate (rate)}<option value={rate}></option>{/each}
  </datalist>
</details>
