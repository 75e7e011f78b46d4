import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { attempt } from '../../src/lib/codecs/core/error.js';
import { sniffers } from '../../src/lib/codecs/index.js';
import { anySplit, bytes, codeOf, decodeAll, hex, joined, text } from '../rig/data.js';
import { legacyFrame, nordicLine, sensniffFrame, tiFrame } from '../rig/sniffers.js';

const { nordic, sensniff, ti } = sniffers;
const ACK = bytes('020009');

describe('the nRF Sniffer', () => {
  const read = (line: string) => nordic.decodeMessage(text(line));

  test('has a frame read from among prompts and escapes, without the two bytes at its end', () => {
    expect(
      read('\x1b[1;32muart:~$ \x1b[mreceived:  0200097928 power: -60\tlqi: 132 time: 1000000\x1b[J'),
    ).toEqual({ kind: 'frame', frame: ACK, rssiDbm: -60, lqi: 132, timestampUs: 1_000_000 });
    expect(read('received: 0200ABCDEF power: 0 lqi: 0 time: -2')).toMatchObject({
      frame: bytes('0200ab'),
      timestampUs: 0xfffffffe,
    });
  });

  test('has its answer told from the echo of a command', () => {
    expect(['15', 'uart:~$ 26', 'uart:~$ channel 15', '150'].map((line) => read(line).kind)).toEqual([
      'channel',
      'channel',
      'text',
      'text',
    ]);
  });

  test.each(['020009792', '02', '00'.repeat(128)])('has a PSDU that is none refused', (psdu) => {
    expect(codeOf(() => read(`received: ${psdu} power: -60 lqi: 132 time: 1`))).toBe('BadLine');
  });

  test('leaves nothing over with a prompt, and does with half a frame', () => {
    expect(['uart:~$ ', 'received: 02'].map((rest) => decodeAll(nordic.decoder(), text(rest)))).toEqual([
      [],
      ['Truncated'],
    ]);
  });
});

describe('sensniff', () => {
  test('is asked with no length, and told with one', () => {
    expect(hex(sensniff.encodeGet('channel'))).toBe('c11ffe720281');
    expect(hex(sensniff.encodeGet('highest'))).toBe('c11ffe720283');
    expect(hex(sensniff.encodeSetChannel(15))).toBe('c11ffe72028400010f');
  });

  test.each([
    ['c11ffe7202 00 0005 020009 c4eb', { kind: 'frame', frame: ACK, rssiDbm: -60, lqi: 107 }],
    ['536e6966 05 020009 c4eb', { kind: 'frame', frame: ACK, rssiDbm: -60, lqi: 107 }],
    ['c11ffe7202 01 0001 0f', { kind: 'channel', channel: 15 }],
    ['c11ffe7202 7f 0000', { kind: 'unsupported' }],
  ])('has %s read', (wire, message) => expect(sensniff.decodeMessage(bytes(wire))).toEqual(message));

  test('has a frame that is too long for its band refused', () => {
    const long = sensniffFrame(new Uint8Array(126), -60);
    expect(decodeAll(sensniff.decoder(), long)).toEqual(['Noise']);
    expect(decodeAll(sensniff.decoder({ maxFrameBytes: 257 }), long)).toEqual([long]);
  });
});

