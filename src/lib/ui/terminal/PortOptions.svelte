<script lang="ts">
  import type { TerminalSettings } from '../../../worker/api.js';
  import { Form, parseNumber } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import Labelled from '../controls/Labelled.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import { optionsOf } from '../controls/options.js';

  type Options = TerminalSettings['port'];

  const USUAL_RATES = [9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600, 1_000_000];
  const FLOW = optionsOf({ none: 'None', hardware: 'RTS/CTS' });
  const format = ({ dataBits, parity, stopBits }: Omit<Options, 'baudRate' | 'flowControl'>): string =>
    `${dataBits}${parity[0]!.toUpperCase()}${stopBits}`;
  const FORMATS = new Map(
    ([8, 7] as const).flatMap((dataBits) =>
      (['none', 'even', 'odd'] as const).flatMap((parity) =>
        ([1, 2] as const).map((stopBits) => [
          format({ dataBits, parity, stopBits }),
          { dataBits, parity, stopBits },
        ]),
      ),
    ),
  );

  const app = getApp();
  const rates = $props.id();
  const { port } = $derived(app.status.terminal.settings);
  const baudRate = $derived(port.baudRate);
  let typed: string = $derived(String(baudRate));
  let error: string | undefined = $state();

  function change(part: Partial<Options> | undefined): void {
    void app.run(() => app.api.terminal.configure({ port: { ...port, ...part } }));
  }

  function commitRate(): void {
    const form = new Form();
    const rate = form.read('rate', () => parseNumber(typed, 1, 100_000_000));
    error = form.errors.rate;
    if (rate) change({ baudRate: rate });
  }
</script>

<Labelled label="Baud rate" {error}>
  {#snippet children(attributes)}
    <input
      {...attributes}
      class="mono"
      inputmode="numeric"
      list={rates}
      onchange={commitRate}
      bind:value={typed}
    />
  {/snippet}
</Labelled>
<datalist id={rates}>
  {#each USUAL_RATES as value (value)}<option {value}></option>{/each}
</datalist>
<SelectField
  label="Bits"
  options={[...FORMATS.keys()].map((name) => [name, name] as const)}
  bind:value={() => format(port), (name) => change(FORMATS.get(name))}
/>
<SelectField
  label="Flow control"
  options={FLOW}
  bind:value={() => port.flowControl, (flowControl) => change({ flowControl })}
/>

<style>
  input {
    width: 7rem;
  }
</style>
