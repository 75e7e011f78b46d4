/** The contract of `Radio`. A driver joins it with an entry in `RADIOS`. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Air } from '../../src/lib/demo/air.js';
import { DEFAULT_RADIO_SETTINGS, type Radio, type RadioSettings } from '../../src/serial/drivers/radio.js';
import { bytes, hex } from '../rig/data.js';
import { notingHost, outcomeOf, pass, quietNode } from '../rig/devices.js';
import { RADIOS } from '../rig/radios.js';

beforeEach(() => void vi.useFakeTimers());

const TO_NODE = bytes('6188 01 3412 0200 0100 aa');
const TO_NOBODY = bytes('6188 02 3412 9999 0100 aa');
const TO_RADIO = bytes('6188 03 3412 0100 0200 aa');
/** Enough for a stand-in to hand over what it has heard. */
const SETTLE_MS = 50;

describe.each(RADIOS)('as every radio must, $name', ({ lacks, start: plug }) => {
  async function start(remembered: Partial<RadioSettings> = {}) {
    const [air, host] = [new Air(), notingHost()];
    const started = await outcomeOf(
      plug(air, host, async () => ({ ...DEFAULT_RADIO_SETTINGS, ...remembered })),
    );
    if (started instanceof Error) throw started;
    const { radio, unplug }: { radio: Radio; unplug: () => void } = started;
    const configure = (change: Partial<RadioSettings>) => outcomeOf(radio.configure(change));
    return { air, host, radio, unplug, configure, node: quietNode(air) };
  }
  const refusal = (words: string) => ({ message: expect.stringContaining(words) });

  test('listens from the start, on its channel alone, and gives the true FCS or says that there is none', async () => {
    const { air, node, configure, host } = await start();
    air.transmit(node, bytes('020009'));
    await pass(SETTLE_MS);
    await configure({ channel: 20 });
    air.transmit(node, bytes('020009'));
    air.transmit(quietNode(air, 20), bytes('02006a'));
    await pass(SETTLE_MS);
    expect(host.frames.map((frame) => [hex(frame.bytes), frame.footer, frame.channel])).toEqual([
      lacks.includes('fcs') ? ['020009', 'none', 15] : ['0200097928', 'fcs16', 15],
      lacks.includes('fcs') ? ['02006a', 'none', 20] : ['02006ae479', 'fcs16', 20],
    ]);
    expect(host.drops).toEqual([]);
  });

  test('gives a frame from just before a hop the channel that it was heard on', async () => {
    const { air, node, configure, host } = await start();
    air.transmit(node, bytes('020009'));
    await configure({ channel: 20 });
    await pass(SETTLE_MS);
    expect(host.frames.map((frame) => frame.channel)).toEqual([15]);
  });

  test('gives the signal that it measures, and makes none up', async () => {
    const { air, node, host } = await start();
    air.transmit(node, bytes('020009'));
    await pass(SETTLE_MS);
    const { rssiDbm, lqi } = host.frames[0]!;
    expect(rssiDbm).toBe(lacks.includes('rssi') ? undefined : -60);
    expect(lqi).toEqual(lacks.includes('lqi') ? undefined : expect.any(Number));
  });

  test('keeps time through silences longer than its clock can count', async () => {
    const { air, node, host } = await start();
    const sentMs: number[] = [];
    for (const silenceMs of [0, 135_000, 4_300_000]) {
      await pass(silenceMs);
      sentMs.push(Date.now());
      air.transmit(node, bytes('020009'));
      // The host gets to it late, which must not show where the device has a clock.
      if (silenceMs > 0 && !lacks.includes('clock')) vi.setSystemTime(Date.now() + 200);
      await pass(SETTLE_MS);
    }
    const errorsMs = host.frames.map(({ timeMs }, i) => timeMs - sentMs[i]!);
    expect(errorsMs).toEqual(sentMs.map(() => expect.closeTo(errorsMs[0]!, 2)));
    expect(Math.abs(errorsMs[0]!)).toBeLessThanOrEqual(SETTLE_MS);
  });

  test('refuses a channel that it lacks, and stays as it was', async () => {
    const { radio, configure } = await start();
    expect(await configure({ channel: 27 })).toMatchObject(refusal('no channel 27'));
    expect(radio.settings.channel).toBe(15);
  });

  test('starts on a channel that it has, whichever was remembered', async () => {
    expect((await start({ channel: 3 })).radio.settings.channel).toBe(11);
  });

  test('tells when it is closed, and when it is unplugged', async () => {
    expect(await outcomeOf((await start()).radio.close())).toMatchObject({ cause: 'closed' });
    const { radio, unplug, configure } = await start();
    unplug();
    expect(await outcomeOf(radio.closed)).toMatchObject({ cause: 'lost' });
    expect(await configure({ channel: 20 })).toMatchObject({ code: 'Closed' });
  });

  if (lacks.includes('transmit')) {
    test('says why it neither sends nor acts as a node, and stays as it was', async () => {
      const { radio, configure } = await start();
      const reason = { code: 'Refused', message: radio.info.cannotTransmit };
      expect(reason.message).toMatch(/listen|receive/);
      expect(await outcomeOf(radio.transmit(TO_NODE))).toMatchObject(reason);
      expect(await configure({ channel: 20, mode: 'node' })).toMatchObject(reason);
      expect(radio.settings).toMatchObject({ channel: 15, mode: 'sniff' });
    });

    test('starts although it was remembered with settings that it cannot honour', async () => {
      const { radio, configure } = await start({ channel: 25, mode: 'node', powerDbm: 4 });
      expect(radio.settings).toMatchObject({ channel: 25, mode: 'sniff', powerDbm: undefined });
      expect(await configure({ channel: 26 })).toBeUndefined();
    });
    return;
  }

  test('refuses an address that is none, and stays as it was', async () => {
    const { radio, configure } = await start();
    expect(await configure({ channel: 11, pan: 0x10000 })).toMatchObject(refusal('The PAN'));
    expect(radio.settings).toMatchObject({ channel: 15, pan: 0xfd01 });
  });

  test('acks and filters as a node, and does neither as a sniffer', async () => {
    const { air, node, configure, host } = await start();
    await configure({ pan: 0x1234, shortAddress: 1 });
    expect([TO_RADIO, TO_NOBODY].map((frame) => air.transmit(node, frame))).toEqual([undefined, undefined]);
    await configure({ mode: 'node' });
    expect([TO_RADIO, TO_NOBODY].map((frame) => air.transmit(node, frame)?.frame)).toEqual([
      bytes('020003'),
      undefined,
    ]);
    await pass(SETTLE_MS);
    expect(host.frames.map((frame) => frame.bytes[2])).toEqual([3, 2, 3]);
  });

  test('queues transmits, and gives each the outcome that it can tell', async () => {
    const { air, radio } = await start();
    const results = await outcomeOf(
      Promise.all([TO_NOBODY, TO_NODE, bytes('020001')].map((frame) => radio.transmit(frame))),
    );
    const outcomes = results.map(({ outcome }) => outcome);
    expect(await outcomeOf(radio.transmit(new Uint8Array(126)))).toMatchObject(refusal('125'));
    if (lacks.includes('ackOutcome')) {
      const unknown = expect.not.stringMatching(/^(acked|no-ack)$/);
      return expect(outcomes).toEqual([unknown, unknown, 'sent']);
    }
    expect(outcomes).toEqual(['no-ack', 'acked', 'sent']);
    air.jammed.add(15);
    expect(await outcomeOf(radio.transmit(TO_NODE))).toMatchObject({ outcome: 'channel-busy' });
  });

  test('fails what is under way when it is unplugged', async () => {
    const { radio, unplug } = await start();
    const sending = radio.transmit(TO_NODE);
    unplug();
    expect(await outcomeOf(sending)).toMatchObject({ code: 'Closed' });
  });
});
