/** The contract of `Radio`. A driver joins it with an entry in `RADIOS`. */
import fc from 'fast-check';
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
  // Two frames to listen to, each with its FCS: acks, or beacon requests for a radio that passes on no acks.
  const [[one, oneFcs], [other, otherFcs]] = lacks.includes('acks')
    ? ([
        ['030809ffffffff07', '4b0c'],
        ['03086affffffff07', '8787'],
      ] as const)
    : ([
        ['020009', '7928'],
        ['02006a', 'e479'],
      ] as const);
  const refusal = (words: string) => ({ message: expect.stringContaining(words) });

  test('listens from the start, on its channel alone, and gives the true FCS or says that there is none', async () => {
    const { air, node, configure, host } = await start();
    air.transmit(node, bytes(one));
    await pass(SETTLE_MS);
    await configure({ channel: 20 });
    air.transmit(node, bytes(one));
    air.transmit(quietNode(air, 20), bytes(other));
    await pass(SETTLE_MS);
    expect(host.frames.map((frame) => [hex(frame.bytes), frame.footer, frame.channel])).toEqual([
      lacks.includes('fcs') ? [one, 'none', 15] : [one + oneFcs, 'fcs16', 15],
      lacks.includes('fcs') ? [other, 'none', 20] : [other + otherFcs, 'fcs16', 20],
    ]);
    expect(host.drops).toEqual([]);
  });

  test('gives a frame from just before a hop the channel that it was heard on', async () => {
    const { air, node, configure, host } = await start();
    air.transmit(node, bytes(one));
    await configure({ channel: 20 });
    await pass(SETTLE_MS);
    expect(host.frames.map((frame) => frame.channel)).toEqual([15]);
  });

  test('gives the signal that it measures, and makes none up', async () => {
    const { air, node, host } = await start();
    air.transmit(node, bytes(one));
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
      air.transmit(node, bytes(one));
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

  test('passes on the unicasts and acks of others, or says which it misses', async () => {
    const { air, host, radio } = await start();
    air.transmit(quietNode(air), TO_NODE);
    await pass(SETTLE_MS);
    const [unicast, ack] = [0x61, 0x02].map((first) => host.frames.some(({ bytes }) => bytes[0] === first));
    expect([unicast, ack]).toEqual([!lacks.includes('unicasts'), !lacks.includes('acks')]);
    const said = radio.info.caveat ?? '';
    expect([/unicast/.test(said), /drops the acks/.test(said)]).toEqual([!unicast, !ack]);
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
    expect(host.frames.map((frame) => frame.bytes[2])).toEqual(lacks.includes('unicasts') ? [3] : [3, 2, 3]);
  });

  test('stops acking and hears all again when it goes back to sniffing', async () => {
    const { air, node, configure, host } = await start({ mode: 'node', pan: 0x1234, shortAddress: 1 });
    await configure({ mode: 'sniff' });
    expect(air.transmit(node, TO_RADIO)).toBeUndefined();
    air.transmit(node, bytes('4188 07 3412 9999 0200 aa'));
    await pass(SETTLE_MS);
    expect(host.frames.at(-1)!.bytes[2]).toBe(7);
  });

  test('refuses a frame that would hang the OpenThread radio that acks it, and goes on', async () => {
    const { radio, host } = await start();
    for (const frame of ['61a9 3412 0200 0100', '6189 3412 0200 0100', '2001']) {
      expect(await outcomeOf(radio.transmit(bytes(frame)))).toMatchObject(refusal('no sequence number'));
    }
    expect(host.frames).toEqual([]);
    expect(await outcomeOf(radio.transmit(bytes('48656c6c6f')))).toMatchObject({ outcome: 'sent' });
  });

  test('still sends after random bytes of any length', async () => {
    const { radio } = await start();
    for (const frame of fc.sample(fc.uint8Array({ maxLength: 126, size: 'max' }), {
      seed: 154,
      numRuns: 100,
    })) {
      const result = await outcomeOf(radio.transmit(frame));
      if (result instanceof Error) expect(result.message).toMatch(/no sequence number|125/);
    }
    expect(await outcomeOf(radio.transmit(bytes('020001')))).toMatchObject({ outcome: 'sent' });
  });

  test('makes no claim about an ack to a multipurpose frame, whose control bits the chips misread', async () => {
    const { radio } = await start();
    const outcome = async (frame: string) => (await outcomeOf(radio.transmit(bytes(frame)))).outcome;
    // The first asks for no ack, and its address mode lies where other frames ask. The second asks.
    expect([await outcome('25 02 9999'), await outcome('0d40 02')]).toEqual(['sent', 'ack-unknown']);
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
