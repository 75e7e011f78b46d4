/** The Send page's path from a form's text to the air. */
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { ipv6, lowpan, wpan } from '../../../src/lib/codecs/index.js';
import { type MacDraft, composeMac, newMacDraft } from '../../../src/lib/compose/mac-draft.js';
import { type PacketDraft, composePacket, newPacketDraft } from '../../../src/lib/compose/packet-draft.js';
import { type SecurityDraft, newSecurityDraft } from '../../../src/lib/compose/security-draft.js';
import { Air } from '../../../src/lib/demo/air.js';
import { CoapTraffic, DEMO_KEY } from '../../../src/lib/demo/coap-traffic.js';
import { IpStation } from '../../../src/lib/demo/ip-station.js';
import { bytes, hex, text } from '../../rig/data.js';
import { outcomeOf } from '../../rig/devices.js';
import { describeWith } from '../../rig/needs.js';
import { ANSWER_MS, headerOf, radioDesk, sniff } from '../../rig/radio-desk.js';
import { MAC_ALONE, macKey, tshark } from '../../rig/tshark.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const KEY = '000102030405060708090a0b0c0d0e0f';
const PEER = 0x02fd000000000031n;
const PEER_IP = 'fe80::fd:0:0:31';

function station(air: Air, extendedAddress = PEER, key?: string) {
  return new IpStation(air, {
    extendedAddress,
    rssiDbm: -60,
    network: () => ({ channel: 15, pan: 0xfd01, key: key ? bytes(key) : undefined }),
    later: (action) => setTimeout(action, ANSWER_MS),
  });
}

async function desk(peerKey?: string) {
  const { air, workspace, storage } = await radioDesk();
  station(air, PEER, peerKey);
  const key = workspace.networkKeys.add(KEY);
  const security = (more: Partial<SecurityDraft> = {}) => ({ ...newSecurityDraft(), key, ...more });
  const run = (plan: object, times: number) =>
    outcomeOf(workspace.sender.send({ ...plan, deviceId: 1, times, intervalMs: 100 } as never));
  const send = (kind: 'ping' | 'udp', draft: Partial<PacketDraft>, times = 1) =>
    run(composePacket(kind, { ...newPacketDraft(), to: PEER_IP, ...draft }, [], [key]).plan!, times);
  const sendMac = (draft: Partial<MacDraft>, times = 1) => {
    const { frames, security } = composeMac({ ...newMacDraft(), ...draft }, [], [key]);
    return run({ protocol: 'wpan', frames, security, advanceSequence: true }, times);
  };
  return { air, workspace, storage, heard: sniff(air), security, send, sendMac };
}

describe('ping', () => {
  test('gives each round-trip time or time-out, and a summary', async () => {
    const { air, send } = await desk();
    const startMs = Date.now();
    air.loses = () => Math.floor((Date.now() - startMs) / 100) === 1;
    const { replies, outcomes } = await send('ping', {}, 3);
    expect(replies.lines).toMatchObject([
      { round: 1, from: PEER_IP, text: '16 bytes', rttMs: ANSWER_MS, secured: false },
      { round: 3, rttMs: ANSWER_MS },
      { round: 2, silence: 'no-ack' },
    ]);
    expect(replies).toMatchObject({ answered: 2, rtt: { minMs: 8, meanMs: 8, maxMs: 8 } });
    expect(outcomes).toMatchObject({ acked: 2, 'no-ack': 1 });
  });

  test('to all lists each node once', async () => {
    const { air, send } = await desk();
    station(air, PEER + 1n);
    const { replies } = await send('ping', { to: 'broadcast' });
    expect(replies.lines.map(({ from }) => from)).toEqual([PEER_IP, 'fe80::fd:0:0:32']);
    expect(replies.answered).toBe(1);
  });

  test('is acked by a secured node, and answered only under its key', async () => {
    const { send, security } = await desk(KEY);
    expect((await send('ping', {})).replies.lines).toMatchObject([{ silence: 'acked' }]);
    expect((await send('ping', { security: security(), size: '1232' })).replies.lines).toMatchObject([
      { text: '1,232 bytes', secured: true },
    ]);
  });
});

