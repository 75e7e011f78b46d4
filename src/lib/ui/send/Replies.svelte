<!-- What came back for a run of pings or datagrams. -->
<script lang="ts">
  import type { Outcome, SendStatus } from '../../../worker/api.js';
  import { count, formatCount } from '../../codecs/core/text.js';
  import Banner from '../shell/Banner.svelte';

  let { sending, replies }: { sending: SendStatus; replies: NonNullable<SendStatus['replies']> } = $props();

  const SILENCES: Record<Outcome, string> = {
    sent: 'Timed out',
    acked: 'Timed out, though it was acked',
    'ack-unknown': 'Timed out, ack unknown',
    'no-ack': 'Timed out, and was not acked',
    'channel-busy': 'Not sent: the channel was busy',
  };

  const { times, done, running, outcomes, error } = $derived(sending);
  const { kind, lines, answered, rtt, unreadable } = $derived(replies);
  const advice = $derived.by((): string => {
    if (running || answered > 0 || done === 0 || lines.some((line) => 'from' in line)) return '';
    if (unreadable > 0) {
      return `${count(unreadable, 'secured frame')} came back and did not open. Check the key, and give the extended address as the next hop.`;
    }
    if (outcomes.acked > 0) {
      return `It was acked, so the node is there. Check its key${kind === 'udp' ? ' and the port' : ''}, if you expect a reply.`;
    }
    if (outcomes['no-ack'] > 0) return 'No ack. Check the channel, the PAN and the address.';
    if (outcomes['ack-unknown'] > 0) {
      return 'This radio does not tell whether an ack came. Check the channel, the PAN, the address and the key.';
    }
    return outcomes.sent > 0 ? 'Check the channel, the PAN and the key.' : 'The channel was busy. Try again.';
  });
  const gone = $derived(outcomes.sent + outcomes.acked + outcomes['ack-unknown']);
  const wanting = $derived(!running && (kind === 'ping' ? answered : gone) < done);
  const ms = (value: number): string => value.toFixed(1);
</script>

<Banner tone={error ? 'bad' : wanting ? 'warn' : 'info'} inset>
  <span data-testid="outcome">
    {#if error}<strong>{error}.</strong>{/if}
    {#if done > 0}
      <strong>
        {formatCount(answered)} of {count(done, kind === 'ping' ? 'ping' : 'datagram')} answered{running
          ? '…'
          : done < times
            ? ', then stopped.'
            : '.'}
      </strong>
      {#if rtt && rtt.count > 1}
        Round trip: least {ms(rtt.minMs)}, mean {ms(rtt.meanMs)}, most {ms(rtt.maxMs)} ms.
      {/if}
      {advice}
    {:else if running}
      Sending…
    {/if}
  </span>
</Banner>

{#if lines.length > 0}
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, so the keyboard must reach it) -->
  <div class="scroll" role="region" aria-label="Replies" tabindex="0">
    <ol class="rows mono">
      {#each lines as line (line.id)}
        <li>
          <span class="muted">{line.round}</span>
          {#if 'from' in line}
            <span class:fault={line.fault}>
              {line.from}
              <span class="muted">·</span>
              {line.secured ? 'secured, ' : ''}{line.text}
            </span>
            <span>{ms(line.rttMs)} ms</span>
          {:else}
            <span class="fault">{SILENCES[line.silence]}</span>
          {/if}
        </li>
      {/each}
    </ol>
  </div>
{/if}

<style>
  /* Reversed, so that it stays scrolled to the latest line. */
  .scroll {
    display: flex;
    flex-direction: column-reverse;
    max-height: 16rem;
    overflow: auto;
  }

  li {
    display: grid;
    grid-template-columns: minmax(1.25rem, auto) minmax(0, 1fr) auto;
    gap: 0.625rem;
    padding: 0.25rem 0;
  }

  .fault {
    color: var(--warn);
  }
</style>
