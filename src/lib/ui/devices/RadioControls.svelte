<script lang="ts">
  import type { DeviceStatus, RadioSettings } from '../../../worker/api.js';
  import { formatEui64, hexNumber } from '../../codecs/core/hex.js';
  import { Form, optional, parseExtendedAddress, parseHexNumber, parseNumber } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import Banner from '../shell/Banner.svelte';
  import { channelOptions } from './labels.js';

  let { id, radio }: { id: number; radio: NonNullable<DeviceStatus['radio']> } = $props();

  type Typed = 'powerDbm' | 'pan' | 'shortAddress' | 'extendedAddress';

  const MODES = optionsOf({ sniff: 'Sniff', node: 'Act as a node' });
  const PARSERS: { [Key in Typed]: (text: string) => RadioSettings[Key] } = {
    powerDbm: (text) => parseNumber(text.replace(/dbm\s*$/i, ''), -40, 20),
    pan: (text) => parseHexNumber(text, 4),
    shortAddress: (text) => parseHexNumber(text, 4),
    extendedAddress: (text) => optional(text, parseExtendedAddress),
  };

  const app = getApp();
  const { settings } = $derived(radio);
  const onlyListens = $derived(radio.info.cannotTransmit !== undefined && settings.mode === 'sniff');
  const modeHints = $derived({
    sniff: radio.info.caveat ? 'Acks nothing' : 'Hears all, acks nothing',
    node: 'Hears and acks its own',
  });
  /** What is being typed, until the radio has taken it. After that, a field shows what the radio reports. */
  const typed: Partial<Record<Typed, string>> = $state({});
  const errors: Partial<Record<Typed, string>> = $state({});
  const reported: Record<Typed, string> = $derived({
    powerDbm: String(settings.powerDbm ?? ''),
    pan: hexNumber(settings.pan, 4),
    shortAddress: hexNumber(settings.shortAddress, 4),
    extendedAddress: formatEui64(settings.extendedAddress ?? radio.info.eui64 ?? 0n),
  });

  function change(part: Partial<RadioSettings>): Promise<boolean> {
    return app.run(() => app.api.devices.configure(id, part));
  }

  async function commit(key: Typed): Promise<void> {
    const form = new Form();
    const value = form.read(key, () => PARSERS[key](typed[key] ?? ''));
    errors[key] = form.errors[key];
    if (form.valid && (await change({ [key]: value }))) typed[key] = undefined;
  }
</script>

{#snippet text(key: Typed, label: string, span: number = 1)}
  <TextField
    {label}
    {span}
    disabled={onlyListens}
    hint={onlyListens ? 'It cannot send' : undefined}
    error={errors[key]}
    onchange={() => commit(key)}
    bind:value={() => typed[key] ?? reported[key], (value) => (typed[key] = value)}
  />
{/snippet}

<div class="fields">
  {#if radio.info.channels.length > 0}
    <SelectField
      label="Channel"
      options={channelOptions(radio.info.channels)}
      bind:value={() => settings.channel, (channel) => change({ channel })}
    />
  {/if}
  <SelectField
    label="Mode"
    options={MODES}
    disabled={onlyListens}
    hint={onlyListens ? 'It can only listen' : modeHints[settings.mode]}
    bind:value={() => settings.mode, (mode) => change({ mode })}
  />
  {@render text('powerDbm', 'Power (dBm)')}
</div>
{#if settings.mode === 'node'}
  <div class="fields">
    {@render text('pan', 'PAN')}
    {@render text('shortAddress', 'Short address')}
    {@render text('extendedAddress', 'Extended address', 2)}
  </div>
{/if}
{#if radio.info.caveat}<Banner tone="warn" inset>{radio.info.caveat}</Banner>{/if}