describe('UDP', () => {
  test('shows a reply once, though it is sent again for want of an ack', async () => {
    const { air, send, heard } = await desk();
    air.loses = (frame) => headerOf(frame).type === 'ack';
    const { replies } = await send('udp', { payload: '<b>hi</b>' });
    expect(heard.filter((frame) => headerOf(frame).src === PEER)).toHaveLength(4);
    expect(replies.lines).toMatchObject([{ from: PEER_IP, text: '9 bytes: <b>hi</b>' }]);
  });

  test('shows an ICMPv6 error, and does not count it as an answer', async () => {
    const { air, send } = await desk();
    const router = { channel: 15, rssiDbm: -60, hear };
    function hear(wire: Uint8Array) {
      const frame = wpan.decodeFrame(wire);
      const { packet } = new lowpan.Receiver({ nowMs: Date.now }).receive(frame)!;
      const ends = [lowpan.linkLocalOf(1), packet.subarray(8, 24)] as const;
      // Type 1 and code 4, then the checksum of RFC 4443, 2.3.
      const payload = Uint8Array.of(1, 4, 0, 0, 0, 0, 0, 0, ...packet);
      const covered = Buffer.from([...ends[0], ...ends[1], 0, payload.length, 0, 58, ...payload, 0]);
      let sum = 0;
      for (let at = 0; at + 1 < covered.length; at += 2) sum = (sum + covered.readUInt16BE(at)) % 0xffff;
      payload.set([~sum >> 8, ~sum], 2);
      const transmitter = new lowpan.Transmitter();
      transmitter.begin({
        packet: ipv6.encodePacket({ source: ends[0], destination: ends[1], nextHeader: 58, payload }),
        ...{ source: 1, destination: frame.header.src!, pan: 0xfd01 },
      });
      setTimeout(() => air.transmit(router, transmitter.next().frame));
      router.hear = () => undefined;
      return undefined;
    }
    air.join(router);
    const { replies } = await send('udp', { to: '0001' });
    expect(replies).toMatchObject({ answered: 0, lines: [{ text: 'Port unreachable', fault: true }] });
  });
});

test('nothing secured goes out if its counter cannot be stored', async () => {
  const { storage, send, sendMac, security, heard } = await desk();
  await send('ping', {});
  heard.length = 0;
  storage.frameCounters.update = () => Promise.reject(new Error('The disk is full'));
  for (const { error } of [
    await send('ping', { security: security() }),
    await sendMac({ security: security() }),
  ]) {
    expect(error).toBe('Nothing was sent, for want of a frame counter. The disk is full');
  }
  expect(heard).toEqual([]);
  expect((await send('ping', {})).replies.answered).toBe(1);
});

test('a preview uses neither the key nor a counter', async () => {
  const { workspace, storage, security } = await desk();
  const draft = { ...newPacketDraft(), security: security(), payload: 'x'.repeat(200) };
  const { details } = await workspace.sender.preview(composePacket('udp', draft, [], [1]).plan!);
  expect(details).toHaveLength(3);
  expect(details[2]!.tree.map(({ name }) => name)).toEqual(expect.arrayContaining(['wpan', 'ipv6', 'udp']));
  expect(() => wpan.unsecureFrame(details[0]!.sources[0]!.bytes, { key: bytes(KEY) })).toThrow(
    'MIC is wrong',
  );
  expect(await storage.frameCounters.all()).toMatchObject([{ next: 0 }]);
});

