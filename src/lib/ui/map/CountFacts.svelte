<!-- Lines for a list of facts. -->
<script lang="ts">
  import type { Counts } from '../../../worker/api.js';
  import { count, formatCount } from '../../codecs/core/text.js';
  import { formatShare } from './entries.js';

  let { title, counts, hasRetries }: { title: string; counts: Counts; hasRetries: boolean } = $props();

  const { frames, retries, asked, unacked } = $derived(counts);
</script>

<dt>{title}</dt>
<dd>{frames > 0 ? count(frames, 'frame') : 'None seen'}</dd>
{#if frames > 0 && hasRetries}
  <dt>Retries</dt>
  <dd>{formatCount(retries)} <span class="muted">({formatShare(retries, frames)})</span></dd>
{/if}
{#if asked > 0}
  <dt>Ack not seen</dt>
  <dd>
    {formatCount(unacked)} of {formatCount(asked)} <span class="muted">({formatShare(unacked, asked)})</span>
  </dd>
{/if}
