import { expect, test } from 'vitest';
import { framing, spinel } from '../../src/lib/codecs/index.js';
import { TRANSCRIPT, bytes, codeOf, decodeAll, hex } from '../rig/data.js';

const packetOf = (wire: string) =>
  spinel.decodePacket(decodeAll(framing.hdlc.decoder(), bytes(wire))[0] as Uint8Array);
const noted = (pattern: RegExp) => TRANSCRIPT.filter(({ note }) => pattern.test(note));

test('every sound line of the recording encodes to the same bytes', () => {
  const lines = TRANSCRIPT.filter(({ hex, note }) => hex !== '7e' && !note.includes('BAD'));
  expect(lines.map((line) => hex(framing.hdlc.encode(spinel.encodePacket(packetOf(line.hex)))))).toEqual(
    lines.map((line) => line.hex),
  );
  expect(lines.length).toBeGreaterThan(100);
});

test.each(noted(/STREAM_RAW received/))(
  'received frame %# reads as noted, and encodes back',
  ({ hex: wire, note }) => {
    const { value } = packetOf(wire);
    const frame = spinel.decodeReceivedFrame(value);
    expect(note).toContain(
      `psdu ${hex(frame.psdu)}, rssi ${frame.rssiDbm}, flags 0, channel ${frame.channel}, lqi ${frame.lqi}, time ${frame.timestampUs} us`,
    );
    expect(spinel.encodeReceivedFrame(frame)).toEqual(value);
  },
);

test('the replies to transmits give the outcome and the ack', () => {
  const replies = noted(/frame pending|PARSE_ERROR/).map((line) =>
    spinel.decodeTransmitReply(packetOf(line.hex).value),
  );
  expect(replies.map(({ status }) => status)).toEqual([0, 0, 17, 0, 0, 9]);
  expect(replies.filter(({ ack }) => ack)).toEqual([
    {
      status: 0,
      framePending: true,
      ack: { psdu: bytes('1200023f13'), rssiDbm: -20, channel: 15, lqi: 0, timestampUs: 915846224 },
    },
  ]);
});

test('a received frame may end after any field, or have the time of 2019', () => {
  expect(spinel.decodeReceivedFrame(bytes('0500 0200097928'))).toEqual({ psdu: bytes('0200097928') });
  expect(spinel.decodeReceivedFrame(bytes('0500 0200097928 ec80 0000'))).toEqual({
    psdu: bytes('0200097928'),
    rssiDbm: -20,
  });
  expect(spinel.decodeReceivedFrame(bytes('0000 7f80 0000 0800 0f c8 02000000 0300'))).toEqual({
    psdu: bytes(''),
    channel: 15,
    lqi: 200,
    timestampUs: 2003,
  });
});

test('packed integers take seven bits to the byte', () => {
  expect(hex(spinel.encodePacked(0xb0, 513, 0x120b))).toBe('b00181048b24');
  expect(spinel.decodePackedList(bytes('b001 8104 8b24'))).toEqual([0xb0, 513, 0x120b]);
});

test.each([
  ['', 'Truncated'],
  ['0102', 'BadHeader'],
  ['8106', 'Truncated'],
  ['81ffffff01', 'BadPackedInteger'],
])('the packet "%s" is %s', (wire, code) => {
  expect(codeOf(() => spinel.decodePacket(bytes(wire)))).toBe(code);
});
