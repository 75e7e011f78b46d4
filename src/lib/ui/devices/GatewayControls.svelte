<script lang="ts">
  import { gateway } from '../../codecs/index.js';
  import { Form } from '../../compose/input.js';
  import { formatNrf24Address, parseNrf24Address } from '../../compose/nrf24-address.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import Banner from '../shell/Banner.svelte';

  let { id, status }: { id: number; status: gateway.Status } = $props();

  /** The 2.4 GHz band ends at 2483.5 MHz. */
  const LAST_CHANNEL_IN_BAND = 83;
  const CHANNELS = Array.from(
    { length: gateway.MAX_CHANNEL + 1 },
    (_, channel) => [channel, `${channel} · ${2400 + channel} MHz`] as const,
  );
  const RATES = gateway.RATES_KBPS.map(
    (rate) => [rate, rate < 1000 ? `${rate} kbit/s` : `${rate / 1000} Mbit/s`] as const,
  );
  const CRCS = gateway.CRC_BYTES.map((bytes) => [bytes, ['None', '1 byte', '2 bytes'][bytes]!] as const);
  const POWERS = gateway.POWERS_DBM.map((power) => [power, `${power} dBm`.replace('-', '−')] as const);

  const app = getApp();
  const { tuning, radio } = $derived(status);
  /** What is being typed, until the gateway has taken it. */
  let typed: string | undefined = $state();
  let error: string | undefined = $state();

  function change(part: Partial<gateway.Tuning>): Promise<boolean> {
    return app.run(() => app.api.devices.tune(id, part));
  }

  async function commitAddress(): Promise<void> {
    const form = new Form();
    const address = form.read('address', () => parseNrf24Address(typed ?? ''));
    error = form.errors.address;
    if (address && (await change({ address }))) typed = undefined;
  }

  function restoreDefaults(): void {
    typed = error = undefined;
    void change(gateway.DEFAULT_TUNING);
  }
</script>

{#if radio === 'absent'}
  <Banner tone="bad" inset>
    <p><strong>The board answers, but its nRF24L01+ does not.</strong></p>
    <p>
      Check the wires: VCC to 3.3 V (never 5 V), GND, CE to D9, CSN to D10, MOSI to D11, MISO to D12, SCK to
      D13.
    </p>
  </Banner>
{:else if radio === 'mute'}
  <Banner tone="bad" inset>
    <p><strong>The nRF24L01+ did not send the last frame.</strong></p>
    <p>Check that CE goes to D9 and that the 3.3 V supply is steady, then send again.</p>
  </Banner>
{/if}

<div class="fields">
  <SelectField
    label="Channel"
    options={CHANNELS}
    hint={tuning.channel > LAST_CHANNEL_IN_BAND ? 'Outside the licence-free band' : undefined}
    bind:value={() => tuning.channel, (channel) => change({ channel })}
  />
  <TextField
    label="Address"
    hint="5 bytes, text or hex"
    {error}
    onchange={commitAddress}
    bind:value={() => typed ?? formatNrf24Address(tuning.address), (value) => (typed = value)}
  />
  <SelectField
    label="Data rate"
    options={RATES}
    bind:value={() => tuning.rateKbps, (rateKbps) => change({ rateKbps })}
  />
  <SelectField
    label="CRC"
    options={CRCS}
    hint={tuning.crcBytes === 0 ? 'Damaged frames get through' : undefined}
    bind:value={() => tuning.crcBytes, (crcBytes) => change({ crcBytes })}
  />
  <SelectField
    label="Power"
    options={POWERS}
    bind:value={() => tuning.powerDbm, (powerDbm) => change({ powerDbm })}
  />
</div>

{#if !gateway.equalTunings({ ...tuning, powerDbm: gateway.DEFAULT_TUNING.powerDbm }, gateway.DEFAULT_TUNING)}
  <p class="row">
    <span class="muted">New nodes use other settings, and will not be heard.</span>
    <button class="small" onclick={restoreDefaults}>Use the defaults</button>
  </p>
{/if}