describeWith(['tshark'], 'tshark', () => {
  /** A pcap file of link type 230, with the data frames that are not the peer's. */
  function pcapOf(heard: Uint8Array[]) {
    const ours = heard.filter((frame) => headerOf(frame).type === 'data' && headerOf(frame).src !== PEER);
    const records = ours.map((frame) => [
      new Uint8Array(Uint32Array.of(0, 0, frame.length, frame.length).buffer),
      frame,
    ]);
    return Buffer.concat([
      bytes('d4c3b2a1 0200 0400 00000000 00000000 ffff0000 e6000000'),
      ...records.flat(),
    ]);
  }

  test('decrypts and reassembles a datagram and a ping', async () => {
    const { send, security, heard } = await desk(KEY);
    const payload = 'tomato '.repeat(60);
    await send('udp', { security: security(), payload, port: '4660', hopLimit: '9' });
    await send('ping', { security: security(), size: '3' });
    const fields =
      'ipv6.dst ipv6.hlim udp.dstport udp.checksum.status icmpv6.type icmpv6.checksum.status data.data';
    const options = [...macKey(KEY, 1), '-o', 'udp.check_checksum:TRUE', '-Y', 'ipv6'];
    expect(tshark(pcapOf(heard), fields.split(' '), options)).toEqual([
      [PEER_IP, '9', '4660', '1', '', '', hex(text(payload))],
      [PEER_IP, '64', '', '', '128', '1', '000102'],
    ]);
  });

  test('reads the demo’s CoAP: plain, in fragments and secured', () => {
    const air = new Air();
    const heard = sniff(air);
    const traffic = new CoapTraffic(air, 0x02fd000000000000n, (action) => setTimeout(action));
    for (let tick = 0; tick < 10; tick++) traffic.play(tick);
    vi.runAllTimers();
    const fields = ['coap.code', 'coap.opt.uri_path', 'wpan.security', '6lowpan.fragment.count'];
    expect(tshark(pcapOf(heard), fields, [...macKey(hex(DEMO_KEY), 1), '-Y', 'coap'])).toEqual([
      ['2', 'wind', '0', ''],
      ['2', 'door', '1', ''],
      ['2', 'wind-history', '0', '3'],
      ['68', '', '0', ''],
      ['68', '', '1', ''],
      ['68', '', '0', ''],
    ]);
  });

  test('decrypts a ping under a Thread key, sent through a router', async () => {
    const { send, security, heard } = await desk();
    const draft = { to: 'fd00:1::5', nextHop: '02:fd:00:00:00:00:00:31' };
    await send('ping', { ...draft, security: security({ thread: true, keySequence: '2' }) });
    const fields = ['wpan.aux_sec.key_index', 'wpan.dst64', 'ipv6.dst', 'icmpv6.checksum.status'];
    const options = [...macKey(KEY, 3, 'Thread hash'), '-o', 'thread.thr_seq_ctr:00000002'];
    expect(tshark(pcapOf(heard), fields, options)).toEqual([['0x03', draft.nextHop, draft.to, '1']]);
  });

  test('opens MAC frames of every level and key id mode, each with a new counter', async () => {
    const { sendMac, security, heard } = await desk();
    const expected: string[][] = [];
    for (const level of [1, 2, 3, 4, 5, 6, 7]) {
      for (const keyIdMode of [0, 1, 2, 3]) {
        const keySource = keyIdMode === 2 ? '01020304' : '0102030405060708';
        const version = level % 2 ? 2006 : 2015;
        await sendMac({ version, payload: '1 leek', security: security({ level, keyIdMode, keySource }) }, 2);
        for (const sequence of ['1', '2']) {
          expected.push([
            `0x0${level}`,
            `0x0${keyIdMode}`,
            String(expected.length),
            sequence,
            hex(text('1 leek')),
            '',
          ]);
        }
      }
    }
    const fields = ['sec_level', 'key_id_mode', 'frame_counter'].map((name) => `wpan.aux_sec.${name}`);
    const options = [...macKey(KEY, 0), ...macKey(KEY, 1), ...MAC_ALONE];
    expect(
      tshark(pcapOf(heard), [...fields, 'wpan.seq_no', 'data.data', 'wpan.decrypt_error'], options),
    ).toEqual(expected);
  });
});
