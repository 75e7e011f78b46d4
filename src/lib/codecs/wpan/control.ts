/**
 * The frame control field (IEEE 802.15.4-2015, 7.2.1 and 7.3.5.1), from bit 0 up:
 *
 *   general       | type (3) | security | pending | ack | PAN compression | - | no sequence | IEs |
 *                 | dst mode (2) | version (2) | src mode (2) |
 *   multipurpose  | type (3) | long | dst mode (2) | src mode (2) |    and in the long form
 *                 | PAN | security | no sequence | pending | version (2) | ack | IEs |
 */
import { CodecError } from '../core/error.js';
import { type Field, isSet, pack, unpack } from '../core/field.js';
import type { ByteReader } from '../core/reader.js';
import type { ByteWriter } from '../core/writer.js';
import { DST, MODE, NEITHER, type Pans, badCompression, modeOf, pansFor } from './addressing.js';
import { FIELDS as F } from './fields.js';
import type { FrameType, Header, Version } from './header-types.js';
import { FRAME_TYPE_NAMES } from './names.js';

const TYPES: readonly (FrameType | undefined)[] = [
  'beacon',
  'data',
  'ack',
  'command',
  undefined,
  'multipurpose',
];
const VERSIONS: readonly Version[] = [2003, 2006, 2015];
const GENERAL_PARTS: readonly Field[] = [
  F.security,
  F.pending,
  F.ackRequest,
  F.panCompression,
  F.sequenceSuppressed,
  F.iePresent,
  F.dstMode,
  F.version,
  F.srcMode,
];

/** Bit 7 is reserved; before 2015, so are bits 8 and 9. */
function reservedMask(version: Version): number {
  return version === 2015 ? 0x0080 : 0x0380;
}

/** A header with only its control field read, and what that says about the rest. */
export interface Control {
  header: Header;
  dstMode: number;
  srcMode: number;
  pans: Pans;
}

export function readControl(reader: ByteReader): Control {
  reader.need(1, F.control);
  const first = reader.bytes[reader.offset]!;
  const type = TYPES[unpack(F.type, first)];
  const oneByte = !type || (type === 'multipurpose' && !unpack(F.mpLongControl, first));
  const word = oneByte ? reader.uint8(F.control) : reader.uint16(F.control);
  const number = reader.bits(F.type);
  if (!type) {
    const message = `Frame type ${number} (${FRAME_TYPE_NAMES[number]!.toLowerCase()}) has no known header; it is usually noise`;
    throw reader.error('UnsupportedType', message);
  }
  return type === 'multipurpose' ? readMultipurpose(reader) : readGeneral(reader, type, word);
}

function readGeneral(reader: ByteReader, type: FrameType, word: number): Control {
  reader.partsIn(GENERAL_PARTS);
  const panCompression = isSet(F.panCompression, word);
  const dstMode = unpack(F.dstMode, word);
  const version = VERSIONS[unpack(F.version, word)];
  const srcMode = unpack(F.srcMode, word);
  if (!version) throw reader.error('ReservedVersion', 'Frame version 3 is reserved');
  checkModes(reader, dstMode, srcMode);
  const pans = pansFor(version, dstMode, srcMode, panCompression);
  if (!pans) throw badCompression(reader.offset - 2);

  const header: Header = {
    type,
    version,
    security: isSet(F.security, word),
    pending: isSet(F.pending, word),
    ackRequest: isSet(F.ackRequest, word),
    panCompression,
    sequenceSuppressed: version === 2015 && isSet(F.sequenceSuppressed, word),
    iePresent: version === 2015 && isSet(F.iePresent, word),
    // Headers of one shape are quicker to make and to read.
    sequence: undefined,
    dstPan: undefined,
    dst: undefined,
    srcPan: undefined,
    src: undefined,
    auxiliary: undefined,
    headerIes: [],
  };
  if (word & reservedMask(version)) header.reservedBits = word & reservedMask(version);
  return { header, dstMode, srcMode, pans };
}

