import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { thread } from '../../src/lib/codecs/index.js';
import { DATASET, DATASET_TLVS, NETWORK_KEY } from '../rig/boards.js';
import { hex } from '../rig/data.js';

const wrapped = (columns: number) => DATASET.replace(new RegExp(`.{${columns}}`, 'g'), '$&\r\n');

test.each([
  ['in upper case', ` ${DATASET.toUpperCase()}\n`],
  ['with spaces', DATASET_TLVS.join(' ')],
  ['as bytes', DATASET.replace(/../g, '0x$&, ')],
  [
    'amid a dialog',
    `Network name: ha-thread-1234\nChannel: 15\nDataset id: 01HM5Z2B9XQ4\nPan id: 1234\nExtended Pan id: dead00beef00cafe\nOTBR URL: http://core-openthread-border-router:8081\nActive dataset TLVs: ${DATASET}\nClose`,
  ],
  ['in JSON', `{"extended_address": "1a2b3c4d5e6f7081", "active_dataset_tlvs": "${DATASET}"}`],
  ['from a terminal that wrapped it', `> dataset active -x\r\n${wrapped(79)}\r\nDone\r\n> `],
  ['as a command', `ot dataset set active ${DATASET}`],
  ['as chip-tool takes it', `hex:${DATASET}`],
])('a dataset is read %s', (_, pasted) => {
  expect(hex(thread.parseDataset(pasted))).toBe(DATASET);
});

test.each([
  ['a key alone', NETWORK_KEY, /holds no dataset/],
  ['two', `${DATASET} or ${DATASET.replace('01021234', '01021235')}`, /more than one/],
  ['a lost digit', DATASET.slice(1), /one is missing/],
  ['a lost end', DATASET.slice(0, -4), /cut short/],
  ['a cut between TLVs', DATASET_TLVS.slice(0, -2).join(''), /lacks: PSKc, security policy$/],
  ['a repeated TLV', `${DATASET}01021235`, /PAN id twice/],
  ['a pending one', `${DATASET}340400007530`, /pending/],
  ['channel 27', DATASET.replace('000300000f', '000300001b'), /11 to 26, not 27/],
  ['another page', DATASET.replace('000300000f', '000302000f'), /page 2/],
  ['the broadcast PAN', DATASET.replace('01021234', '0102ffff'), /every PAN/],
  ['a global prefix', DATASET.replace('0708fd', '070820'), /start with fd/],
  ['a name with a line end', DATASET_TLVS.with(6, '0303410d42').join(''), /control characters/],
  ['a short PSKc', DATASET_TLVS.with(8, '0401aa').join(''), /PSKc takes 16 bytes, not 1$/],
  ['255 bytes and more', `${DATASET}c8c8${'00'.repeat(200)}`, /at most 254/],
  ['a book', 'a'.repeat(10_001), /too long/],
])('%s is refused, and no key is quoted', (_, pasted, reason) => {
  expect(() => thread.parseDataset(pasted)).toThrow(reason);
  expect(() => thread.parseDataset(pasted)).not.toThrow(/[\da-f]{8}/);
});

test('a new dataset has the layout of OpenThread’s, and a PAN that is no broadcast', () => {
  const made = thread.createDataset({ name: 'Bärn', channel: 25 }, (length) =>
    new Uint8Array(length).fill(0xff),
  );
  const ones = (count: number) => 'ff'.repeat(count);
  expect(hex(made)).toBe(
    `0e080000000000010000000300001935060004001fffe00208${ones(8)}0708fd${ones(7)}0510${ones(16)}030542c3a4726e0102feff0410${ones(16)}0c0402a0f7f8`,
  );
  expect(() => thread.createDataset({ name: 'ä'.repeat(9), channel: 25 }, randomBytes)).toThrow(
    /16 bytes, not 18/,
  );
});
