<script lang="ts">
  import { getApp } from '$lib/ui/app.svelte.js';
  import Segmented from '$lib/ui/controls/Segmented.svelte';
  import { optionsOf } from '$lib/ui/controls/options.js';
  import CommuneForm from '$lib/ui/send/CommuneForm.svelte';
  import MacForm from '$lib/ui/send/MacForm.svelte';
  import PacketForm from '$lib/ui/send/PacketForm.svelte';
  import Preview from '$lib/ui/send/Preview.svelte';
  import RawForm from '$lib/ui/send/RawForm.svelte';
  import SavedFrames from '$lib/ui/send/SavedFrames.svelte';
  import SendControls from '$lib/ui/send/SendControls.svelte';

  const FORMS = optionsOf({ mac: '802.15.4', udp: 'UDP', ping: 'Ping', commune: 'commune', raw: 'Raw hex' });

  const app = getApp();
  const { composer } = app;
  let controls: { send(): Promise<void>; deviceId(): number | undefined } | undefined = $state();
  let form: HTMLFormElement;

  const protocols = app.status.devices.map(({ protocol }) => protocol);
  composer.form ??= protocols.includes('commune') && !protocols.includes('wpan') ? 'commune' : 'mac';

  function submitted(event: Event): void {
    event.preventDefault();
    void controls?.send();
  }

  /** Ctrl+Enter sends, except on a link, in a dialog, and in a field that is not the frame's, such as a new key or a name. */
  function keyPressed(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    const target = event.target as Element;
    const isForeign = target.closest(
      form.contains(target) ? 'a, .secret' : 'a, input, textarea, select, dialog',
    );
    if (!isForeign) submitted(event);
  }
</script>

<svelte:head><title>Send · Framedeck</title></svelte:head>
<svelte:window onkeydown={keyPressed} />

<div class="columns">
  <form class="card stack" onsubmit={submitted} bind:this={form}>
    <div class="row spread">
      <h1>Send</h1>
      <Segmented label="Form" options={FORMS} bind:value={composer.form} />
    </div>
    {#if composer.form === 'commune'}<CommuneForm />{:else if composer.form === 'raw'}<RawForm
      />{:else if composer.form === 'mac'}<MacForm />{:else}<PacketForm />{/if}
    <hr />
    <SendControls bind:this={controls} />
  </form>
  <div class="stack">
    <Preview deviceId={controls?.deviceId()} />
    {#key app.status.demo}<SavedFrames />{/key}
  </div>
</div>

<style>
  .columns {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr));
    align-items: start;
    gap: 0.875rem;
    width: min(100%, 74rem);
    margin: 0 auto;
    padding: 0.875rem;
  }

  hr {
    margin: 0.125rem -1rem;
    border: 0;
    border-top: 1px solid var(--line);
  }
</style>
