<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import type { SurveyResults } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';
  import DemoButton from '../shell/DemoButton.svelte';
  import Empty from '../shell/Empty.svelte';
  import ChannelPlot from './ChannelPlot.svelte';
  import ChannelTable from './ChannelTable.svelte';
  import NetworkList from './NetworkList.svelte';
  import SurveyControls from './SurveyControls.svelte';

  const app = getApp();
  const { survey } = $derived(app.status);
  const revision = $derived(survey?.revision);
  const radios = $derived(app.status.devices.filter(({ state, radio }) => state === 'connected' && radio));
  let chosenId = $state(app.status.survey?.deviceId);
  const able = $derived(radios.filter(({ radio }) => !radio?.cannotSurvey));
  const device = $derived(radios.find(({ id }) => id === chosenId) ?? able[0] ?? radios[0]);
  const listener = $derived(able.find((one) => one === device) ?? able[0]);
  let results: SurveyResults | undefined = $state.raw();

  const load = latest<void>(async () => void (results = await app.api.survey.results()));
  $effect(() => {
    if (revision !== undefined) load();
  });

  async function listen(id: number, channel: number): Promise<void> {
    const tuned = await app.run(async () => {
      await app.api.survey.stop();
      await app.api.devices.configure(id, { channel, mode: 'sniff' });
      await app.api.captures.file.show('live');
    });
    if (tuned) await goto(resolve('/capture/'));
  }
</script>

{#if device || survey}
  <SurveyControls {radios} {device} onchoose={(id) => (chosenId = id)} />
{:else}
  <Empty title="A survey needs a radio">
    It listens on channels 11 to 26 in turn, lists the networks that it hears, and finds the quietest channel.
    {#snippet actions()}
      <a class="button primary" href={resolve('/')}>Set up a device</a>
      <DemoButton stay />
    {/snippet}
  </Empty>
{/if}

{#if survey && results}
  {@const { suggestion, noEnergy } = results}
  <section class="card stack" aria-label="Channels">
    <h2>Channels</h2>
    {#if noEnergy}<p class="muted">Energy was not measured. {noEnergy}.</p>{/if}
    <ChannelPlot {results} current={survey.state === 'running' ? survey.channel : undefined} />
    {#if suggestion}
      <p class="suggestion"><b>Channel {suggestion.channel} is the quietest.</b> {suggestion.reason}</p>
    {/if}
    <details>
      <summary>Show as a table</summary>
      <ChannelTable channels={results.channels} />
    </details>
  </section>
  <NetworkList
    {survey}
    channels={results.channels}
    onlisten={listener && ((channel) => listen(listener.id, channel))}
  />
{/if}

<style>
  .suggestion {
    padding: 0.5rem 0.75rem;
    border-radius: var(--radius);
    background: color-mix(in srgb, var(--good) 10%, transparent);
  }
</style>
