<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '../app.svelte.js';
  import DemoButton from '../shell/DemoButton.svelte';
  import Empty from '../shell/Empty.svelte';

  const app = getApp();
  const { showing, file } = $derived(app.status.capture);
  const connected = $derived(
    app.status.devices.filter(({ state, board }) => state === 'connected' && !board),
  );
  const radios = $derived(connected.flatMap(({ radio }) => radio ?? []));
  const radio = $derived(radios.find(({ cannotSurvey }) => !cannotSurvey));
</script>

{#if showing === 'file'}
  <Empty title={file?.progress === undefined ? 'This file holds no frames' : 'Reading…'}>{file?.name}</Empty>
{:else if app.status.survey?.state === 'running'}
  <Empty title="Surveying channel {app.status.survey.channel}">
    Nothing has been heard yet.
    {#snippet actions()}<a class="button" href={resolve('/network/#survey')}>Show the survey</a>{/snippet}
  </Empty>
{:else if radio}
  <Empty title="Listening on channel {radio.settings.channel}">
    Nothing has been heard yet. If a network should be near, it is probably on another channel. A survey finds
    out which.
    {#if radio.settings.mode === 'node'}As a node, the radio hears only what is sent to it.{/if}
    {#snippet actions()}
      <a class="button primary" href={resolve('/network/#survey')}>Survey the channels</a>
    {/snippet}
  </Empty>
{:else if radios[0]}
  <Empty title="Listening">Nothing has been heard yet. {radios[0].cannotSurvey}, so it cannot survey.</Empty>
{:else if connected.some(({ inTerminal }) => inTerminal)}
  <Empty title="No frames yet">
    Those of <a href={resolve('/terminal/')}>the terminal</a> show here once it speaks a framing or a protocol.
  </Empty>
{:else if connected.length > 0}
  <Empty title="Listening">
    Nothing has come from the gateway yet. If it should have, check its baud rate and framing under
    <a href={resolve('/')}>Devices</a>.
  </Empty>
{:else}
  <Empty title="No frames yet">
    Plug in a radio to capture, or open a pcap or pcapng file. You can drop one anywhere on this page.
    {#snippet actions()}
      <a class="button primary" href={resolve('/')}>Set up a device</a>
      <DemoButton stay />
    {/snippet}
  </Empty>
{/if}
