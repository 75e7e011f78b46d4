<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import { nameOf } from '../file-name.js';
  import DemoButton from '../shell/DemoButton.svelte';
  import Empty from '../shell/Empty.svelte';
  import MapPanes from './MapPanes.svelte';

  const app = getApp();
  const { id, frames } = $derived(app.status.capture);
  const listening = $derived(app.status.devices.some(({ state }) => state === 'connected'));
</script>

{#if frames > 0}
  <div class="stack">
    {#key id}<MapPanes />{/key}
  </div>
{:else}
  <Empty title="Nothing to map yet">
    The map shows the devices in a capture, and who talks to whom.
    {listening ? 'They appear as their frames come.' : 'Connect a radio, or open a file.'}
    {#snippet actions()}
      {#if !listening}<a class="button primary" href={resolve('/')}>Set up a device</a>{/if}
      <FileButton
        label="Open…"
        testId="open-capture"
        onfile={(file) => app.run(() => app.api.captures.file.open(file, nameOf(file)))}
      />
      <DemoButton stay />
    {/snippet}
  </Empty>
{/if}

<style>
  .stack {
    gap: 0.625rem;
  }
</style>
