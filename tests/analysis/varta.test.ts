import { expect, test } from 'vitest';
import { jsonFormat } from '../../src/lib/analysis/views/json.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import { rowOf } from '../../src/lib/analysis/views/views.js';
import { ipv6, lowpan, nodeLink, st, wpan } from '../../src/lib/codecs/index.js';
import { bytes, text } from '../rig/data.js';
import { framesOf } from '../rig/packets.js';

/** The example in Varta's specification, and the last frame of a version 1 sender. */
const BEAT = bytes('5641 02 00 02000000 0000000000000000 0100000000000000 00000000 e4116baa');
const CRASH = bytes('5641 01 02 92100000 e703000000000000 ffffffffffffffff 0500000000002000');

const alert = (payload: Uint8Array) => st.encodeFrame({ verb: 0x07, payload });

function inUdp(payload: Uint8Array) {
  const packet = ipv6.encodeUdpPacket(
    { source: lowpan.linkLocalOf(0x42n), destination: ipv6.parseAddress('ff02::1') },
    { sourcePort: 61617, destinationPort: 61617, payload },
  );
  return framesOf({ packet, source: 0x42n, destination: wpan.BROADCAST, pan: 0xfd01 });
}

test.each([
  ['varta', [BEAT]],
  ['st', [alert(BEAT)]],
  ['commune', nodeLink.toCommuneFrames(0x42, 0xffff, alert(BEAT))],
  ['wpan', inUdp(alert(BEAT))],
] as const)('a heartbeat in %s shows its fields and a summary', (protocol, frames) => {
  const capture = captureOf({ protocol, frames: [...frames] });
  const last = frames.length - 1;
  expect(rowOf(capture, last).info).toMatch(/^Heartbeat, ok, pid 2, nonce 1($|, fe80)/);
  expect(JSON.parse(jsonFormat(undefined)(capture, last))).toMatchObject({
    'varta.version': 2,
    'varta.pid': 2,
    'varta.nonce': '1',
    'varta.payload': '0',
    'varta.terminal': false,
  });
  expect(capture.errors).toBe(0);
});

test('a terminal frame is named, and keeps all 64 bits', () => {
  const capture = captureOf({ protocol: 'varta', frames: [CRASH] });
  expect(rowOf(capture, 0)).toMatchObject({
    protocol: 'Varta',
    info: 'Heartbeat, critical, pid 4242, terminal, payload 9007199254740997',
  });
  expect(JSON.parse(jsonFormat(undefined)(capture, 0))['varta.nonce']).toBe('18446744073709551615');
});

test('a damaged heartbeat is marked, and an ALERT that holds something else is not', () => {
  const capture = captureOf({ protocol: 'st', frames: [alert(BEAT.with(4, 3)), alert(text('VAlve stuck'))] });
  expect([0, 1].map((index) => capture.isDamaged(index))).toEqual([true, false]);
  expect(rowOf(capture, 0).problem).toContain('CRC');
  expect(rowOf(capture, 1).info).toBe('ALERT, "VAlve stuck"');
});
