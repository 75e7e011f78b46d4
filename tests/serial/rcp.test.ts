import fc from 'fast-check';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { framing, spinel } from '../../src/lib/codecs/index.js';
import { Air } from '../../src/lib/demo/air.js';
import { DEFAULT_RADIO_SETTINGS, type Radio } from '../../src/serial/drivers/radio.js';
import { RcpRadio } from '../../src/serial/drivers/rcp/rcp-radio.js';
import { bytes, hex, text } from '../rig/data.js';
import { notingHost, openLine, outcomeOf, pass, quietNode, simulatedStick } from '../rig/devices.js';
import { RCP_VERSIONS } from '../rig/radios.js';

beforeEach(() => void vi.useFakeTimers());

const TO_NODE = bytes('6188 01 3412 0200 0100 aa');

async function startRcp(stick = simulatedStick()) {
  const host = notingHost();
  const radio: Radio = await outcomeOf(
    RcpRadio.start(await openLine(stick.port), host, async () => DEFAULT_RADIO_SETTINGS),
  );
  return { ...stick, host, radio, node: quietNode(stick.air) };
}

describe('an RCP', () => {
  test('is set up again after it resets, and the gap is counted', async () => {
    const { rcp, radio, host } = await startRcp();
    await radio.configure({ channel: 25, shortAddress: 0x4321 });
    rcp.reset(120);
    expect(rcp.listening).toBe(false);
    await pass();
    expect([rcp.listening, rcp.channel, rcp.addresses.shortAddress]).toEqual([true, 25, 0x4321]);
    expect(host.drops).toEqual([expect.stringContaining('watchdog')]);
  });

  test.each(Array.from({ length: 18 }, (_, i) => i))(
    'starts although it resets at request %i',
    async (unlucky) => {
      const stick = simulatedStick();
      let requests = 0;
      stick.port.onData = (wire) => (requests++ === unlucky ? stick.rcp.reset() : stick.rcp.input(wire));
      await startRcp(stick);
      expect([stick.rcp.listening, stick.rcp.channel]).toEqual([true, 15]);
    },
  );

  test('is asked again when a request is lost, but never sends a frame twice', async () => {
    const { port, rcp, radio } = await startRcp();
    let requests = 0;
    port.onData = (wire) => requests++ % 2 === 1 && rcp.input(wire);
    await outcomeOf(radio.configure({ channel: 12 }));
    expect([rcp.channel, requests]).toEqual([12, 2]);
    expect(await outcomeOf(radio.transmit(TO_NODE))).toMatchObject({ code: 'NoAnswer' });
    expect(requests).toBe(3);
  });

  test('has its FCS computed anew, since the chip may leave anything there', async () => {
    const { port, host } = await startRcp();
    port.emit(framing.hdlc.encode(bytes('800671 0500 020009 ffff')));
    await pass();
    expect(host.frames).toMatchObject([{ bytes: bytes('0200097928'), channel: 15 }]);
  });

  test('loses only what is damaged, and its prints are no loss', async () => {
    const { port, air, node, host } = await startRcp();
    for (const noise of [
      bytes('7e8006710500aa7e'),
      framing.hdlc.encode(bytes('800671 5000 02')),
      text('I (312) boot: ready\r\n'),
    ]) {
      port.emit(noise);
      air.transmit(node, bytes('020009'));
    }
    await pass();
    expect([host.frames.length, host.drops.length]).toEqual([3, 2]);
    expect(host.notices).toEqual(['The device printed: I (312) boot: ready']);
  });

  test('is told to leave a secured frame alone', async () => {
    const { port, radio } = await startRcp();
    await radio.transmit(bytes('499805ffffffff01000d0500000001736563726574aabbccdd'));
    expect(hex(port.written.at(-1)!)).toContain('0f' + '040301010101');
  });

  test('of before API 4 listens, and says why it cannot send', async () => {
    const stick = simulatedStick();
    stick.rcp.facts.set(spinel.PROPERTY.rcpApiVersion, Uint8Array.of(3));
    const { radio, rcp } = await startRcp(stick);
    expect(rcp.listening).toBe(true);
    await expect(radio.transmit(TO_NODE)).rejects.toThrow('Flash a newer one');
  });

  test('is closed in time even if it has hung', async () => {
    const { port, radio } = await startRcp();
    port.onData = () => {};
    expect(await outcomeOf(radio.close())).toMatchObject({ cause: 'closed' });
    expect(port.options).toBeUndefined();
  });
});

