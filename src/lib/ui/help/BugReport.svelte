<script lang="ts">
  import { version } from '$app/environment';
  import type { DeviceStatus } from '../../../worker/api.js';
  import CopyButton from '../controls/CopyButton.svelte';
  import { bugReport } from './bug-report.js';

  let { device }: { device: DeviceStatus } = $props();

  const { userAgent } = navigator;
  const environment = { version, userAgent, webSerial: 'serial' in navigator, webUsb: 'usb' in navigator };
  let open: boolean = $state(false);
</script>

<details bind:open>
  <summary>Report for a bug</summary>
  {#if open}
    {@const report = bugReport(device, environment)}
    <pre class="mono">{report}</pre>
    <p class="row">
      <CopyButton text={report} label="Copy the report" />
      <span class="muted">It holds no keys, addresses or frames.</span>
    </p>
  {/if}
</details>

<style>
  pre {
    margin: 0 0 0.5rem;
    font-size: 0.75rem;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
