<script lang="ts">
  import type { Outcome, SendStatus } from '../../../worker/api.js';
  import { formatCount } from '../../codecs/core/text.js';
  import Banner from '../shell/Banner.svelte';

  let { sending }: { sending: SendStatus } = $props();

  const WORDS: Record<Outcome, { tally: string; title: string; more: string }> = {
    sent: { tally: 'sent', title: 'Sent.', more: 'No ack was asked for, so nothing says that it arrived.' },
    acked: { tally: 'acked', title: 'Acked.', more: '' },
    'ack-unknown': {
      tally: 'sent, ack unknown',
      title: 'Sent, ack unknown.',
      more: 'This radio does not tell whether an ack came.',
    },
    'no-ack': { tally: 'with no ack', title: 'No ack.', more: 'Check the channel, the PAN and the address.' },
    'channel-busy': {
      tally: 'not sent, channel busy',
      title: 'Channel busy.',
      more: 'The frame was not sent. Try again.',
    },
  };

  const { times, done, running, outcomes, last, error } = $derived(sending);
  const tally = $derived(
    (Object.keys(WORDS) as Outcome[])
      .filter((name) => outcomes[name] > 0)
      .map((name) => `${formatCount(outcomes[name])} ${WORDS[name].tally}`),
  );
  const failures = $derived(outcomes['no-ack'] + outcomes['channel-busy']);
</script>

<Banner tone={error ? 'bad' : failures > 0 ? 'warn' : 'info'} inset>
  <span data-testid="outcome">
    {#if error}<strong>{error}.</strong>{/if}
    {#if times > 1}
      <strong>
        {formatCount(done)} of {formatCount(times)}{done < times && !running ? ', then stopped' : ''}.
      </strong>
      {tally.join(', ')}
    {:else if last}
      <strong>{WORDS[last.outcome].title}</strong>
      {last.framePending ? 'The node has a frame waiting.' : WORDS[last.outcome].more}
    {:else if running}
      Sending…
    {/if}
  </span>
</Banner>
