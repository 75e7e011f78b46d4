import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { capture } from '../../src/lib/codecs/index.js';
import { composeCommune, newCommuneDraft } from '../../src/lib/compose/commune-draft.js';
import { type Draft, draftOf } from '../../src/lib/compose/drafts.js';
import { composeMac, newMacDraft, withCommand, withType } from '../../src/lib/compose/mac-draft.js';
import { withPayloadFormat } from '../../src/lib/compose/payload.js';
import { composeRaw } from '../../src/lib/compose/raw-draft.js';
import { bytes, dataPath, hex, vectors } from '../rig/data.js';

const HELLO = { ...newMacDraft(), version: 2003, dstPan: 'ffff', dst: 'broadcast', src: '0x0001' } as const;
const mac = (change) => composeMac({ ...HELLO, ...change });
const compose = ({ form, draft }: Draft) =>
  ({ mac: composeMac, commune: composeCommune, raw: composeRaw })[form](draft as never);

describe('the MAC form', () => {
  test.each([
    [{}, '4188 01 ffff ffff 0100 68656c6c6f'],
    [
      { sequence: ' 2 ', dstPan: '1234', dst: '1A-2B-3C-4D-5E-6F-70-81', ackRequest: true },
      '618c 02 3412 81706f5e4d3c2b1a 0100 68656c6c6f',
    ],
    [
      {
        version: 2006,
        sequence: '0',
        dstPan: '1234',
        dst: '5678',
        srcPan: '1234',
        src: '9abc',
        payloadFormat: 'hex',
        payload: 'DE:F0',
      },
      '0198 00 3412 7856 3412 bc9a def0',
    ],
    [withCommand(withType(HELLO, 'command'), 7), '0308 01 ffff ffff 07'],
    [withType(HELLO, 'ack'), '0200 01'],
    [withType(HELLO, 'beacon'), '0080 01 ffff 0100 ff0f 00 00'],
    [
      { version: 2015, sequence: '', headerIes: '1a: 05 00 35 0c\r\n', payload: 'h' },
      '41ab ffff ffff 0100 040d 0500350c 803f 68',
    ],
    [withPayloadFormat(HELLO, 'hex'), '4188 01 ffff ffff 0100 68656c6c6f'],
  ])('makes known frame %#', (change, wire) => {
    expect(mac(change)).toEqual({ frames: [bytes(wire)], errors: {} });
  });

  test.each([
    [{ sequence: '256', dst: '12345', dstPan: 'xyz' }, ['sequence', 'dstPan', 'dst']],
    [{ sequence: '' }, ['sequence']],
    [{ dstPan: '' }, ['dstPan']],
    [{ dst: '' }, ['dstPan']],
    [{ src: '', srcPan: '1' }, ['srcPan']],
    [{ payload: 'x'.repeat(117) }, ['payload']],
    [{ payloadFormat: 'hex', payload: '123' }, ['payload']],
    [{ type: 'command', commandId: 2, parameters: { status: '0' } }, ['shortAddress']],
    [{ version: 2015, payloadIes: '10: 00' }, ['payloadIes']],
    [{ version: 2015, headerIes: `1a: ${'00'.repeat(128)}` }, ['headerIes']],
    [{ version: 2015, headerIes: '7f\n1a: 00' }, ['headerIes']],
    [{ type: 'multipurpose' }, ['version']],
  ])('puts the errors of case %# at their fields', (change, fields) => {
    const { frames, errors } = mac(change);
    expect([frames, Object.keys(errors)]).toEqual([undefined, fields]);
  });

  test('takes the longest frame that a radio sends', () => {
    expect(mac({ payload: 'x'.repeat(116) }).frames![0]).toHaveLength(125);
  });
});

describe('the commune form', () => {
  const messages = vectors('commune.json').filter(({ fields }) => fields?.cborHex);

  test.each(messages)(
    'makes and reads back: $name',
    ({ hex: wire, fields: { txId, rxId, value, cborHex } }) => {
      const ids = { txId: String(txId), rxId: `0x${rxId.toString(16)}` };
      const { frames } = composeCommune({ ...ids, format: 'json', body: JSON.stringify(value, null, 2) });
      expect(frames!.map(hex).join('')).toBe(wire);
      expect(composeCommune({ ...ids, format: 'hex', body: cborHex }).frames).toEqual(frames);
      expect(draftOf('commune', frames!)).toMatchObject({
        form: 'commune',
        draft: { format: typeof value === 'string' ? 'text' : 'json' },
      });
    },
  );

  test.each([
    [
      { txId: '65536', rxId: '' },
      { txId: /0 to 65535/, rxId: /^Enter/ },
    ],
    [{ body: '{“a”: 1}' }, { body: /straight quotes/ }],
    [{ format: 'text', body: 'x'.repeat(1534) }, { body: /1,536 bytes.*1,537 bytes/ }],
    [{ body: '1'.repeat(100_001) }, { body: /far more/ }],
  ])('says what is wrong in case %#', (change, messages) => {
    const { errors } = composeCommune({ ...newCommuneDraft(), ...change });
    expect(errors).toEqual(
      Object.fromEntries(
        Object.entries(messages).map(([name, pattern]) => [name, expect.stringMatching(pattern)]),
      ),
    );
  });
});

describe('raw hex', () => {
  test('leaves out an FCS that was pasted along, unless told not to', () => {
    const frames = [false, true].map(
      (keepFcs) => composeRaw({ protocol: 'wpan', hex: '02 00 6a e4 79', keepFcs }).frames,
    );
    expect(frames).toEqual([[bytes('02006a')], [bytes('02006ae479')]]);
  });

  test('for commune must be whole frames', () => {
    expect(composeRaw({ protocol: 'commune', hex: '00'.repeat(40), keepFcs: false }).errors.hex).toContain(
      'frame 2 has 8',
    );
  });
});

describe('edit and send', () => {
  test('opens each recorded frame in the form, unless it is secured', () => {
    for (const record of capture.decodeFile(readFileSync(dataPath('openthread-sim.pcap'))).records) {
      const frame = record.bytes.slice(0, -2);
      const draft = draftOf('wpan', [frame]);
      expect([draft.form, compose(draft).frames]).toEqual([frame[0]! & 0x08 ? 'raw' : 'mac', [frame]]);
    }
  });

  test('never changes a byte', () => {
    const anyMac = fc.uint8Array({ minLength: 1, maxLength: 40, size: 'max' });
    const anyCommune = fc
      .uint8Array({ maxLength: 24 })
      .map((data) => bytes(`0001000200010000${hex(data)}`.padEnd(64, '0')));
    const property = fc.property(anyMac, anyCommune, (macFrame, communeFrame) => {
      expect(compose(draftOf('wpan', [macFrame])).frames).toEqual([macFrame]);
      expect(compose(draftOf('commune', [communeFrame])).frames).toEqual([communeFrame]);
    });
    fc.assert(property, { numRuns: 1000 });
  });
});
