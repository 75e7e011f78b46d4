<script lang="ts">
  import CopyButton from '../controls/CopyButton.svelte';
  import { optionsOf } from '../controls/options.js';
  import { SYSTEMS, type System, type Trouble, stepsFor, systemOf } from './steps.js';

  let { trouble }: { trouble: Trouble } = $props();

  let system: System = $state(systemOf(navigator.userAgent));
</script>

<div class="stack">
  <label class="row">
    <strong>What to try on</strong>
    <select bind:value={system}>
      {#each optionsOf(SYSTEMS) as [value, name] (value)}<option {value}>{name}</option>{/each}
    </select>
  </label>
  <ol>
    {#each stepsFor(trouble, system) as { text, command } (text)}
      <li>
        {text}
        {#if command}
          <div class="command"><code class="mono">{command}</code><CopyButton text={command} /></div>
        {/if}
      </li>
    {/each}
  </ol>
</div>

<style>
  select {
    width: auto;
  }

  ol {
    display: grid;
    gap: 0.5rem;
    margin: 0;
    padding-left: 1.25rem;
  }

  .command {
    display: flex;
    align-items: center;
    justify-content: space-between;
    gap: 0.5rem;
    margin-top: 0.25rem;
    padding: 0.25rem 0.25rem 0.25rem 0.5rem;
    border: 1px solid var(--line);
    border-radius: 0.375rem;
    background: var(--page);
  }

  code {
    font-size: 0.75rem;
    overflow-wrap: anywhere;
  }
</style>
