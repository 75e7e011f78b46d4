<script lang="ts">
  import type { DatasetSource } from '../../../worker/api.js';
  import { thread, wpan } from '../../codecs/index.js';
  import { Form } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { channelOptions } from '../devices/labels.js';
  import { describeNetwork } from './labels.js';

  interface Props {
    id: number;
    onsubmit: (source: DatasetSource) => void;
    oncancel?: () => void;
  }

  let { id, onsubmit, oncancel }: Props = $props();

  const CHANNELS = channelOptions(wpan.CHANNELS_2_4_GHZ);

  const app = getApp();
  let chosen: DatasetSource['kind'] = $state('pasted');
  let text: string = $state('');
  let name: string = $state('Framedeck');
  let channel: number = $state(15);
  let chosenBoard: number | undefined = $state();
  let submitted: boolean = $state(false);

  const others = $derived(
    app.status.devices.flatMap((device): [number, string][] =>
      device.id !== id && device.state === 'connected' && device.board?.network
        ? [[device.id, `${describeNetwork(device.board.network)} (${device.name})`]]
        : [],
    ),
  );
  const deviceId = $derived((others.find(([other]) => other === chosenBoard) ?? others[0])?.[0]);
  const kinds: [DatasetSource['kind'], string][] = $derived([
    ['pasted', 'Paste'],
    ['new', 'Make new'],
    ...(others.length > 0 ? [['board', 'From a board'] as ['board', string]] : []),
  ]);
  const kind = $derived(kinds.some(([offered]) => offered === chosen) ? chosen : 'pasted');
  const { errors, pasted } = $derived.by(() => {
    const form = new Form();
    // Only to check the name. The worker makes the real one.
    form.read('new', () =>
      thread.createDataset({ name: name.trim(), channel }, (length) => new Uint8Array(length)),
    );
    return {
      pasted: form.read('pasted', () => thread.decodeDataset(thread.parseDataset(text))),
      errors: form.errors,
    };
  });

  function submit(event: Event): void {
    event.preventDefault();
    submitted = true;
    if (errors[kind]) return;
    if (kind === 'pasted') onsubmit({ kind, text });
    else if (kind === 'new') onsubmit({ kind, name: name.trim(), channel });
    else onsubmit({ kind, deviceId: deviceId! });
  }
</script>

<form class="stack" onsubmit={submit}>
  <h3>Put it on a Thread network</h3>
  <Segmented
    label="Where its dataset comes from"
    options={kinds}
    bind:value={() => kind, (value) => (chosen = value)}
  />
  {#if kind === 'pasted'}
    <TextField
      label="Dataset"
      rows={3}
      placeholder="0e080000000000010000000300000f35…"
      error={submitted || text.trim() ? errors.pasted : undefined}
      hint={pasted
        ? describeNetwork(pasted)
        : 'In Home Assistant: “Active dataset TLVs”, in the information on your Thread network'}
      bind:value={text}
    />
  {:else if kind === 'new'}
    <div class="fields">
      <TextField
        label="Network name"
        hint="Keys and ids are made at random"
        error={errors.new}
        bind:value={name}
      />
      <SelectField label="Channel" options={CHANNELS} bind:value={channel} />
    </div>
  {:else}
    <div>
      <SelectField
        label="Network"
        options={others}
        bind:value={() => deviceId, (value) => (chosenBoard = value)}
      />
    </div>
  {/if}
  <div class="row">
    <button class="primary" type="submit">Write and start</button>
    {#if oncancel}<button type="button" onclick={oncancel}>Cancel</button>{/if}
  </div>
  <p class="muted">This path is not signed: whoever has the board’s cable can read its key and change it.</p>
</form>

<style>
  h3 {
    margin: 0 0 -0.375rem;
    font-size: inherit;
  }
</style>
