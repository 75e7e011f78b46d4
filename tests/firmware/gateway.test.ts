/** The compiled sketch. Control messages are spelt out as docs/firmware.md gives them. */
import { createHash } from 'node:crypto';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { framing } from '../../src/lib/codecs/index.js';
import { FOREIGN_PROBES, GATEWAY_PROBE, NODE_PROBE, SPINEL_PROBE } from '../../src/serial/firmware.js';
import { bytes, decodeAll, hex, joined, text } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';
import { NEW_NODE, packetUs } from '../rig/nrf24.js';
import { type Image, Uno, buildGateway } from '../rig/uno.js';

const HELLO = '4647 01';
const DEFAULTS = '4c 464445434b 01 02 03';
const status = (state: string, tuning = DEFAULTS) => hex(bytes(`4647 81 01 ${state} ${tuning}`));
const noise = (seed: string, length: number) =>
  new Uint8Array(createHash('shake128', { outputLength: length }).update(seed).digest());
const MESSAGE = Array.from({ length: 64 }, (_, i) =>
  hex(joined([bytes(`1234 0000 00${i ? '00' : '40'} 0000`), noise(`frame ${i}`, 24)])),
);
const FRAME = MESSAGE[0]!;

describeWith(['avr-gcc'], 'the gateway firmware', () => {
  let image: Image;
  let uno: Uno;
  let serial: number[];
  beforeAll(() => void (image = buildGateway()));
  // An interrupt at the deepest point takes up to 16 bytes more.
  afterEach(() => expect(uno.spareBytes).toBeGreaterThanOrEqual(16));

  const write = (...packets: string[]) =>
    uno.write(joined(packets.map((packet) => framing.cobs.encode(bytes(packet)))));
  const onAir = () => uno.radio.sent.map(({ frame }) => frame);

  /** The packets that reach the host within this time, with those that are not yet read. */
  function read(ms: number) {
    uno.run(ms);
    const whole = Uint8Array.from(serial.splice(0, serial.lastIndexOf(0) + 1));
    return decodeAll(framing.cobs.decoder(), whole).map((item) =>
      typeof item === 'string' ? item : hex(item),
    );
  }

  function ask(...packets: string[]) {
    write(...packets);
    return read(15);
  }

  function boot(wiring: Partial<Uno> = {}) {
    serial = [];
    uno = Object.assign(new Uno(image), wiring, { onSerial: (byte: number) => serial.push(byte) });
    return read(120);
  }

  function hear(frames: string[], gapUs: number) {
    for (const frame of frames) {
      uno.radio.hear(bytes(frame));
      uno.run(gapUs / 1000);
    }
  }

  test('tells its status as it starts, when greeted, and each second', () => {
    const fresh = [status('00 00 0000 0000')];
    expect([boot(), ask(HELLO), read(950), read(60)]).toEqual([fresh, fresh, [], fresh]);
  });

  test('sends 64 frames that come in one bunch 4 ms apart, with the settings of a new node', () => {
    boot();
    write(...MESSAGE);
    uno.run(275);
    const { sent } = uno.radio;
    expect(sent).toMatchObject(MESSAGE.map((frame) => ({ frame, on: NEW_NODE, powerDbm: 0 })));
    expect(Math.min(...sent.slice(1).map(({ atUs }, i) => atUs - sent[i]!.atUs))).toBeGreaterThanOrEqual(
      4000,
    );
  });

  test.each([
    ['250 kbit/s', '00'],
    ['1 Mbit/s', '01'],
    ['2 Mbit/s', '02'],
  ])('holds CE until a frame has left at %s, as a module with an amplifier needs', (_, rate) => {
    boot();
    ask(`4647 02 4c 464445434b ${rate} 02 03`, FRAME, FRAME);
    expect(uno.radio.sent).toMatchObject(Array(2).fill({ frame: FRAME, amplified: true }));
  });

  test.each([4000, packetUs(NEW_NODE)])('passes on 64 frames that come %i µs apart', (gapUs) => {
    boot();
    hear(MESSAGE, gapUs);
    expect(read(170)).toEqual(MESSAGE);
  });

  test('keeps up with 335 frames a second', () => {
    boot();
    const frames = Array(5).fill(MESSAGE).flat();
    hear(frames, 1e6 / 335);
    // Had it fallen behind, its queue would now take far longer to drain.
    expect(read(30)).toEqual(frames);
  });

  test('passes a message each way at once', () => {
    boot();
    write(...MESSAGE);
    for (const [i, frame] of MESSAGE.entries()) {
      for (let waits = 0; waits < 20 && uno.radio.sent.length <= i; waits++) uno.run(0.5);
      uno.run(1);
      uno.radio.hear(bytes(frame));
    }
    expect([read(200), onAir()]).toEqual([MESSAGE, MESSAGE]);
  });

  test('counts each frame from the air that it has no room for, once', () => {
    boot();
    hear([...MESSAGE, ...MESSAGE], packetUs(NEW_NODE));
    const lost = 128 - read(170).length;
    expect([lost > 0, uno.radio.overflows]).toEqual([true, 0]);
    expect([ask(HELLO), ask(HELLO)]).toEqual([
      [status(`00 00 ${lost.toString(16).padStart(4, '0')} 0000`)],
      [status('00 00 0000 0000')],
    ]);
  });

  test('counts the frames from the host that it has no room for', () => {
    boot();
    write(...Array(220).fill(FRAME));
    uno.run(870);
    const lost = 220 - onAir().length;
    expect(lost).toBeGreaterThan(0);
    expect(ask(HELLO)).toEqual([status(`00 00 0000 ${lost.toString(16).padStart(4, '0')}`)]);
  });

  test('puts no probe, noise or broken frame on the air, and still answers', () => {
    boot();
    uno.write(
      joined([
        ...[SPINEL_PROBE, NODE_PROBE, ...FOREIGN_PROBES],
        noise('line', 2000),
        // Sound COBS for 32 bytes, by chance.
        text(`\0!${'x'.repeat(32)}\0`),
        ...[FRAME.slice(0, -2), `${FRAME}ff`].map((packet) => framing.cobs.encode(bytes(packet))),
        // The right length, but the last block runs over.
        bytes(`031234 01 01 0240 01 1a${'55'.repeat(24)} 00`),
        ...[SPINEL_PROBE, GATEWAY_PROBE],
      ]),
    );
    expect([read(220), onAir()]).toEqual([[status('00 00 0000 0000')], []]);
  });

  test('sends any 32 bytes once it is tuned', () => {
    boot();
    const odd = ['ff'.repeat(32), '00'.repeat(32), '464701'.padEnd(64, '7')];
    expect(ask(`4647 02 ${DEFAULTS}`)).toHaveLength(1);
    expect([ask(...odd), onAir()]).toEqual([[], odd]);

    const random = Array.from({ length: 50 }, (_, i) => hex(noise(`any ${i}`, 32)));
    write(...random);
    expect([read(220), onAir()]).toEqual([[], [...odd, ...random]]);
    expect(ask(HELLO)).toEqual([status('00 01 0000 0000')]);
  });

  test.each([
    ['7d 0102030400 00 01 00', { channel: 125, address: '0102030400', rateKbps: 250, crcBytes: 1 }, -18],
    ['00 e7e7e7e7e7 02 00 02', { channel: 0, address: 'e7e7e7e7e7', rateKbps: 2000, crcBytes: 0 }, -6],
  ])('takes the tuning %s after the frames that came before it', (tuning, on, powerDbm) => {
    boot();
    write(...MESSAGE.slice(0, 8), `4647 02 ${tuning}`, ...MESSAGE.slice(0, 8));
    expect(read(80)).toEqual([status('00 01 0000 0000', tuning)]);
    expect(uno.radio.sent).toMatchObject([
      ...Array(8).fill({ on: NEW_NODE }),
      ...Array(8).fill({ on, powerDbm }),
    ]);
    uno.radio.hear(bytes(MESSAGE[1]!));
    uno.radio.hear(bytes(MESSAGE[2]!), on);
    expect(read(10)).toEqual([MESSAGE[2]]);

    uno.restart();
    expect(read(120)).toEqual([status('00 00 0000 0000')]);
    hear([FRAME], 0);
    expect(read(10)).toEqual([FRAME]);
  });

  test('keeps its tuning when given one that is out of range or cut short', () => {
    boot();
    for (const bad of [
      '7e 0102030405 01 02 03',
      '01 0102030405 03 02 03',
      '01 0102030405 01 03 03',
      '01 0102030405 01 02 04',
    ]) {
      expect(ask(`4647 02 ${bad}`)).toEqual([status('00 00 0000 0000')]);
    }
    expect(ask('4647 02 01 0102030405 01 02', HELLO)).toEqual([status('00 00 0000 0000')]);
  });

  const floating = noise('miso', 4099);
  let reads = 0;
  test.each([
    ['low', () => 0x00],
    ['high', () => 0xff],
    ['floating', () => floating[reads++ % floating.length]!],
  ])(
    'with no radio and MISO %s, says so, makes up no frame, and finds one that comes later',
    (_, looseMiso) => {
      expect(boot({ looseMiso })).toEqual([status('01 00 0000 0000')]);
      expect(ask(FRAME, HELLO)).toEqual([status('01 00 0000 0001')]);
      uno.looseMiso = undefined;
      expect(ask(HELLO)).toEqual([status('00 00 0000 0000')]);
      hear([FRAME], 0);
      expect(read(10)).toEqual([FRAME]);
    },
  );

  test('with CE not connected, says that the radio does not send', () => {
    boot({ ceConnected: false });
    write(FRAME, FRAME);
    uno.run(15);
    expect(ask(HELLO)).toEqual([status('02 00 0000 0002')]);
    uno.ceConnected = true;
    expect([ask(MESSAGE[1]!), ask(HELLO), onAir()]).toEqual([[], [status('00 00 0000 0000')], [MESSAGE[1]]]);
  });

  test('sets a radio up again that has lost power, and owns up to what that cost', () => {
    boot();
    ask(`4647 02 ${DEFAULTS}`);
    uno.radio.reset();
    write(...MESSAGE.slice(0, 6));
    uno.run(40);
    // The line overruns while the crystal starts, which takes as long as two or three frames.
    expect([3, 4].map((next) => [FRAME, ...MESSAGE.slice(next, 6)])).toContainEqual(onAir());
    expect(ask(HELLO)).toEqual([status('00 01 0000 0001')]);
  });
});