describe('whatever bytes are sent', () => {
  const AS_NODE = { mode: 'node', pan: 0x1234, shortAddress: 2 } as const;

  // OpenThread's simulated RCP aborts on each of these.
  test.each(['48656c6c6f', '08'])('the stand-in hangs on sending %s as an updated header', async (frame) => {
    const { rcp, radio } = await startRcp();
    const psdu = `${(frame.length / 2 + 2).toString(16).padStart(2, '0')}00 ${frame} 0000`;
    rcp.input(framing.hdlc.encode(bytes(`8f0371 ${psdu} 0f 040301 01 00 01`)));
    expect(await outcomeOf(radio.configure({ channel: 12 }))).toMatchObject({ code: 'NoAnswer' });
  });

  test.each(['61a93412020001', '6189341202000100aa', '2001'])(
    'the stand-in hangs on acking %s',
    async (frame) => {
      const { air, node, rcp, radio } = await startRcp();
      await radio.configure(AS_NODE);
      air.transmit(node, bytes(frame));
      expect(rcp.hung).toBe(true);
    },
  );

  test('they go out unchanged or are refused, and hang neither the sender nor a radio that hears them', async () => {
    const { air, radio, rcp } = await startRcp();
    const peer = await startRcp(simulatedStick(air, 2n));
    await peer.radio.configure(AS_NODE);
    let onAir: Uint8Array | undefined;
    air.join({ channel: 15, rssiDbm: -50, hear: (frame) => void (onAir ??= frame) });
    // Any frame control, alone or before the peer's address, with and without a sequence number.
    const frames = fc
      .tuple(
        fc.uint8Array({ minLength: 1, maxLength: 2 }),
        fc.constantFrom('', '01 3412 0200', '3412 0200', 'ffff ffff'),
        fc.uint8Array({ maxLength: 118, size: 'max' }),
      )
      .map(([control, address, rest]) => Uint8Array.of(...control, ...bytes(address), ...rest));
    const examples = ['48656c6c6f', '08', '0d04', '68656c6c6f', 'aabbcc'].map(bytes);
    const refused: Uint8Array[] = [];
    for (const frame of [...examples, ...fc.sample(frames, { seed: 154, numRuns: 3000 })]) {
      onAir = undefined;
      const result = await outcomeOf(radio.transmit(frame));
      expect([hex(frame), rcp.hung, peer.rcp.hung]).toEqual([hex(frame), false, false]);
      if (result instanceof Error) {
        expect([result.message, onAir]).toEqual([expect.stringContaining('no sequence number'), undefined]);
        refused.push(frame);
      } else {
        expect(hex(onAir!)).toBe(hex(frame));
      }
    }
    expect(refused.filter((frame) => examples.includes(frame))).toEqual([]);
    expect(refused.length).toBeLessThan(3000 / 4);
  });

  test('an ack that the radio cannot match to its frame is not called missing', async () => {
    const { radio } = await startRcp();
    // Of 2015, with no sequence number and no source.
    expect(await outcomeOf(radio.transmit(bytes('2129 3412 0200 aa')))).toMatchObject({
      outcome: 'ack-unknown',
    });
  });
});

describe('the makers’ firmware', () => {
  const startMake = (version: string) => startRcp(simulatedStick(new Air(), undefined, undefined, version));

  test('an ESP32 that sniffs waits for no ack, and claims one only as a node', async () => {
    const { radio, host } = await startMake(RCP_VERSIONS.esp);
    const outcomes = async () => [
      (await radio.transmit(TO_NODE)).outcome,
      (await radio.transmit(bytes('6188 02 3412 9999 0100 aa'))).outcome,
    ];
    expect(await outcomes()).toEqual(['ack-unknown', 'ack-unknown']);
    expect(host.frames.map(({ direction, comment }) => [direction, comment])).toEqual([
      ['out', 'ack unknown'],
      ['in', undefined],
      ['out', 'ack unknown'],
    ]);
    expect(radio.info.caveat).toContain('Act as a node');
    await radio.configure({ mode: 'node' });
    expect(await outcomes()).toEqual(['acked', 'no-ack']);
  });

  test.each([RCP_VERSIONS.nrf, RCP_VERSIONS.nrfConnect])(
    '%s acks nothing as a sniffer, and keeps the user’s addresses for later',
    async (version) => {
      const { air, node, radio } = await startMake(version);
      const addresses = { pan: 0x1234, shortAddress: 1, extendedAddress: 0x0211223344556677n };
      await radio.configure(addresses);
      const acked = () =>
        ['6188 03 3412 0100 0200', '618c 04 ffff 7766554433221102 0200'].map(
          (frame) => air.transmit(node, bytes(frame)) !== undefined,
        );
      expect(acked()).toEqual([false, false]);
      expect(radio.settings).toMatchObject(addresses);
      await radio.configure({ mode: 'node' });
      expect(acked()).toEqual([true, true]);
    },
  );

  test.each(Object.values(RCP_VERSIONS))(
    '%s measures energy again and again, and then listens',
    async (version) => {
      const { air, radio, rcp, host } = await startMake(version);
      air.noiseOn = () => -71;
      for (let i = 0; i < 2; i++) expect(await outcomeOf(radio.measureEnergy!(14))).toBe(-71);
      expect([rcp.listening, host.drops]).toEqual([true, []]);
    },
  );

  test('a radio that is stuck in a scan is reset, and sends again', async () => {
    const stick = simulatedStick(new Air(), undefined, undefined, RCP_VERSIONS.olderTi);
    stick.rcp.facts.set(spinel.PROPERTY.firmwareVersion, text('OPENTHREAD/1; UNHEARD-OF; 2025\0'));
    const { radio, rcp, host } = await startRcp(stick);
    await radio.configure({ shortAddress: 0x4321 });
    const [energy, sent] = await outcomeOf(
      Promise.allSettled([radio.measureEnergy!(14), radio.transmit(TO_NODE)]),
    );
    expect([energy, sent]).toMatchObject([{ reason: { code: 'NoAnswer' } }, { value: { outcome: 'acked' } }]);
    expect([rcp.listening, rcp.addresses.shortAddress]).toEqual([true, 0x4321]);
    expect(host.drops).toEqual([expect.stringContaining('energy scan')]);
  });
});
