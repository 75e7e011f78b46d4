<script lang="ts">
  import { count, formatCount } from '../../codecs/core/text.js';
  import { withoutPasswords } from '../../codecs/resp/secrets.js';
  import { parseCommand } from '../../compose/resp-line.js';
  import { getApp } from '../app.svelte.js';
  import Prompt from './Prompt.svelte';

  let { live }: { live: boolean } = $props();

  const app = getApp();
  const { waiting, channels, patterns, shardChannels, subscribed, monitoring, queued } = $derived(
    app.status.terminal.dialogues.resp,
  );
  const lists = $derived(
    Object.entries({
      Channels: channels,
      Patterns: patterns,
      'Shard channels': shardChannels,
      'Waiting for a reply': waiting,
    }).filter(([, { length }]) => length > 0),
  );
</script>

<Prompt
  label="Command"
  {live}
  placeholder="SET greeting &quot;hello\n&quot;"
  hint="Quotes work as in redis-cli. Passwords are masked, and kept out of the history"
  onenter={(line) => app.api.dialogues.resp.send(parseCommand(line))}
  remembers={(line) => !withoutPasswords(parseCommand(line))}
/>
<div class="stack" data-testid="resp-state">
  {#if queued !== undefined}
    <p>
      <strong>In a transaction</strong> of {count(queued, 'command')}. EXEC runs it, and DISCARD drops it.
    </p>
  {/if}
  {#if monitoring}<p><strong>Monitoring.</strong> RESET ends it.</p>{/if}
  {#if subscribed}
    <p><strong>Subscribed.</strong> The server takes few other commands until you unsubscribe or RESET.</p>
  {/if}
  {#each lists as [title, { length, first }] (title)}
    <div>
      <p class="muted">{title}</p>
      {#each first as name, place (place)}<p class="mono">{name}</p>{/each}
      {#if length > first.length}<p class="muted">and {formatCount(length - first.length)} more</p>{/if}
    </div>
  {/each}
  {#if waiting.length > 0 && live}
    <p>
      <button
        class="small"
        title="A reply that still comes may be taken for that of your next request"
        onclick={() => app.run(() => app.api.terminal.startAfresh())}
      >
        Stop waiting
      </button>
    </p>
  {/if}
</div>

<style>
  .mono {
    overflow-wrap: anywhere;
  }
</style>
