<script lang="ts">
  import { hexNumber } from '../../codecs/core/hex.js';
  import { wpan } from '../../codecs/index.js';
  import { withCommand, withType } from '../../compose/mac-draft.js';
  import { choosesKey } from '../../compose/security-draft.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import PayloadField from './PayloadField.svelte';
  import SecurityFields from './SecurityFields.svelte';
  import SourceWarning from './SourceWarning.svelte';

  const TYPES = optionsOf({
    data: 'Data',
    command: 'Command',
    beacon: 'Beacon',
    ack: 'Ack',
    multipurpose: 'Multipurpose',
  });
  const VERSIONS = ([2003, 2006, 2015] as const).map((version) => [version, String(version)] as const);
  const COMMAND_NAMES = wpan.FIELDS.command.names!;

  const { composer } = getApp();
  const { errors, security } = $derived(composer.composed);
  const { type, version, commandId } = $derived(composer.mac);
  const commands = $derived(
    [...Object.keys(COMMAND_NAMES).map(Number), ...(commandId in COMMAND_NAMES ? [] : [commandId])].map(
      (id) => [id, `${COMMAND_NAMES[id] ?? 'Command'} (${hexNumber(id, 2)})`] as const,
    ),
  );
</script>

<div class="fields">
  <SelectField
    label="Type"
    options={TYPES}
    bind:value={() => type, (next) => (composer.mac = withType(composer.mac, next))}
  />
  <SelectField label="Version" options={VERSIONS} error={errors.version} bind:value={composer.mac.version} />
  <TextField
    label="Sequence number"
    placeholder={version === 2015 ? 'suppressed' : ''}
    error={errors.sequence}
    bind:value={composer.mac.sequence}
  />
</div>

<div class="addresses">
  <TextField
    label="Destination PAN"
    placeholder="none"
    error={errors.dstPan}
    bind:value={composer.mac.dstPan}
  />
  <TextField
    label="Destination address"
    placeholder="none"
    error={errors.dst}
    bind:value={composer.mac.dst}
  />
  <TextField
    label="Source PAN"
    placeholder={composer.mac.dstPan && composer.mac.src ? 'the same' : 'none'}
    error={errors.srcPan}
    bind:value={composer.mac.srcPan}
  />
  {#if choosesKey(composer.mac.security)}
    <TextField
      label="Source address"
      placeholder="this browser’s"
      hint="Leave it empty, so that no nonce repeats"
      error={errors.src}
      bind:value={composer.mac.securedSrc}
    />
  {:else}
    <TextField
      label="Source address"
      placeholder="none"
      hint="Hex: 4 digits for short, 16 for extended"
      error={errors.src}
      bind:value={composer.mac.src}
    />
  {/if}
</div>

<div class="row">
  <label class="check"><input type="checkbox" bind:checked={composer.mac.ackRequest} /> Ask for an ack</label>
  <label class="check"><input type="checkbox" bind:checked={composer.mac.pending} /> Frame pending</label>
</div>

{#if type === 'command'}
  <div class="fields">
    <SelectField
      label="Command"
      span={2}
      options={commands}
      bind:value={() => commandId, (id) => (composer.mac = withCommand(composer.mac, id))}
    />
    {#each wpan.commandParameters(commandId) as { key, field, optional } (key)}
      <TextField
        label={field.label}
        placeholder={optional ? 'none' : field.type === 'dec' ? '' : 'hex'}
        error={errors[key]}
        bind:value={composer.mac.parameters[key]}
      />
    {/each}
  </div>
{:else if type === 'beacon' && version < 2015}
  <div class="fields">
    <TextField label="Beacon order" error={errors.beaconOrder} bind:value={composer.mac.beaconOrder} />
    <TextField
      label="Superframe order"
      error={errors.superframeOrder}
      bind:value={composer.mac.superframeOrder}
    />
  </div>
  <div class="row">
    <label class="check">
      <input type="checkbox" bind:checked={composer.mac.panCoordinator} /> PAN coordinator
    </label>
    <label class="check">
      <input type="checkbox" bind:checked={composer.mac.associationPermit} /> Open to joining
    </label>
  </div>
{/if}

{#if version === 2015}
  <div class="ies">
    <TextField
      label="Header IEs"
      rows={2}
      placeholder="1a: 05 00 35 0c"
      hint="A line each: id, colon, content"
      error={errors.headerIes}
      bind:value={composer.mac.headerIes}
    />
    <TextField
      label="Payload IEs"
      rows={2}
      hint="Terminators are added"
      error={errors.payloadIes}
      bind:value={composer.mac.payloadIes}
    />
  </div>
{/if}

<PayloadField error={errors.payload} bind:draft={composer.mac} />

<SecurityFields bind:draft={composer.mac.security} />
{#if security && !security.fromOwn}<SourceWarning source={security.source} />{/if}

<style>
  .addresses,
  .ies {
    display: grid;
    grid-template-columns: minmax(0, 7.5rem) minmax(0, 1fr);
    gap: 0.75rem;
  }

  .ies {
    grid-template-columns: 1fr 1fr;
  }
</style>
