<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    tone: 'info' | 'warn' | 'bad';
    /** Inside a card, rather than across the page. */
    inset?: boolean;
    children: Snippet;
    actions?: Snippet;
  }

  let { tone, inset = false, children, actions }: Props = $props();
</script>

<div class="banner {tone}" class:inset role={tone === 'bad' ? 'alert' : 'status'}>
  <div class="text">{@render children()}</div>
  {#if actions}<div class="row">{@render actions()}</div>{/if}
</div>

<style>
  .banner {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0.25rem 1rem;
    padding: 0.3125rem 0.875rem;
    border-bottom: 1px solid var(--line);
    background: var(--selected);
  }

  .text {
    flex: 1 1 12rem;
    min-width: 0;
    overflow-wrap: anywhere;
  }

  .inset {
    gap: 0.625rem 1rem;
    padding: 0.625rem 0.75rem;
    border: 0;
    border-radius: var(--radius);
  }

  .warn {
    background: var(--warn-tint);
  }

  .bad {
    background: var(--bad-tint);
  }

  .bad :global(strong) {
    color: var(--bad);
  }

  @media (width < 34rem) {
    .banner:not(.inset) {
      column-gap: 0.5rem;
      padding-inline: 0.75rem;
      font-size: 0.8125rem;
    }
  }
</style>
