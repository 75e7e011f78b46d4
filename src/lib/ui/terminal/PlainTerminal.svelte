<script lang="ts">
  import { untrack } from 'svelte';
  import { encodeText } from '../../codecs/core/text.js';
  import { HEX, type ByteFormat, lineEndedBy, reformat } from '../../compose/byte-formats.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import { optionsOf } from '../controls/options.js';
  import Prompt from './Prompt.svelte';
  import Screen from './Screen.svelte';
  import { LINE_ENDINGS } from './terminal-prefs.svelte.js';

  let { isOpen }: { isOpen: boolean } = $props();

  const ENDINGS = optionsOf({ crlf: 'CR LF', cr: 'CR', lf: 'LF', none: 'None' });

  const app = getApp();
  const { terminalPrefs: prefs } = app;
  const ending = $derived(LINE_ENDINGS[prefs.lineEnding]);
  let line: string = $state('');
  /** The prompt follows the screen, but stays in hex while it holds bytes that are no line. */
  let inHex: boolean = $state(prefs.look.hex);
  /** A line that fails comes back, so its format must not change meanwhile. */
  let writes: number = $state(0);
  const isEmpty = $derived(line === '');

  const byteFormatOf = (hex: boolean): ByteFormat => (hex ? HEX : lineEndedBy(ending));

  $effect(() => {
    const { hex } = prefs.look;
    if (hex === inHex || writes > 0) return;
    const reformatted = isEmpty ? '' : untrack(() => reformat(line, byteFormatOf(inHex), byteFormatOf(hex)));
    if (reformatted !== undefined) [line, inHex] = [reformatted, hex];
  });

  async function enter(entered: string): Promise<void> {
    writes++;
    try {
      await app.api.terminal.write(byteFormatOf(inHex).parse(entered));
    } catch (error) {
      line ||= entered;
      throw error;
    } finally {
      writes--;
    }
  }

  function type(keys: string): void {
    if (!isOpen || prefs.look.hex) return;
    void app.run(() => app.api.terminal.write(encodeText(keys.replaceAll('\r', ending || '\r'))));
  }
</script>

<Screen {isOpen} onkeys={type} />
<div class="prompt">
  {#if inHex}
    <Prompt
      label="Bytes"
      live={isOpen}
      placeholder="7e 01 ff"
      hint={prefs.look.hex
        ? undefined
        : 'These bytes cannot be shown as a line with its ending, so they stay in hex'}
      onenter={enter}
      bind:line
    />
  {:else}
    <Prompt
      label="Line"
      live={isOpen}
      hint="Or type in the screen itself. Shift+Tab leaves it"
      onenter={enter}
      bind:line
    >
      <SelectField label="Line ending" options={ENDINGS} bind:value={prefs.lineEnding} />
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
