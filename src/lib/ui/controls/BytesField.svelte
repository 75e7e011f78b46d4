<!-- Bytes to type, with a switch for how they are written. The switch never changes them. -->
<script lang="ts" generics="Format extends string">
  import type { Snippet } from 'svelte';
  import { shorten } from '../../codecs/core/text.js';
  import Segmented from './Segmented.svelte';
  import TextField from './TextField.svelte';

  interface Props {
    label: string;
    value: string;
    format: Format;
    formats: readonly (readonly [format: Format, label: string])[];
    /** Puts `value` into this format and sets `format`, or changes nothing if it cannot show those bytes. */
    reformat: (format: Format) => void;
    switchLabel?: string;
    error?: string;
    hint?: string;
    rows?: number;
    secret?: boolean;
    /** Goes beside the switch. */
    children?: Snippet;
  }

  let {
    label,
    value = $bindable(),
    format = $bindable(),
    formats,
    reformat,
    switchLabel = 'How it is written',
    error,
    hint,
    rows,
    secret,
    children: beside,
  }: Props = $props();

  const PLACEHOLDER_CHARACTERS = 200;

  const content = $derived(`${format} ${value}`);
  /** It differs from `format` while it cannot show the bytes. Other content ends that. */
  let chosen: Format = $derived((void content, format));
  const isKept = $derived(chosen !== format);
  const nameOf = (wanted: Format): string => formats.find(([other]) => other === wanted)![1];

  function choose(wanted: Format): void {
    if (wanted !== format) reformat(wanted);
    chosen = wanted;
  }

  function type(text: string | undefined = ''): void {
    const typedIn = chosen;
    value = text;
    format = typedIn;
  }
</script>

<TextField
  {label}
  {rows}
  {secret}
  {error}
  placeholder={isKept && !secret ? shorten(value, PLACEHOLDER_CHARACTERS) : undefined}
  hint={isKept
    ? `These bytes cannot be shown as ${chosen === 'json' ? 'JSON' : chosen}. They are kept and sent as they are, until you type here. To edit them, choose ${nameOf(format)}`
    : hint}
  bind:value={() => (isKept ? '' : value), type}
/>
<div class="row spread">
  <Segmented label={switchLabel} options={formats} bind:value={() => chosen, choose} />
  {@render beside?.()}
</div>
