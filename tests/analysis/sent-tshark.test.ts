/** tshark decrypts, reassembles and expands what the codecs send. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lowpan, wpan } from '../../src/lib/codecs/index.js';
import { column, pcapOf, readCapture } from '../rig/captures.js';
import { bytes, hex } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { CONTEXTS, CONTEXT_TEXTS, anyTransmission, framesOf } from '../rig/packets.js';
import { macKey, tshark, tsharkOutput } from '../rig/tshark.js';
import { detailOf } from '../../src/lib/analysis/views/views.js';

const KEY = 'c0c1c2c3c4c5c6c7c8c9cacbcccdcecf';
const SENDER = 0xacde480000000001n;
const KEY_OPTIONS = [...macKey(KEY, 0), ...macKey(KEY, 3)];

const keyId = (keyIdMode: number) => ({
  keyIdMode,
  keyIndex: keyIdMode > 0 ? 3 : undefined,
  keySource: keyIdMode > 1 ? bytes('0102030405060708').subarray(0, 4 * (keyIdMode - 1)) : undefined,
});

describeWith(['tshark'], 'what is sent', () => {
  test('comes out of tshark as the same packets, and out of our own capture too', async () => {
    const transmitter = new lowpan.Transmitter({ contexts: CONTEXTS, tag: 0xfff0 });
    const sent = fc.sample(anyTransmission, { numRuns: 400 }).map((transmission, i) => {
      const { source } = transmission;
      const security =
        typeof source === 'bigint' && i % 8 > 0
          ? { level: i % 8, ...keyId((i >> 3) % 4), context: { key: bytes(KEY) } }
          : undefined;
      const mesh =
        i % 5 === 0
          ? { hopsLeft: i % 30, originator: source, finalDestination: transmission.destination }
          : undefined;
      return { ...transmission, frames: framesOf({ ...transmission, security, mesh }, transmitter) };
    });
    expect(Math.max(...sent.map(({ packet }) => packet.length))).toBe(1280);
    const file = pcapOf(sent.flatMap(({ frames }) => frames));

    const contexts = CONTEXT_TEXTS.flatMap((context) => [
      '-o',
      `6lowpan.context${context.replace('=', ':')}`,
    ]);
    const options = [...KEY_OPTIONS, ...contexts, '-d', 'wpan.panid==0xabcd,6lowpan', '-Y', 'ipv6', '-x'];
    // Its dump has each source of bytes under a heading, and the last that is 6LoWPAN's is the packet.
    const packets = tsharkOutput(file, options)
      .trim()
      .split('\n\n')
      .map((dump) => {
        const source = dump.split(/^(?=\w+ .*bytes\):$)/m).findLast((part) => part.includes('6LoWPAN'))!;
        return [...source.matchAll(/^\w{4} {2}(.{47})/gm)].map(([, row]) => row.replaceAll(' ', '')).join('');
      });
    expect(packets).toEqual(sent.map(({ packet }) => hex(packet)));

    const capture = await readCapture(file, { key: [KEY], context: CONTEXT_TEXTS });
    const ours = Array.from(
      { length: capture.length },
      (_, index) => detailOf(capture, index).sources.find(({ label }) => label === 'IPv6 packet') ?? [],
    ).flat();
    expect([capture.errors, ...ours.map((source) => hex(source.bytes))]).toEqual([0, ...packets]);
    const statuses = tshark(
      file,
      ['udp.checksum.status', 'icmpv6.checksum.status'],
      [...options.slice(0, -1), '-o', 'udp.check_checksum:TRUE'],
    );
    expect(new Set(statuses.map((row) => row.join('')))).toEqual(new Set(['1']));
  });

  test('opens in tshark at every level, key id mode, version and type of frame', async () => {
    const frames = [1, 2, 3, 4, 5, 6, 7].flatMap((level) =>
      [0, 1, 2, 3].flatMap((mode) =>
        ([2006, 2015] as const).flatMap((version) =>
          (['data', 'command', 'beacon'] as const).map((type) => {
            const auxiliary = { level, ...keyId(mode), frameCounter: 0x01020304 };
            const header = wpan.createHeader({
              type,
              version,
              sequence: 1,
              srcPan: 0xabcd,
              src: SENDER,
              auxiliary,
            });
            const parts = {
              command: { id: 2, shortAddress: 0x1234, status: 1 },
              beacon: wpan.createBeacon(),
              payload: bytes(type === 'command' ? '' : '3f0102'),
            };
            return wpan.secureFrame(wpan.createFrame(header, parts), { key: bytes(KEY) });
          }),
        ),
      ),
    );
    const expected = frames.map((_, i) => (i % 3 === 1 ? '0x1234' : '3f0102'));
    const theirs = tshark(pcapOf(frames), ['wpan.key_number', 'wpan.asoc.addr', 'data.data'], KEY_OPTIONS);
    expect(theirs.map(([keyNumber, ...rest]) => keyNumber && rest.join(''))).toEqual(expected);
    const capture = await readCapture(pcapOf(frames), { key: [KEY] });
    expect(
      column(capture, 'wpan.asoc.addr').map((address, i) => address || column(capture, 'data.data')[i]),
    ).toEqual(expected);
  });
});
