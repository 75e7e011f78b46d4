<!-- The browser has a chooser for serial ports and another for plain USB devices, and may have either alone. -->
<script lang="ts">
  import { getApp } from '../app.svelte.js';

  let { primary = false }: { primary?: boolean } = $props();

  const app = getApp();
</script>

{#if app.hasSerial}<button class:primary onclick={() => app.chooseDevice()}>Add a device…</button>{/if}
{#if app.hasUsb}
  <button class:primary={primary && !app.hasSerial} onclick={() => app.chooseDevice('usb')}>
    Add a CC2531 or ATUSB…
  </button>
{/if}
