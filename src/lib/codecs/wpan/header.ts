/**
 * The MAC header (IEEE 802.15.4-2015, 7.2). All of it is little-endian, and all but the control optional:
 *
 *   | control | sequence | dst PAN | dst | src PAN | src | auxiliary security header | header IEs |
 */
import { CodecError } from '../core/error.js';
import type { Field } from '../core/field.js';
import { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { MODE, readAddress, writeAddress } from './addressing.js';
import { pansOf, readControl, writeControl } from './control.js';
import { FIELDS as F } from './fields.js';
import type { FrameType, Header, Version } from './header-types.js';
import { HEADER_IES, readIes, writeIes } from './ies.js';
import { micLength, readAuxiliaryHeader, writeAuxiliaryHeader } from './security.js';

export type { FrameType, Header, Version };

/** A header from the fields that matter. Flags that follow from other fields are set to match them. */
export function createHeader(fields: Partial<Header> & Pick<Header, 'type'>): Header {
  const version = fields.version ?? (fields.type === 'multipurpose' ? 2015 : 2006);
  return {
    security: fields.auxiliary !== undefined,
    pending: false,
    ackRequest: false,
    panCompression: false,
    sequenceSuppressed: version === 2015 && fields.sequence === undefined,
    iePresent: (fields.headerIes?.length ?? 0) > 0,
    headerIes: [],
    ...fields,
    version,
  };
}

/** With `wholeFrame`, the reader's end is moved to before the MIC. */
export function readHeader(reader: ByteReader, wholeFrame: boolean): Header {
  const { header, dstMode, srcMode, pans } = readControl(reader);
  if (!header.sequenceSuppressed) header.sequence = reader.uint8(F.sequence);
  if (pans.dst) header.dstPan = reader.uint16(F.dstPan);
  if (dstMode !== MODE.none) header.dst = readAddress(reader, dstMode, F.dst16, F.dst64);
  if (pans.src) header.srcPan = reader.uint16(F.srcPan);
  if (srcMode !== MODE.none) header.src = readAddress(reader, srcMode, F.src16, F.src64);
  if (header.security && header.version > 2003) {
    header.auxiliary = readAuxiliaryHeader(reader, header.version);
  }
  if (wholeFrame) {
    reader.need(micLength(header.auxiliary), F.mic);
    reader.end -= micLength(header.auxiliary);
  }
  if (header.iePresent) header.headerIes = readIes(reader, HEADER_IES);
  return header;
}

export function writeHeader(writer: ByteWriter, header: Header): void {
  writeControl(writer, header);
  const pans = pansOf(header);
  // A source PAN that compression leaves out is not lost if it equals the destination's.
  const srcPan = !pans.src && header.srcPan === header.dstPan ? undefined : header.srcPan;
  writeIf(writer, !header.sequenceSuppressed, 1, F.sequence, header.sequence);
  writeIf(writer, pans.dst, 2, F.dstPan, header.dstPan);
  writeAddress(writer, header.dst, F.dst16.label);
  writeIf(writer, pans.src, 2, F.srcPan, srcPan);
  writeAddress(writer, header.src, F.src16.label);
  checkPresence(header.security && header.version > 2003, F.auxiliary, header.auxiliary);
  if (header.auxiliary) writeAuxiliaryHeader(writer, header.auxiliary, header.version);
  if (!header.iePresent) checkPresence(false, F.headerIe, header.headerIes[0]);
  writeIes(writer, HEADER_IES, header.headerIes);
}

function writeIf(writer: ByteWriter, wanted: boolean, size: number, field: Field, value?: number): void {
  checkPresence(wanted, field, value);
  if (value !== undefined) writer.uint(size, value, field.label);
}

function checkPresence(wanted: boolean, { label }: Field, value: unknown): void {
  if (wanted === (value !== undefined)) return;
  throw wanted
    ? new CodecError('wpan', 'MissingField', `${label} is missing, and the frame control calls for it`)
    : new CodecError('wpan', 'SurplusField', `${label} is given, but the frame control leaves it out`);
}

/**
 * Reads the header at the front of `bytes`, secured or not, and says how long it is. Header IEs may run to
 * the end of the bytes, so say `wholeFrame` if those end in a MIC.
 */
export function decodeHeader(
  bytes: Uint8Array,
  { wholeFrame = false }: { wholeFrame?: boolean } = {},
): { header: Header; length: number } {
  const reader = new ByteReader('wpan', bytes);
  const header = readHeader(reader, wholeFrame);
  return { header, length: reader.offset };
}

export function encodeHeader(header: Header): Uint8Array {
  const writer = new ByteWriter('wpan');
  writeHeader(writer, header);
  return writer.finish();
}

/** Writes to the front of `target` and returns the length, or throws `BufferFull`. */
export function encodeHeaderInto(header: Header, target: Uint8Array): number {
  return new ByteWriter('wpan', target).bytes(encodeHeader(header)).length;
}
