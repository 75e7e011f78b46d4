<!-- What a page shows when it has nothing: why, and what to do next. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  let { title, children, actions }: { title: string; children: Snippet; actions?: Snippet } = $props();
</script>

<div class="empty">
  <h2>{title}</h2>
  <p class="muted">{@render children()}</p>
  {#if actions}<div class="row">{@render actions()}</div>{/if}
</div>

<style>
  .empty {
    display: grid;
    flex: 1;
    place-content: center;
    justify-items: center;
    gap: 0.5rem;
    padding: 2.5rem 1rem;
    text-align: center;
  }

  h2 {
    font-size: 1.125rem;
  }

  p {
    max-width: 30rem;
    overflow-wrap: anywhere;
  }

  .row {
    justify-content: center;
    margin-top: 0.75rem;
  }
</style>
