<script lang="ts">
  import type { DeviceStatus } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import { ABSENCE_LABELS } from './labels.js';

  let { device, absence }: { device: DeviceStatus; absence: NonNullable<DeviceStatus['absence']> } = $props();

  const app = getApp();
</script>

{#snippet disown()}
  <button class="small" onclick={() => app.run(() => app.api.devices.disownPort(device.id))}>
    That is another device
  </button>
{/snippet}

{#if absence === 'unplugged'}
  <Banner tone="warn" inset>
    {device.board
      ? 'This board, or the next of its make, is picked up when you plug it in. If it is not,'
      : 'Its frames are kept, and it carries on by itself when you plug it in again. If it does not,'}
    the browser has forgotten it or cannot tell it from a twin.
    {#snippet actions()}
      <button class="small" onclick={() => app.chooseDevice(device.bus)}>Choose it again…</button>
    {/snippet}
  </Banner>
{:else if absence !== 'reconnecting'}
  <Banner tone="warn" inset actions={absence === 'silent-twin' ? disown : undefined}>
    {ABSENCE_LABELS[absence].outlook}
    {#if !device.board}The capture keeps its frames.{/if}
  </Banner>
{/if}
