<script lang="ts">
  import type { LogEntry } from '../../../worker/api.js';
  import { when } from '../when.js';

  let { entries }: { entries: LogEntry[] } = $props();

  const OUTCOMES = { done: '', failed: 'Failed', unknown: 'Outcome not known' };
</script>

<ul class="rows" aria-label="Log">
  {#each entries as { timeMs, action, operator, outcome, detail }, i (i)}
    <li>
      <p>
        {action}
        {#if outcome !== 'done'}<span class="tag bad">{OUTCOMES[outcome]}</span>{/if}
      </p>
      <p class="muted small">
        {when(timeMs)} · by <span class="mono">{operator}</span>{detail ? ` · ${detail}` : ''}
      </p>
    </li>
  {:else}
    <li class="muted">Nothing has been changed from this browser.</li>
  {/each}
</ul>

<style>
  .small,
  .mono {
    font-size: 0.75rem;
  }
</style>
