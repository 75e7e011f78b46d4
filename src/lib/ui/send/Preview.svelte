<script lang="ts">
  import type { Plan, Preview } from '../../../worker/api.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Inspector from '../capture/Inspector.svelte';
  import { latest } from '../latest.js';
  import Banner from '../shell/Banner.svelte';

  let { deviceId }: { deviceId: number | undefined } = $props();

  const app = getApp();
  const { plan } = $derived(app.composer);
  const { demo } = $derived(app.status);
  let shown: (Preview & { plan: Plan }) | undefined = $state.raw();
  /** Counted from the last, which shows the whole packet. */
  let fromLast: number = $state(0);

  const index = $derived(shown ? Math.max(0, shown.details.length - 1 - fromLast) : 0);
  const detail = $derived(shown?.details[index]);
  const secured = $derived(
    detail?.tree.some(({ children }) => children.some(({ name }) => name === 'wpan.aux_sec.hdr')),
  );

  const load = latest(async (wanted: { plan?: Plan; deviceId?: number; demo: boolean }) => {
    const preview = wanted.plan && (await app.api.sender.preview(wanted.plan, wanted.deviceId));
    if (preview?.details.length !== shown?.details.length) fromLast = 0;
    shown = preview && { ...preview, plan: wanted.plan! };
  });

  $effect(() => load({ plan, deviceId, demo }));
</script>

<section class="card" aria-label="Preview">
  <div class="row spread top">
    <h2>Preview</h2>
    {#if shown}
      {@const { details, lengths } = shown}
      <div class="row">
        {#if details.length > 1}
          <select
            aria-label="Fragment"
            bind:value={() => index, (chosen) => (fromLast = details.length - 1 - chosen)}
          >
            {#each details.keys() as i (i)}
              <option value={i}>Fragment {i + 1} of {details.length}</option>
            {/each}
          </select>
        {/if}
        <p class="muted">
          {shown.plan.protocol === 'commune'
            ? `${count(lengths.length, 'frame')} of 32 bytes`
            : `${count(lengths[index]!, 'byte')}, and the radio’s FCS`}
        </p>
      </div>
    {/if}
  </div>
  {#if detail}
    {#if detail.problem}
      <Banner tone="warn">It can be sent, but a receiver will find fault. {detail.problem.message}.</Banner>
    {/if}
    {#if shown?.plan.security}
      <Banner tone="info">
        Shown under a stand-in key. Each frame gets your key and a new counter as it is sent.
      </Banner>
    {:else if secured}
      <Banner tone="warn">
        This frame is secured, and goes out as it is. A change breaks its MIC, and a receiver may drop a
        counter that it has seen. To secure new content, choose a key in the 802.15.4, UDP or Ping form.
      </Banner>
    {/if}
    <Inspector {detail} />
  {:else}
    <p class="muted top">The bytes show here once the form is complete.</p>
  {/if}
</section>

<style>
  section {
    display: flex;
    flex-direction: column;
    max-height: 54rem;
    padding: 0;
    overflow: hidden;
  }

  .top {
    padding: 0.75rem 1rem;
  }

  .row.top {
    border-bottom: 1px solid var(--line);
  }

  .row select {
    width: auto;
  }
</style>
