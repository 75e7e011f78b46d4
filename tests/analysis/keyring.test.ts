/** The search for keys: what it must find, what it may cost, and what it says when it gives up. */
import { describe, expect, test, vi } from 'vitest';
import type { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import { decryptionOf } from '../../src/lib/analysis/views/decryption.js';
import { bareFrame, detailOf, rowOf } from '../../src/lib/analysis/views/views.js';
import { CcmKey } from '../../src/lib/codecs/core/ccm.js';
import { wpan } from '../../src/lib/codecs/index.js';
import { THREAD_KEY, column, columns, pcapOf, readCapture, sharedCase } from '../rig/captures.js';
import { runCli } from '../rig/cli.js';
import { bytes, hex, joined } from '../rig/data.js';
import { securedFromShort } from '../rig/secured.js';
import { macFrame } from '../rig/mesh.js';
import { describeWith } from '../rig/needs.js';
import { securedNwk } from '../rig/zigbee.js';

const upTo = (length: number) => Array.from({ length }, (_, i) => i);
const wrongKeys = (count: number) => upTo(count).map((n) => `a${n.toString(16).padStart(31, '0')}`);
const keysWithRight = (count: number, place: 'first' | 'last') =>
  wrongKeys(count - 1).toSpliced(place === 'first' ? 0 : count, 0, THREAD_KEY);

describeWith(['../shared'], 'beside 250 foreign devices', () => {
  const FILE = sharedCase('busy-neighbour.pcap.gz');
  const OWN = new Filter('wpan.dst_pan == 1 && wpan.security == 1');
  const ownFramesIn = (capture: DissectionPass) =>
    upTo(capture.length).filter((index) => OWN.matches(capture, index));
  const openedOf = (capture: DissectionPass, indexes: number[]) => {
    const opened = new Filter('decryption.state == "opened"');
    return indexes.filter((index) => opened.matches(capture, index)).length;
  };

  test.each([
    [1, 'first'],
    [4, 'first'],
    [4, 'last'],
    [64, 'first'],
    [64, 'last'],
  ] as const)('all 530 own frames open with %i keys, the right one %s', async (count, place) => {
    const capture = await readCapture(FILE, { key: keysWithRight(count, place) });
    expect(openedOf(capture, ownFramesIn(capture))).toBe(530);
  });

  test.each([4, 64])('that share their PAN, they open too, with the last of %i keys', async (count) => {
    const apart = await readCapture(FILE);
    const frames = upTo(apart.length).map((index) => {
      const frame = wpan.decodeFrame(bareFrame(apart.locate(index)), { keepSecured: true });
      const { header } = frame;
      if (header.dstPan === 1) return wpan.encodeFrame(frame);
      // In one PAN they need short addresses of their own. That spoils their MICs, which no key fits anyway.
      const src = typeof header.src === 'number' ? header.src + 0x1000 : header.src;
      return wpan.encodeFrame({ ...frame, header: { ...header, dstPan: 1, src } });
    });
    const capture = await readCapture(pcapOf(frames), { key: keysWithRight(count, 'last') });
    expect(ownFramesIn(capture)).toHaveLength(5000);
    expect(openedOf(capture, ownFramesIn(apart))).toBe(530);
  });
});

describeWith(['../shared'], 'with 64 keys that devices have sent', () => {
  test('each is tried once on a frame that none opens, and never for a row, a tree or a filter', async () => {
    using open = vi.spyOn(CcmKey.prototype, 'open');
    const capture = await readCapture(sharedCase('many-learnt-keys.pcap'));
    const inPass = open.mock.calls.length;
    expect(decryptionOf(capture).states).toEqual({ 'no-key': 1000 });
    expect(inPass).toBeGreaterThanOrEqual(64);
    expect(inPass).toBeLessThanOrEqual(64 * 1000);

    const filter = new Filter('zbee_aps.cluster == 6');
    for (const index of upTo(capture.length)) {
      rowOf(capture, index);
      filter.matches(capture, index);
    }
    detailOf(capture, capture.length - 1);
    expect(open.mock.calls.length - inPass).toBe(0);
  });
});

describe('a search among 800 devices', () => {
  const fromUnknown = (src: number) => securedFromShort(src, 0, THREAD_KEY);
  const FILE = pcapOf([
    ...upTo(800).map((n) => macFrame(BigInt(0x1000 + n), 0, { pan: 1 })),
    fromUnknown(1),
    fromUnknown(2),
  ]);
  const noteOn = (capture: DissectionPass, index: number) =>
    JSON.stringify(detailOf(capture, index).tree).match(/Not opened[^"]*/)?.[0];

  test('tries all with one key', async () => {
    const capture = await readCapture(FILE, { key: wrongKeys(1) });
    expect(decryptionOf(capture)).toMatchObject({ closed: 2, cutShort: 0 });
    expect(noteOn(capture, 801)).toContain('No key fits');
  });

  test('reaches its limit with 64 keys, which the counts and the tree tell', async () => {
    const capture = await readCapture(FILE, { key: wrongKeys(64) });
    expect(decryptionOf(capture)).toMatchObject({ closed: 2, cutShort: 1 });
    expect([noteOn(capture, 800), noteOn(capture, 801)]).toEqual([
      expect.stringContaining('No key fits'),
      expect.stringContaining('reached its limit'),
    ]);
  });

  test('that reaches its limit gives a note on the command line, and no failure', () => {
    const keys = wrongKeys(64).flatMap((key) => ['--key', key]);
    const { status, stderr } = runCli(['decode', '-', '-e', 'frame.number', ...keys], FILE);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/^Note: the search for a key reached its limit on 1 payload\b.*\n$/),
    ]);
  });
});

describe('a Zigbee key', () => {
  const inMac = (payload: Uint8Array) => joined([bytes('4188 01 cdab 0200 0100'), payload]);
  const secured = inMac(securedNwk(THREAD_KEY, bytes('40 01 0600 0401 01 2a 010203')));
  const transport = inMac(
    bytes(`4800 0200 0100 1e 08 01 2d 05 01 ${THREAD_KEY} 00 0807060504030201 1817161514131211`),
  );
  const key = [hex(bytes(THREAD_KEY).reverse())];

  test('that is given reversed opens nothing', async () => {
    const capture = await readCapture(pcapOf([secured, secured]), { key });
    expect(column(capture, 'decryption.state')).toEqual(['reversed-key', 'reversed-key']);
  });

  test('that is given reversed, and that a device also sends, opens the frames before and after', async () => {
    const capture = await readCapture(pcapOf([secured, transport, secured]), { key });
    expect(columns(capture, 'decryption.state', 'zbee_aps.cluster')).toEqual([
      ['opened', '0x0006'],
      ['', ''],
      ['opened', '0x0006'],
    ]);
  });

  test('that is the last of 64 is not searched for again to show a frame', async () => {
    const capture = await readCapture(pcapOf([secured]), { key: keysWithRight(64, 'last') });
    using open = vi.spyOn(CcmKey.prototype, 'open');
    expect([column(capture, 'zbee_aps.cluster'), open.mock.calls.length]).toEqual([['0x0006'], 1]);
  });
});
