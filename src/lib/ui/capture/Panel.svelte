<!-- A strip above the frame list that a button opens. Escape closes it, and gives the focus back. -->
<script lang="ts">
  import { type Snippet, onMount } from 'svelte';

  let { label, onclose, children }: { label: string; onclose: () => void; children: Snippet } = $props();

  const opener = document.activeElement;
  let panel: HTMLElement;

  // On a return to the page with the panel still open, the focus is not its to take.
  onMount(() => void (opener?.matches('button') && (panel.querySelector('textarea') ?? panel).focus()));

  function keyPressed({ key }: KeyboardEvent): void {
    if (key !== 'Escape') return;
    if (opener instanceof HTMLElement) opener.focus();
    onclose();
  }
</script>

<!-- svelte-ignore a11y_no_noninteractive_element_interactions -->
<section class="stack" aria-label={label} tabindex="-1" bind:this={panel} onkeydown={keyPressed}>
  {@render children()}
</section>

<style>
  section {
    flex: none;
    gap: 0.5rem;
    max-height: 50vh;
    padding: 0.625rem 0.75rem;
    overflow: auto;
    border-bottom: 1px solid var(--line);
    background: var(--raised);
    outline-offset: -2px;
  }
</style>
