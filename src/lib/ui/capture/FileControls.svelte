<script lang="ts">
  import type { CaptureStatus } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import { optionsOf } from '../controls/options.js';

  let { file }: { file: NonNullable<CaptureStatus['file']> } = $props();

  const FOOTERS = optionsOf({ fcs16: 'FCS-16', fcs32: 'FCS-32', cc24xx: 'CC24xx status', none: 'None' });

  const { captures } = getApp().api;
</script>

<button onclick={() => captures.file.close()}>{file.progress === undefined ? 'Close' : 'Cancel'}</button>
{#if file.progress !== undefined}<progress aria-label="Reading the file" value={file.progress}
  ></progress>{/if}
{#if file.layout}
  {@const { footer, lengthByte } = file.layout}
  <label class="inline" title="This file does not say what its frames end in">
    <span class="muted">Footer</span>
    <select bind:value={() => footer, (footer) => captures.file.setLayout({ footer, lengthByte })}>
      {#each FOOTERS as [value, label] (value)}<option {value}>{label}</option>{/each}
    </select>
  </label>
  <label class="inline" title="Each frame has the PHY’s length byte before it">
    <input
      type="checkbox"
      bind:checked={() => lengthByte, (lengthByte) => captures.file.setLayout({ footer, lengthByte })}
    />
    <span class="muted">Length byte</span>
  </label>
{/if}
