<script lang="ts">
  import { count, formatCount } from '../../codecs/core/text.js';
  import { parseEventLines, readEventLines } from '../../compose/event-lines.js';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import Segmented from '../controls/Segmented.svelte';
  import TextField from '../controls/TextField.svelte';
  import { optionsOf } from '../controls/options.js';
  import { download, timeStamp } from '../download.js';
  import { nameOf } from '../file-name.js';
  import Banner from '../shell/Banner.svelte';

  let { live }: { live: boolean } = $props();

  const PACKINGS = optionsOf({ plain: 'Plain', compressed: 'Compressed' });

  const app = getApp();
  const dialogue = app.api.dialogues.lumberjack;
  const { held, unexported, next, waiting, room, sending } = $derived(
    app.status.terminal.dialogues.lumberjack,
  );
  let typed: string = $state('');
  let file: { name: string; events: Uint8Array[] } | undefined = $state.raw();
  let packing: 'plain' | 'compressed' = $state('compressed');
  let error: string | undefined = $state();
  let outcome: string = $state('');

  // It is about the batch that was sent, and no other.
  $effect(() => {
    void [typed, file, packing];
    outcome = '';
  });

  async function save(): Promise<void> {
    const exported = await dialogue.export();
    download(exported.blob, `events_${timeStamp()}.jsonl`);
    await dialogue.markExported(exported.next);
  }

  async function clear(): Promise<void> {
    const seen = next;
    const question = {
      title: `Clear ${count(held, 'event')}?`,
      text: `Not exported: ${formatCount(unexported)}. The sender takes them for delivered, and will not send them again.`,
      action: 'Clear',
      grave: true,
    };
    if (unexported === 0 || (await app.ask(question))) await dialogue.clear(seen);
  }

  async function choose(chosen: File): Promise<void> {
    const name = nameOf(chosen);
    [file, error] = [undefined, undefined];
    try {
      file = { name, events: await readEventLines(chosen) };
    } catch (failure) {
      error = `${name}: ${(failure as Error).message}`;
    }
  }

  async function send(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    [error, outcome] = [undefined, ''];
    try {
      const events = file?.events ?? parseEventLines(typed);
      await dialogue.send(events, packing === 'compressed');
      outcome = `${count(events.length, 'event')} acknowledged.`;
    } catch (failure) {
      error = (failure as Error).message;
    }
  }
</script>

<h2>Receive</h2>
<p data-testid="held-events">
  <strong>{count(held, 'event')} held</strong>{#if held > 0}, {unexported > 0
      ? `${formatCount(unexported)} not exported`
      : 'all exported'}{/if}
</p>
{#if waiting > 0}
  <Banner tone="warn" inset>
    <strong>The receiver is full.</strong>
    The ack for {count(waiting, 'more event')} is held back until you export or clear.
  </Banner>
{/if}
<div class="row">
  <button disabled={held === 0} onclick={() => app.run(save)}>Export JSON lines</button>
  <button disabled={held === 0} onclick={() => app.run(clear)}>Clear events</button>
</div>
<p class="muted small">
  A window is acknowledged once its events are held. There is room for {room}, and only until this page
  closes.
</p>

<h2>Send a batch</h2>
<form class="stack" onsubmit={send}>
  {#if file}
    <div class="row spread">
      <span class="name">{file.name}: {count(file.events.length, 'event')}</span>
      <button type="button" class="small" onclick={() => ([file, error] = [undefined, undefined])}>
        Remove
      </button>
    </div>
    {#if error}<Banner tone="bad" inset>{error}</Banner>{/if}
  {:else}
    <TextField
      label="Events"
      hint="JSON, one event on each line"
      placeholder={'{"message": "hello"}'}
      rows={5}
      {error}
      bind:value={typed}
    />
  {/if}
  <div class="row spread">
    <FileButton label="From a file…" testId="open-events" onfile={choose} />
    <Segmented label="How it is sent" options={PACKINGS} bind:value={packing} />
    <button class="primary" disabled={!live || !!sending}>Send</button>
  </div>
  <p class="muted" role="status">
    {sending
      ? `Waiting for the ack: ${formatCount(sending.acked)} of ${count(sending.events, 'event')}…`
      : outcome}
  </p>
</form>

<style>
  p.small {
    font-size: 0.75rem;
  }

  .name {
    min-width: 0;
    overflow-wrap: anywhere;
  }
</style>
