<script lang="ts">
  import type { DeviceStatus } from '../../../worker/api.js';
  import Banner from '../shell/Banner.svelte';

  let { device, inset = false }: { device: DeviceStatus; inset?: boolean } = $props();
</script>

{#if device.slowLine}
  <Banner tone="warn" {inset}>
    <strong>
      At {device.baudRate} baud, {inset ? 'its line' : `the line to ${device.name}`} is slower than the air.
    </strong>
    On a busy channel, a frame that was not seen may still have been sent.
    {#if inset}Firmware built for 460800 baud or more does better.{/if}
  </Banner>
{/if}
