<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { KIND } from '../../codecs/redwire/kinds.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';
  import Prompt from './Prompt.svelte';
  import RedwireBuilder from './RedwireBuilder.svelte';

  let { live }: { live: boolean } = $props();

  const PHASES = {
    idle: ['No handshake yet', ''],
    hello: ['Waiting for HelloAck', 'warn'],
    auth: ['Waiting for AuthOk', 'warn'],
    ready: ['Signed in', 'good'],
    refused: ['Refused', 'bad'],
    ended: ['The server said bye', ''],
  } as const;

  const app = getApp();
  const dialogue = app.api.dialogues.redwire;
  const { phase, unanswered, heldFrames } = $derived(app.status.terminal.dialogues.redwire);
  let token: string = $state('');

  function shakeHands(event: SubmitEvent): void {
    event.preventDefault();
    const typed = token.trim() || undefined;
    token = '';
    void app.run(() => dialogue.shakeHands(typed));
  }

  async function query(sql: string): Promise<void> {
    if (sql.trim() === '') throw new Error('Type a query');
    await dialogue.ask(KIND.Query, sql);
  }
</script>

<div class="row" role="status" aria-label="Session">
  <span class="tag {PHASES[phase][1]}">{PHASES[phase][0]}</span>
  {#if unanswered > 0}<span class="muted">{count(unanswered, 'request')} unanswered</span>{/if}
  {#if heldFrames > 0}<span class="muted">Joining {count(heldFrames, 'frame')}</span>{/if}
</div>
{#if phase !== 'ready'}
  <form class="row" onsubmit={shakeHands}>
    <div><TextField label="Bearer token" placeholder="None: anonymous" secret bind:value={token} /></div>
    <button class="primary" disabled={!live}>Shake hands</button>
  </form>
{/if}
<Prompt label="Query" {live} placeholder="SELECT 1" onenter={query} />
<div class="row">
  <button disabled={!live} onclick={() => app.run(() => dialogue.ask(KIND.Ping))}>Ping</button>
  <button disabled={!live} onclick={() => app.run(() => dialogue.ask(KIND.Bye))}>Bye</button>
</div>
<details>
  <summary>Build a frame</summary>
  <RedwireBuilder {live} />
</details>

<style>
  form {
    align-items: end;
  }

  form div {
    flex: 1 1 10rem;
  }
</style>
