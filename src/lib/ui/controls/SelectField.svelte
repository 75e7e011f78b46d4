<script lang="ts" generics="Value">
  import Labelled from './Labelled.svelte';

  interface Props {
    label: string;
    value: Value;
    options: readonly (readonly [value: Value, label: string])[];
    error?: string;
    hint?: string;
    span?: number;
    disabled?: boolean;
  }

  let { label, value = $bindable(), options, error, hint, span, disabled }: Props = $props();
</script>

<Labelled {label} {error} {hint} {span}>
  {#snippet children(attributes)}
    <select {...attributes} {disabled} bind:value>
      {#each options as [option, text] (option)}
        <option value={option}>{text}</option>
      {/each}
    </select>
  {/snippet}
</Labelled>
