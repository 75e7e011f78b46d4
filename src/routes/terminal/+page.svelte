<script lang="ts">
  import { getApp } from '$lib/ui/app.svelte.js';
  import DemoButton from '$lib/ui/shell/DemoButton.svelte';
  import Empty from '$lib/ui/shell/Empty.svelte';
  import SessionPane from '$lib/ui/terminal/SessionPane.svelte';
  import PlainTerminal from '$lib/ui/terminal/PlainTerminal.svelte';
  import PortBar from '$lib/ui/terminal/PortBar.svelte';

  const app = getApp();
  const { terminal, demo } = $derived(app.status);
  const ports = $derived(app.status.devices.filter(({ bus }) => bus === 'serial'));
  const device = $derived(ports.find(({ id }) => id === terminal.deviceId));
  const isOpen = $derived(device?.state === 'connected' && device.inTerminal);

  // Choosing does not open it. After an idle port, the likely one has a shell.
  $effect(() => {
    const likely =
      ports.find(({ state }) => state === 'idle') ??
      ports.find(({ settings }) => settings.driver === 'thread') ??
      ports[0];
    if (!device && likely) void app.run(() => app.api.terminal.choose(likely.id));
  });
</script>

<svelte:head><title>Terminal · Framedeck</title></svelte:head>

<h1 class="offscreen">Terminal</h1>
{#if ports.length === 0 && terminal.chunks.next === 0}
  <Empty title="Talk to any serial device">
    As text or hex, in frames, or in RedWire, Lumberjack, RESP or ST.
    {#if !app.hasSerial}This browser has no Web Serial, but the demo works.{/if}
    {#snippet actions()}
      {#if app.hasSerial}<button class="primary" onclick={() => app.chooseTerminalPort()}>
          Add a port…
        </button>{/if}
      <DemoButton stay />
    {/snippet}
  </Empty>
{:else}
  {#key demo}
    <PortBar {ports} {device} {isOpen} />
    {#if terminal.settings.mode === 'plain'}
      <PlainTerminal {isOpen} />
    {:else}
      <SessionPane mode={terminal.settings.mode} {isOpen} />
    {/if}
  {/key}
{/if}