function readMultipurpose(reader: ByteReader): Control {
  const longControl = reader.flag(F.mpLongControl);
  const dstMode = reader.bits(F.mpDstMode);
  const srcMode = reader.bits(F.mpSrcMode);
  const pans = longControl && reader.flag(F.mpPanPresent) ? DST : NEITHER;
  const security = longControl && reader.flag(F.mpSecurity);
  const sequenceSuppressed = longControl && reader.flag(F.mpSequenceSuppressed);
  const pending = longControl && reader.flag(F.mpPending);
  const version = longControl ? reader.bits(F.mpVersion) : 0;
  const ackRequest = longControl && reader.flag(F.mpAckRequest);
  const iePresent = longControl && reader.flag(F.mpIePresent);
  if (version !== 0) {
    throw reader.error('ReservedVersion', `Multipurpose frame version ${version} is reserved`);
  }
  checkModes(reader, dstMode, srcMode);

  const header: Header = {
    type: 'multipurpose',
    version: 2015,
    security,
    pending,
    ackRequest,
    panCompression: false,
    sequenceSuppressed,
    iePresent,
    headerIes: [],
    longControl,
  };
  return { header, dstMode, srcMode, pans };
}

function checkModes(reader: ByteReader, dstMode: number, srcMode: number): void {
  if (dstMode !== MODE.reserved && srcMode !== MODE.reserved) return;
  const which = dstMode === MODE.reserved ? 'Destination' : 'Source';
  throw reader.error('ReservedAddressMode', `${which} address mode 1 is reserved`);
}

/** Which PAN ids a frame with this header carries. Throws `BadPanCompression`. */
export function pansOf(header: Header): Pans {
  if (header.type === 'multipurpose') return header.dstPan === undefined ? NEITHER : DST;
  const pans = pansFor(header.version, modeOf(header.dst), modeOf(header.src), header.panCompression);
  if (!pans) throw badCompression();
  return pans;
}

export function writeControl(writer: ByteWriter, header: Header): void {
  const { type, version } = header;
  if (!TYPES.includes(type) || !VERSIONS.includes(version)) {
    throw new CodecError('wpan', 'OutOfRange', `There is no ${type} frame of version ${version}`);
  }
  if (version < 2015 && (type === 'multipurpose' || header.sequenceSuppressed || header.iePresent)) {
    throw new CodecError(
      'wpan',
      'Needs2015',
      'Multipurpose frames, IEs and sequence suppression need version 2015',
    );
  }
  const typeBits = pack(F.type, TYPES.indexOf(type));
  if (type === 'multipurpose') return writeMultipurpose(writer, header, typeBits);
  writer.uint(
    2,
    typeBits |
      pack(F.security, header.security) |
      pack(F.pending, header.pending) |
      pack(F.ackRequest, header.ackRequest) |
      pack(F.panCompression, header.panCompression) |
      pack(F.sequenceSuppressed, header.sequenceSuppressed) |
      pack(F.iePresent, header.iePresent) |
      pack(F.dstMode, modeOf(header.dst)) |
      pack(F.version, VERSIONS.indexOf(version)) |
      pack(F.srcMode, modeOf(header.src)) |
      ((header.reservedBits ?? 0) & reservedMask(version)),
  );
}

function writeMultipurpose(writer: ByteWriter, header: Header, typeBits: number): void {
  const low = typeBits | pack(F.mpDstMode, modeOf(header.dst)) | pack(F.mpSrcMode, modeOf(header.src));
  const high =
    pack(F.mpPanPresent, header.dstPan !== undefined) |
    pack(F.mpSecurity, header.security) |
    pack(F.mpSequenceSuppressed, header.sequenceSuppressed) |
    pack(F.mpPending, header.pending) |
    pack(F.mpAckRequest, header.ackRequest) |
    pack(F.mpIePresent, header.iePresent);
  if (high !== 0 || header.longControl) writer.uint(2, low | pack(F.mpLongControl, true) | high);
  else writer.uint(1, low);
}