describe("TI's sniffer", () => {
  test.each([
    [{ kind: 'ping' }, '40 53 40 00 00 40 40 45'],
    [{ kind: 'start' }, '40 53 41 00 00 41 40 45'],
    [{ kind: 'stop' }, '40 53 42 00 00 42 40 45'],
    [{ kind: 'frequency', mhz: 2425 }, '40 53 45 04 00 79 09 00 00 CB 40 45'],
    [{ kind: 'phy', index: 0 }, '40 53 47 01 00 00 48 40 45'],
  ] as const)('is sent %j', (command, wire) => expect(ti.encodeCommand(command)).toEqual(bytes(wire)));

  test.each([
    ['40 53 80 01 00 00 81 40 45', { kind: 'response', status: 0 }],
    ['40 53 C1 01 00 01 40 45', { kind: 'error', code: 1 }],
    [
      '40 53 C0 0E 00 | 40 42 0F 00 00 00 | 05 | 02 00 09 79 28 | C4 80 | 40 45',
      { kind: 'frame', psdu: bytes('0200097928'), timestampUs: 1_000_000, rssiDbm: -60 },
    ],
  ])('has %s read', (wire, message) => {
    expect(decodeAll(ti.decoder(), bytes(wire))).toEqual([bytes(wire)]);
    expect(ti.decodeMessage(bytes(wire))).toEqual(message);
  });

  test('has a response with a wrong checksum refused', () => {
    expect(decodeAll(ti.decoder(), bytes('40 53 80 01 00 00 82 40 45'))).toEqual(['Noise']);
  });
});

describe.each([
  { name: 'nRF Sniffer', ...nordic, wireOf: nordicLine },
  { name: 'sensniff', ...sensniff, wireOf: sensniffFrame },
  { name: 'legacy sensniff', ...sensniff, decoder: sensniff.legacyDecoder, wireOf: legacyFrame },
  { name: 'TI', ...ti, wireOf: tiFrame },
])('a stream of $name, however it is split,', ({ decoder, decodeMessage, wireOf }) => {
  const frame = fc.uint8Array({ minLength: 3, maxLength: 125, size: 'max' });
  const frames = fc.array(fc.oneof(frame, fc.constant(ACK)), { minLength: 1, maxLength: 4 });
  /** 65 makes sensniff's last byte the first of its marker. */
  const wire = (one: Uint8Array) => wireOf(one, -60, 65);
  const framesIn = (parts: Uint8Array[], split: number[]) =>
    decodeAll(decoder(), joined(parts), split).flatMap((packet) => {
      const message = typeof packet === 'string' ? undefined : attempt(() => decodeMessage(packet));
      if (message && 'psdu' in message) return [hex(message.psdu.subarray(0, -2))];
      return message && 'frame' in message ? [hex(message.frame)] : [];
    });

  test('loses no frame to noise between them', () => {
    fc.assert(
      fc.property(frames, fc.uint8Array({ maxLength: 9000, size: 'max' }), anySplit, (sent, noise, split) => {
        expect(
          framesIn(
            sent.flatMap((one) => [noise, wire(one)]),
            split,
          ),
        ).toEqual(sent.map(hex));
      }),
      { numRuns: 25 },
    );
  });

  test('loses only the frame that has bytes cut out, changed or put in', () => {
    const damage = fc.tuple(fc.nat(), fc.nat(140), fc.uint8Array({ maxLength: 6 }));
    fc.assert(
      fc.property(
        frames,
        frame,
        frames,
        damage,
        anySplit,
        (before, victim, after, [place, cut, put], split) => {
          const whole = wire(victim);
          const at = place % whole.length;
          const damaged = [whole.subarray(0, at), put, whole.subarray(at + cut)];
          const heard = framesIn([...before.map(wire), ...damaged, ...after.map(wire)], split);
          expect(heard.slice(0, before.length)).toEqual(before.map(hex));
          expect(heard.slice(before.length).slice(-after.length)).toEqual(after.map(hex));
          expect(heard.length).toBeLessThanOrEqual(before.length + after.length + 1);
        },
      ),
      { numRuns: 400 },
    );
  });

  test('keeps the frames after one that is cut short by any number of bytes', () => {
    const long = wire(new Uint8Array(60).fill(0xaa));
    for (let length = 1; length < long.length; length++) {
      const heard = framesIn([long.subarray(0, length), wire(ACK), wire(ACK)], [7]);
      expect(heard.slice(-2)).toEqual(['020009', '020009']);
    }
  });

  test('keeps a frame that has a whole packet as its payload', () => {
    const outer = joined([bytes('418801'), wire(ACK), bytes('aa')]);
    expect(framesIn([wire(outer), wire(ACK), wire(outer)], [1])).toEqual([outer, ACK, outer].map(hex));
  });
});
