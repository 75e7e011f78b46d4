/** What is inside the common IEs (IEEE 802.15.4-2015, 7.4.2 and 7.4.4). A frame keeps all content as bytes. */
import { attempt } from '../core/error.js';
import type { ByteReader } from '../core/reader.js';
import { FIELDS as F } from './fields.js';

/** By IE id: reads the content for the sake of the trace. */
export type Describers = Readonly<Record<number, (reader: ByteReader) => unknown>>;

export const HEADER_IE_CONTENT: Describers = {
  0x1a: (reader) => {
    reader.uint16(F.cslPhase);
    reader.uint16(F.cslPeriod);
    if (reader.remaining > 0) reader.uint16(F.rendezvousTime);
  },
  0x1d: (reader) => reader.uint16(F.rendezvousTime),
  0x1e: (reader) => {
    const word = reader.uint16(F.timeSync);
    reader.flag(F.nack);
    reader.note(F.timeCorrection, (word << 20) >> 20);
  },
};

export const NESTED_IE_CONTENT: Describers = {
  0x1a: (reader) => {
    reader.uint(5, F.asn);
    reader.uint8(F.joinMetric);
  },
  0x1b: (reader) => {
    for (let slotframes = reader.uint8(F.slotframeCount); slotframes > 0; slotframes--) {
      reader.uint8(F.slotframeHandle);
      reader.uint16(F.slotframeSize);
      for (let links = reader.uint8(F.linkCount); links > 0; links--) {
        reader.uint16(F.linkTimeslot);
        reader.uint16(F.linkChannelOffset);
        reader.uint8(F.linkOptions);
      }
    }
  },
};

/** Odd content does not spoil the frame around it: what `describe` cannot read is traced as bytes. */
export function readContent(reader: ByteReader, length: number, describe?: Describers[number]): Uint8Array {
  if (!reader.trace || !describe) return reader.take(length, F.ieContent);
  const content = reader.nested(length, F.ieContent);
  attempt(() => describe(content));
  content.rest(F.ieContent);
  return reader.bytes.subarray(reader.offset - length, reader.offset);
}
