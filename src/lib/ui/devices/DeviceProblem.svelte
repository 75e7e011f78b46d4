<script lang="ts">
  import type { DeviceStatus } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import Steps from '../help/Steps.svelte';
  import type { Trouble } from '../help/steps.js';
  import Banner from '../shell/Banner.svelte';
  import HeardBytes from './HeardBytes.svelte';

  let { device, problem }: { device: DeviceStatus; problem: NonNullable<DeviceStatus['problem']> } = $props();

  const app = getApp();
  const { id, usbId, bus } = $derived(device);
  const kind = $derived.by((): Exclude<Trouble['kind'], 'not-listed'> | undefined => {
    if (problem.code === 'CannotClaim') return 'usb-claimed';
    if (['CannotOpen', 'AccessDenied'].includes(problem.code)) {
      return bus === 'usb' ? 'usb-denied' : 'serial-closed';
    }
    return problem.code === 'NoAnswer' && bus === 'serial' ? 'silent' : undefined;
  });
</script>

{#snippet takeOver()}
  <button class="small" onclick={() => app.run(() => app.api.devices.takeOver(id))}>Take it over</button>
{/snippet}

<Banner tone="bad" inset actions={problem.code === 'OtherTab' ? takeOver : undefined}>
  <p><strong>{problem.message}.</strong></p>
  {#if problem.advice}<p>{problem.advice}</p>{/if}
</Banner>
{#if problem.heard?.length}<HeardBytes lead="It sent:" bytes={problem.heard} />{/if}
{#if kind}<Steps trouble={{ kind, usbId }} />{/if}
