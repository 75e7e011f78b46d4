/** What the fuzzer has found, each with the right answer. */
import { expect, test } from 'vitest';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { captureOf } from '../../src/lib/analysis/store/records.js';
import { rowOf } from '../../src/lib/analysis/views/views.js';
import { lowpan } from '../../src/lib/codecs/index.js';
import { readBackupContent } from '../../src/lib/storage/backup-content.js';
import { pcapOf, readCapture } from '../rig/captures.js';
import { bytes, codeOf, text } from '../rig/data.js';

test('pieces with no first fragment make no packet', () => {
  expect(codeOf(() => lowpan.joinPieces([lowpan.decodePiece(bytes('e633e43b0600'), { link: {} })]))).toBe(
    'Incomplete',
  );
});

test('a filter finds the UDP that carries ZEP, though the frame in it has none', async () => {
  const zep = `4558 02 01 0f 0001 01 ff ${'00'.repeat(22)} 05 0200097928`;
  const packet = bytes(`4500 0041 0000 0000 40 11 0000 0a000001 0a000002 455a 455a 002d 0000 ${zep}`);
  const capture = await readCapture(pcapOf([packet], 101));
  expect(new Filter('wpan.seq_no == 9').matches(capture, 0)).toBe(true);
  expect(new Filter('udp.dstport == 17754').matches(capture, 0)).toBe(true);
});

test.each([
  ['a2 611b 01 611b 02', 'repeat map key "\\u001b"'],
  [`${'81'.repeat(4000)} 00`, 'deeper than the limit of 256'],
])('CBOR is damaged with a reason that can be printed (%#)', (item, reason) => {
  expect(rowOf(captureOf({ protocol: 'cbor', frames: [bytes(item)] }), 0).problem).toContain(reason);
});

const KEY = { $hex: '07'.repeat(32) };
const HOST = { nodeId: 'f4ce36001b7a0042', name: '', model: '', addresses: [] };
const CONTENT = { madeMs: 1, identities: [{ seed: KEY, publicKey: KEY }], hosts: [HOST], secrets: [] };

test.each([
  '',
  'null',
  { identities: [] },
  { identities: [{ seed: { $hex: '0' }, publicKey: KEY }] },
  { madeMs: 1e21 },
  { hosts: [{ ...HOST, nodeId: 'valve' }] },
  { hosts: [{ ...HOST, addresses: null }] },
  { hosts: [{ ...HOST, snapshot: { settings: [], values: [KEY], revision: 1, trialId: 0, readMs: 0 } }] },
  { profiles: [{ name: 'barn', entries: [null] }] },
  { secrets: [{ name: 'a', value: 'b' }] },
])('a back-up that opens to the wrong content is refused before any is stored (%#)', (wrong) => {
  const faultOf = (json: string) => codeOf(() => readBackupContent(text(json), 1));
  expect(faultOf(JSON.stringify(CONTENT))).toBeUndefined();
  expect(faultOf(typeof wrong === 'string' ? wrong : JSON.stringify({ ...CONTENT, ...wrong }))).toBe(
    'BadDocument',
  );
});
