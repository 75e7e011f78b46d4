<!-- A control with its label above it, and its error or hint below. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  interface ControlAttributes {
    id: string;
    'aria-invalid': boolean;
    'aria-describedby': string | undefined;
  }

  interface Props {
    label: string;
    error?: string;
    hint?: string;
    /** How many columns of a `.fields` grid it takes. */
    span?: number;
    children: Snippet<[ControlAttributes]>;
  }

  let { label, error, hint, span = 1, children }: Props = $props();

  const id = $props.id();
  const note = $derived(error ?? hint);
</script>

<div style:grid-column="span {span}">
  <label for={id}>{label}</label>
  {@render children({ id, 'aria-invalid': error !== undefined, 'aria-describedby': note && `${id}-note` })}
  {#if note}<p id="{id}-note" class:error>{note}</p>{/if}
</div>

<style>
  div {
    min-width: 0;
  }

  label,
  p {
    display: block;
    color: var(--muted);
    font-size: 0.75rem;
  }

  label {
    margin-bottom: 0.1875rem;
    font-weight: 550;
  }

  p {
    margin-top: 0.1875rem;
    overflow-wrap: anywhere;
  }

  .error {
    color: var(--bad);
  }
</style>
