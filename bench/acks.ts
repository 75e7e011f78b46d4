/** What an RCP says on a channel full of acks, made beforehand: the simulated radios share the browser's cores. */
import { framing, spinel, wpan } from '../src/lib/codecs/index.js';

export const CHANNELS = Array.from({ length: 16 }, (_, i) => 11 + i);

const ACKS = Array.from({ length: 256 }, (_, sequence) => wpan.appendFcs(Uint8Array.of(2, 0, sequence)));
/** More than any of these takes on the wire. */
const MAX_WIRE_BYTES = 64;

/** With its FCS. No two channels are at the same sequence number. */
export function ackOf(channel: number, number: number) {
  return ACKS[(number + 16 * channel) & 0xff]!;
}

/** Gives the way to the serial bytes of the acks from one number up to another. */
export function prepareAcks(channel: number, count: number, gapUs: number) {
  const wire = new Uint8Array(count * MAX_WIRE_BYTES);
  const starts = new Uint32Array(count + 1);
  for (let number = 0; number < count; number++) {
    const value = spinel.encodeReceivedFrame({
      psdu: ackOf(channel, number),
      channel,
      rssiDbm: -60,
      lqi: 160,
      timestampUs: 1e6 * channel + number * gapUs,
    });
    const packet = { tid: 0, command: spinel.COMMAND.valueIs, property: spinel.PROPERTY.rawStream, value };
    const bytes = framing.hdlc.encode(spinel.encodePacket(packet));
    wire.set(bytes, starts[number]);
    starts[number + 1] = starts[number]! + bytes.length;
  }
  return (from: number, to: number) => wire.subarray(starts[from], starts[to]);
}
