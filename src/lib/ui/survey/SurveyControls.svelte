<script lang="ts">
  import type { DeviceStatus } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';

  interface Props {
    radios: DeviceStatus[];
    device: DeviceStatus | undefined;
    onchoose(id: number): void;
  }

  let { radios, device, onchoose }: Props = $props();

  const DWELLS = [
    [250, '¼ s: a quick look'],
    [1000, '1 s: about 20 s in all'],
    [4000, '4 s: about a minute in all'],
    [16_000, '16 s: finds idle Zigbee, 5 minutes'],
    [35_000, '35 s: finds idle Thread, 11 minutes'],
  ] as const;

  const app = getApp();
  const noteId = $props.id();
  const { survey } = $derived(app.status);
  const running = $derived(survey?.state === 'running');
  const cannotTransmit = $derived(device?.radio?.info.cannotTransmit);
  const cannotSurvey = $derived(device?.radio?.cannotSurvey);
  let dwellMs: number = $state(app.status.survey?.dwellMs ?? 1000);
  let wantsBeacons = $state(app.status.survey?.askForBeacons ?? false);
  const askForBeacons = $derived(wantsBeacons && !cannotTransmit);
  const outcome = $derived(
    survey &&
      {
        running: `Surveying with ${survey.deviceName}.`,
        done: 'The survey is complete.',
        stopped: `Stopped at channel ${survey.channel}.`,
        failed: `The survey ended at channel ${survey.channel}: ${survey.problem}.`,
      }[survey.state],
  );

  function press(): void {
    const api = app.api.survey;
    void app.run(() => (running ? api.stop() : api.start({ deviceId: device!.id, dwellMs, askForBeacons })));
  }
</script>

<section class="card stack" aria-label="Survey">
  {#if device}
    <fieldset disabled={running}>
      <SelectField
        label="Radio"
        options={radios.map(({ id, name }) => [id, name] as const)}
        bind:value={() => device.id, onchoose}
      />
      <SelectField label="Time on each channel" options={DWELLS} bind:value={dwellMs} />
      <div>
        <label class="check">
          <input
            type="checkbox"
            disabled={cannotTransmit !== undefined}
            aria-describedby={noteId}
            bind:checked={() => askForBeacons, (wanted) => (wantsBeacons = wanted)}
          />
          Send beacon requests
        </label>
        <p id={noteId} class="muted note">
          {cannotTransmit ?? 'One on each channel, so that idle networks answer. Otherwise nothing is sent'}.
        </p>
      </div>
    </fieldset>
  {/if}
  <div class="row">
    <button
      class:primary={!running}
      disabled={!running && (!device || cannotSurvey !== undefined)}
      onclick={press}
    >
      {running ? 'Stop' : 'Start the survey'}
    </button>
    <p role="status" class={survey?.state === 'failed' ? 'failed' : 'muted'}>
      {cannotSurvey && !running
        ? `${cannotSurvey}, so it cannot survey.`
        : (outcome ?? 'It sweeps channels 11 to 26, and then gives the radio its settings back.')}
      {#if !device}Connect a radio to survey again.{/if}
    </p>
    {#if survey && running}
      <progress aria-label="Survey" value={survey.progress}></progress>
      <span class="muted">Channel {survey.channel}</span>
    {/if}
  </div>
</section>

<style>
  fieldset {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(100%, 17rem), 1fr));
    align-items: end;
    gap: 0.75rem 1rem;
    min-width: 0;
    margin: 0;
    padding: 0;
    border: 0;
  }

  .note {
    font-size: 0.8125rem;
  }

  .failed {
    color: var(--bad);
  }

  progress {
    flex: 1 1 8rem;
    accent-color: var(--accent);
  }
</style>
