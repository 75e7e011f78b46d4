<script lang="ts">
  import Labelled from './Labelled.svelte';

  interface Props {
    label: string;
    value: string | undefined;
    error?: string;
    hint?: string;
    placeholder?: string;
    span?: number;
    disabled?: boolean;
    /** Makes it a text area. */
    rows?: number;
    /** Shows the text only while it is being typed. */
    secret?: boolean;
    /** Called when the user leaves the field or presses Enter, if it has changed. */
    onchange?: () => void;
  }

  let {
    label,
    value = $bindable(),
    error,
    hint,
    placeholder,
    span,
    disabled,
    rows,
    secret = false,
    onchange,
  }: Props = $props();

  const plain = { class: 'mono', autocomplete: 'off', autocapitalize: 'off', spellcheck: false } as const;
</script>

<Labelled {label} {error} {hint} {span}>
  {#snippet children(attributes)}
    {#if rows}
      <textarea {...attributes} {...plain} {disabled} {placeholder} {rows} {onchange} bind:value></textarea>
    {:else}
      <input {...attributes} {...plain} class:secret {disabled} {placeholder} {onchange} bind:value />
    {/if}
  {/snippet}
</Labelled>

<style>
  /* Not a password field, which the browser would offer to store. */
  .secret:not(:focus, :placeholder-shown) {
    -webkit-text-security: disc;
  }
</style>
