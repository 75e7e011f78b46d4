<!-- A modal form. It is open for as long as it exists. -->
<script lang="ts">
  import { type Snippet, untrack } from 'svelte';

  interface Props {
    title: string;
    /** The label of the button that submits it. */
    action: string;
    disabled?: boolean;
    /** For what cannot be undone. The focus then starts on Cancel. */
    grave?: boolean;
    onsubmit: () => void;
    oncancel: () => void;
    children: Snippet;
  }

  let { title, action, disabled = false, grave = false, onsubmit, oncancel, children }: Props = $props();

  const id = $props.id();
  let dialog: HTMLDialogElement;
  let cancel: HTMLElement;

  $effect(() => {
    const opener = document.activeElement;
    dialog.showModal();
    if (untrack(() => grave)) cancel.focus();
    return () => queueMicrotask(() => opener instanceof HTMLElement && opener.focus());
  });

  function instead(event: Event, handle: () => void): void {
    event.preventDefault();
    handle();
  }
</script>

<dialog
  class="card"
  aria-labelledby={id}
  bind:this={dialog}
  oncancel={(event) => instead(event, oncancel)}
  onclose={oncancel}
>
  <form class="stack" onsubmit={(event) => instead(event, onsubmit)}>
    <h2 {id}>{title}</h2>
    {@render children()}
    <div class="row">
      <button class="primary" class:grave type="submit" {disabled}>{action}</button>
      <button type="button" bind:this={cancel} onclick={oncancel}>Cancel</button>
    </div>
  </form>
</dialog>

<style>
  dialog {
    width: 27rem;
    padding: 1.25rem;
    color: inherit;
    box-shadow: 0 12px 40px #0005;
    overflow-wrap: anywhere;
  }

  dialog::backdrop {
    background: #0007;
  }

  h2 {
    font-size: 1.0625rem;
  }
</style>
