<script lang="ts">
  import { getApp } from '../app.svelte.js';

  const LINES = [
    ['dataTerminalReady', 'DTR'],
    ['requestToSend', 'RTS'],
  ] as const;

  const app = getApp();
  const { signals, settings } = $derived(app.status.terminal);
</script>

<div class="row" role="group" aria-label="Control lines">
  {#each LINES as [line, name] (line)}
    {@const isAutomatic = line === 'requestToSend' && settings.port.flowControl === 'hardware'}
    <button
      aria-pressed={signals[line]}
      disabled={isAutomatic}
      title={isAutomatic ? 'Flow control drives it' : undefined}
      onclick={() => app.run(() => app.api.terminal.setSignals({ [line]: !signals[line] }))}
    >
      {name}
    </button>
  {/each}
  <button onclick={() => app.run(() => app.api.terminal.sendBreak())}>Break</button>
</div>

<style>
  [aria-pressed='true'] {
    border-color: var(--accent);
    background: var(--selected);
  }
</style>
