<script lang="ts">
  import type { Profile, RunStatus } from '../../../worker/api.js';
  import { count, formatCount, printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { download, timeStamp } from '../download.js';
  import { latest } from '../latest.js';
  import Banner from '../shell/Banner.svelte';
  import RunLines from './RunLines.svelte';

  let { run, profiles }: { run: RunStatus; profiles: Profile[] } = $props();

  const app = getApp();
  const { provisioner } = app.api;
  const { title, phase, counts, total, searching, lastSearch, strangers } = $derived(run);
  const open = $derived(counts.waiting + counts.working);
  const connected = $derived(app.status.devices.some(({ state }) => state === 'connected'));
  const searched = $derived(phase === 'running' && !searching && counts.waiting > 0 ? lastSearch : undefined);
  let profileChange: Awaited<ReturnType<typeof provisioner.profileChange>> = $state.raw();
  const advice = $derived.by((): string => {
    if (phase === 'finished') return 'Done. Save the report for the record.';
    if (phase === 'stopped') return 'The run has stopped. It goes on where it was.';
    if (phase === 'elsewhere') {
      return 'The run is open in another tab. Work on it there; its progress shows here too.';
    }
    if (phase === 'paused') {
      return counts.working > 0 ? 'Pausing, once the nodes in hand are done…' : 'Paused.';
    }
    if (searching) return 'Working through the nodes on the air. Any that is plugged in is done too.';
    if (counts.working > 0) return 'Leave it plugged in…';
    if (open === 0) {
      return 'Every node has had its turn. One that failed is tried again when it is plugged in.';
    }
    return connected ? 'Plug in the next node.' : 'Plug in a node, or connect a radio or a gateway.';
  });

  const checkProfile = latest<Profile[]>(async () => {
    profileChange = await provisioner.profileChange().catch(() => profileChange);
  });
  $effect(() => checkProfile(profiles));

  async function close(): Promise<void> {
    const left = total - counts.verified;
    const text = `${left > 0 ? `${count(left, 'node')} of it ${left === 1 ? 'is' : 'are'} not verified. ` : ''}Its sheet and its report are dropped, so save the report first. Nodes stay paired.`;
    if (await app.ask({ title: 'Close the run?', text, action: 'Close it', grave: true })) {
      await app.run(() => provisioner.close());
    }
  }

  const saveReport = async (): Promise<void> =>
    download(await provisioner.report(), `framedeck_report_${timeStamp()}.csv`);
</script>

<section class="card stack" aria-label="Run">
  <div class="row spread">
    <h2>{title}</h2>
    <p class="row" data-testid="run-counts">
      <span><b>{formatCount(counts.verified)}</b> of {formatCount(total)} verified</span>
      {#if counts.failed > 0}<span class="tag bad">{formatCount(counts.failed)} failed</span>{/if}
      {#if counts.question > 0}<span class="tag warn">{count(counts.question, 'question')}</span>{/if}
    </p>
  </div>
  <progress aria-label="Nodes that have had their turn" max={total} value={total - open}></progress>
  <p role="status">{advice}</p>
  {#if searched?.unheard}
    <p class="muted">
      The nodes that wait have not answered on the air. If they should, check their power and range.
    </p>
  {/if}
  {#if searched?.cableOnly}<p class="muted">
      A node without a setup code waits for its turn on the cable.
    </p>{/if}
  {#if profileChange}
    <Banner tone="warn" inset>
      <strong>
        The profile “{printable(profileChange.name)}” has been {profileChange.change} since the run began.
      </strong>
      The run keeps the values that it was started with.
      {#if profileChange.change === 'edited'}To give the nodes the new ones, close the run and start it again.{/if}
    </Banner>
  {/if}
  <div class="row">
    {#if phase === 'running'}
      <button onclick={() => provisioner.pause()}>Pause</button>
      {#if app.hasSerial && !app.status.demo}<button onclick={() => app.chooseDevice()}>
          Add a device…
        </button>{/if}
      {#if searched?.unheard}<button onclick={() => app.run(() => provisioner.resume())}>
          Search again
        </button>{/if}
    {:else if phase === 'paused' || phase === 'stopped'}
      <button class="primary" onclick={() => app.run(() => provisioner.resume())}>Go on</button>
    {/if}
    {#if counts.failed > 0 && phase !== 'elsewhere'}<button
        onclick={() => app.run(() => provisioner.retryFailed())}
      >
        Retry the failed
      </button>{/if}
    <button class:primary={phase === 'finished'} onclick={() => app.run(saveReport)}>Save the report</button>
    <button onclick={close}>Close the run…</button>
  </div>
  {#each strangers as id (id)}
    <Banner tone="warn" inset>
      Node <span class="mono">{id}</span> is not on the sheet, and is left alone.
    </Banner>
  {/each}
  <RunLines revision={run.revision} />
</section>

<style>
  progress {
    width: 100%;
  }

  h2 {
    overflow-wrap: anywhere;
  }
</style>
