<script lang="ts">
  import { printable } from '../../codecs/core/text.js';
  import { nodeLink } from '../../codecs/index.js';
  import { describeValue } from '../../codecs/node-link/settings.js';
  import { escapesIn, rangeOf } from '../../compose/setting-draft.js';
  import Labelled from '../controls/Labelled.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';

  interface Props {
    setting: nodeLink.Setting;
    /** As the node gave it. */
    stored: Uint8Array;
    text: string;
    error?: string;
  }

  let { setting, stored, text = $bindable(), error }: Props = $props();

  const { TYPE } = nodeLink;
  const label = $derived(printable(setting.label || setting.key));
  const secret = $derived(nodeLink.hasFlag(setting, 'secret'));
  const [escape] = $derived(escapesIn(setting, stored).keys());
  const hint = $derived(
    [
      printable(rangeOf(setting) ?? ''),
      escape && `${escape} stands for a control character`,
      nodeLink.hasFlag(setting, 'mayCutLink') && 'May cut the link',
    ]
      .filter(Boolean)
      .join('. ') || undefined,
  );
  const options = $derived.by((): [string, string][] | undefined => {
    const names = { [TYPE.bool]: ['Off', 'On'], [TYPE.choice]: nodeLink.choicesOf(setting) }[setting.type];
    const choices = names?.map((name, i): [string, string] => [String(i), printable(name)]);
    return choices && secret ? [['', 'As it is'], ...choices] : choices;
  });
</script>

<div>
  <code class="muted">{printable(setting.key)}</code>
  {#if !nodeLink.isWritable(setting)}
    <Labelled {label} hint="Read-only">
      {#snippet children(attributes)}
        <input {...attributes} class="mono" readonly value={secret ? describeValue(setting, stored) : text} />
      {/snippet}
    </Labelled>
  {:else if options}
    <SelectField {label} {options} {hint} {error} bind:value={text} />
  {:else}
    <TextField
      {secret}
      {label}
      {hint}
      {error}
      placeholder={secret ? `secret, ${describeValue(setting, stored)}` : undefined}
      bind:value={text}
    />
  {/if}
</div>

<style>
  div {
    min-width: 0;
  }

  code {
    float: right;
    max-width: 100%;
    margin-left: 0.5rem;
    font-size: 0.75rem;
    overflow-wrap: anywhere;
  }
</style>
