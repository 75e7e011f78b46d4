<script lang="ts">
  import { parseHex } from '../../codecs/core/hex.js';
  import { encodeText } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import { optionsOf } from '../controls/options.js';
  import Prompt from './Prompt.svelte';
  import Screen from './Screen.svelte';
  import { LINE_ENDINGS } from './habits.svelte.js';

  let { isOpen }: { isOpen: boolean } = $props();

  const ENDINGS = optionsOf({ crlf: 'CR LF', cr: 'CR', lf: 'LF', none: 'None' });

  const app = getApp();
  const { habits } = app;
  const ending = $derived(LINE_ENDINGS[habits.lineEnding]);

  async function enter(line: string): Promise<void> {
    await app.api.terminal.write(habits.look.hex ? parseHex(line) : encodeText(line + ending));
  }

  function type(keys: string): void {
    if (!isOpen || habits.look.hex) return;
    void app.run(() => app.api.terminal.write(encodeText(keys.replaceAll('\r', ending || '\r'))));
  }
</script>

<Screen {isOpen} onkeys={type} />
<div class="prompt">
  {#if habits.look.hex}
    <Prompt label="Bytes" live={isOpen} placeholder="7e 01 ff" onenter={enter} />
  {:else}
    <Prompt
      label="Line"
      live={isOpen}
      hint="Or type in the screen itself. Shift+Tab leaves it"
      onenter={enter}
    >
      <SelectField label="Line ending" options={ENDINGS} bind:value={habits.lineEnding} />
    </Prompt>
  {/if}
</div>

<style>
  .prompt {
    padding: 0.5rem 0.875rem;
    border-top: 1px solid var(--line);
    background: var(--surface);
  }
</style>
