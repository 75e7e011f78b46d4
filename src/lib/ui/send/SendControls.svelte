<script lang="ts">
  import { resolve } from '$app/paths';
  import { Form, parseNumber } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import LiveFramesLink from '../devices/LiveFramesLink.svelte';
  import Banner from '../shell/Banner.svelte';
  import DemoButton from '../shell/DemoButton.svelte';
  import Outcome from './Outcome.svelte';
  import Replies from './Replies.svelte';

  const MAX_TIMES = 1_000_000;
  const HOUR_MS = 3_600_000;

  const app = getApp();
  const { composer } = app;
  const { sending } = $derived(app.status);
  const able = $derived(
    app.status.devices.filter(
      ({ state, protocol }) => state === 'connected' && protocol === composer.protocol,
    ),
  );
  const slot = $derived(`${app.status.demo} ${composer.protocol}`);
  const fittest = $derived(able.find(({ radio }) => !radio?.info.cannotTransmit) ?? able[0]);
  // One that has been chosen stays chosen while it is unplugged: another radio may be on another network.
  const device = $derived(app.status.devices.find(({ id }) => id === composer.deviceIds[slot]) ?? fittest);
  const choices = $derived(device && !able.includes(device) ? [device, ...able] : able);
  const obstacle = $derived(
    device && able.includes(device) ? device.radio?.info.cannotTransmit : `${device?.name} is not connected`,
  );
  const packet = $derived(composer.plan?.protocol === 'ipv6' ? composer.plan : undefined);
  const channel = $derived(
    packet?.channel ?? device?.radio?.settings.channel ?? device?.gateway?.tuning.channel,
  );
  const content = $derived(composer.contentFor(device?.id, app.status.demo));
  const isCurrent = $derived(composer.sent?.content === content);
  /** The presses of Send that are not yet done with, the one on its way included. */
  let presses: number = $state(0);
  const repeat = $derived.by(() => {
    const form = new Form();
    const times = form.read('times', () => parseNumber(composer.times, 1, MAX_TIMES)) ?? 1;
    const intervalMs =
      (times > 1 && form.read('interval', () => parseNumber(composer.intervalMs, 0, HOUR_MS))) || 0;
    return { times, intervalMs, form };
  });
  const busy = $derived(presses > 0 || sending?.running);
  /** While a single frame is on its way, more presses for the same frame wait their turn. */
  const mayQueue = $derived(isCurrent && repeat.times === 1 && !(sending?.running && sending.times > 1));
  const ready = $derived(device && composer.plan && repeat.form.valid && !obstacle && (!busy || mayQueue));

  /** The device that would send. */
  export function deviceId(): number | undefined {
    return device?.id;
  }

  /** Sends what the form holds, if that can be done. */
  export async function send(): Promise<void> {
    if (!ready || !device || ++presses > 1) return;
    composer.deviceIds[slot] = device.id;
    // Taken now, since the run may outlast this page.
    const [place, { times, intervalMs }] = [slot, repeat];
    await app.run(async () => {
      while (presses > 0 && (await sendOnce(place, times, intervalMs))) presses--;
    });
    presses = 0;
  }

  /** Resolves with whether it went without an error, and the form still holds that frame. */
  async function sendOnce(place: string, times: number, intervalMs: number): Promise<boolean> {
    const { plan, advanceSequence, form, mac } = composer;
    const sequence = Number(mac.sequence || NaN);
    const contentNow = (): string => composer.contentFor(composer.deviceIds[place], app.status.demo);
    const before = contentNow();
    composer.sent = { content: before, edited: false };
    const { done, error } = await app.api.sender.send({
      ...plan!,
      deviceId: composer.deviceIds[place]!,
      times,
      intervalMs,
      advanceSequence: advanceSequence && (form === 'mac' || times > 1),
    });
    const edited = contentNow() !== before;
    if (form === 'mac' && advanceSequence && Number(mac.sequence) === sequence) {
      mac.sequence = String((sequence + done) & 0xff);
    }
    // How a repeat ended, or why a run did, is worth a look also after an edit.
    composer.sent = edited && times === 1 && !error ? undefined : { content: contentNow(), edited };
    return !edited && !error;
  }

  function stop(): void {
    presses = Math.min(presses, 1);
    void app.api.sender.stop();
  }
</script>

{#if device}
  <div class="fields">
    <SelectField
      label="Through"
      options={choices.map(({ id, name }) => [id, name] as const)}
      hint={device.radio?.info.channels.length ? `On channel ${channel}` : undefined}
      bind:value={() => device.id, (id) => (composer.deviceIds[slot] = id)}
    />
    <TextField label="Times" error={repeat.form.errors.times} bind:value={composer.times} />
    {#if repeat.times > 1}
      <TextField label="Interval (ms)" error={repeat.form.errors.interval} bind:value={composer.intervalMs} />
    {/if}
  </div>
  {#if obstacle}<Banner tone="warn" inset>{obstacle}.</Banner>{/if}
{:else}
  <Banner tone="info" inset>
    To send this, connect {composer.protocol === 'wpan' ? 'an 802.15.4 radio' : 'a commune gateway'} under
    <a href={resolve('/')}>Devices</a>.
    {#snippet actions()}<DemoButton stay />{/snippet}
  </Banner>
{/if}

<div class="row">
  <button class="primary send" type="submit" title="Ctrl+Enter" disabled={!ready}>Send</button>
  {#if sending?.running && (sending.times > 1 || sending.replies)}<button type="button" onclick={stop}>
      Stop
    </button>{/if}
  {#if composer.protocol === 'wpan' && (composer.form === 'mac' || (composer.form === 'raw' && repeat.times > 1))}
    <label class="check">
      <input type="checkbox" bind:checked={composer.advanceSequence} /> Count the sequence number up
    </label>
  {/if}
</div>

{#if sending && (sending.running || isCurrent)}
  {#if sending.replies}<Replies {sending} replies={sending.replies} />{:else}<Outcome {sending} />{/if}
  {#if !isCurrent || composer.sent?.edited}
    <p class="muted">This is about the frame as it was when you pressed Send. The form has changed since.</p>
  {:else if !sending.error && sending.channel !== undefined && channel !== undefined && sending.channel !== channel}
    <p class="muted">That was on channel {sending.channel}.</p>
  {/if}
  {#if sending.done > 0}
    <p><LiveFramesLink /></p>
  {/if}
{/if}

<style>
  .send {
    min-width: 6rem;
    margin-right: 0.25rem;
  }
</style>
