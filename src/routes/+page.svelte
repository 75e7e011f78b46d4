<script lang="ts">
  import { asset } from '$app/paths';
  import { getApp } from '$lib/ui/app.svelte.js';
  import AddButtons from '$lib/ui/devices/AddButtons.svelte';
  import DeviceCard from '$lib/ui/devices/DeviceCard.svelte';
  import Welcome from '$lib/ui/devices/Welcome.svelte';
  import NotListed from '$lib/ui/help/NotListed.svelte';
  import DemoButton from '$lib/ui/shell/DemoButton.svelte';

  const app = getApp();
  const { devices, demo } = $derived(app.ready ? app.status : { devices: [], demo: false });
</script>

<svelte:head><title>Devices · Framedeck</title></svelte:head>

<div class="stack column">
  {#if devices.length === 0 && !demo}
    <Welcome />
  {:else}
    <div class="row spread">
      <h1>Devices</h1>
      {#if !demo}
        <div class="row">
          <DemoButton />
          <AddButtons />
        </div>
      {/if}
    </div>
    {#each devices as device (`${demo} ${device.id}`)}<DeviceCard {device} />{/each}
  {/if}
  {#if !demo && (app.hasSerial || app.hasUsb)}<NotListed />{/if}
  <p class="muted"><a href={asset('/notices.txt')} target="_blank" rel="external">Licences</a></p>
</div>
