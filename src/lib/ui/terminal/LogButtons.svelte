<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import { download, timeStamp } from '../download.js';
  import { logOf } from './log.js';

  /** `hex` saves the line's bytes, in place of the text or the conversation. */
  let { hex }: { hex: boolean } = $props();

  const app = getApp();
  const { terminalPrefs: prefs } = app;
  const { first, next } = $derived(app.status.terminal.log);
  let keepKeys: boolean = $state(false);

  async function save(): Promise<void> {
    const log = await app.api.terminal.log();
    download(
      new Blob([logOf(log, { ...prefs.look, hex, keepKeys })]),
      `framedeck_terminal_${timeStamp()}.log`,
    );
    await app.api.terminal.markSaved(log.next);
  }
</script>

<button class="small" onclick={() => app.api.terminal.clear()}>Clear</button>
<button class="small" disabled={first === next} onclick={() => app.run(save)}>Save the log</button>
<label class="check" title="Otherwise, setup codes and keys are masked in the log">
  <input type="checkbox" bind:checked={keepKeys} /> with keys
</label>
