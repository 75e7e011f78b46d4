import { beforeEach, describe, expect, test, vi } from 'vitest';
import { framing, spinel } from '../../src/lib/codecs/index.js';
import { DEFAULT_RADIO_SETTINGS, type Radio } from '../../src/serial/drivers/radio.js';
import { RcpRadio } from '../../src/serial/drivers/rcp/rcp-radio.js';
import { bytes, hex, text } from '../rig/data.js';
import { notingHost, openLine, outcomeOf, pass, quietNode, simulatedStick } from '../rig/devices.js';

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
