<!-- What to know before a port is opened, and after it has closed. -->
<script lang="ts">
  import type { DeviceStatus } from '../../../worker/api.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import { IN_USE_WARNING } from './labels.js';

  let { device }: { device: DeviceStatus } = $props();

  const app = getApp();
</script>

{#if app.sharesPorts && device.mayBeInUse && (device.state === 'idle' || device.state === 'failed')}
  <Banner tone="warn" inset>
    {#if app.leftClosed === device.id && device.state === 'idle'}<p>
        You chose this one. It has not been opened yet.
      </p>{/if}
    <p><strong>Is another program using this stick?</strong> {IN_USE_WARNING}</p>
  </Banner>
{/if}
{#if device.unsentBytes}
  <Banner tone="warn" inset>
    <strong>Up to {count(device.unsentBytes, 'byte')} may not have left.</strong>
    The port closed before it was certain that the device had read all that was sent.
  </Banner>
{/if}
