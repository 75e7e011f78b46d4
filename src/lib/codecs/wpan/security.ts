/**
 * The auxiliary security header (IEEE 802.15.4-2015, 9.4):
 *
 *   | control (1) | frame counter (0 or 4) | key source (0, 4 or 8) | key index (0 or 1) |
 */
import { CodecError } from '../core/error.js';
import { pack } from '../core/field.js';
import { toHex } from '../core/hex.js';
import type { ByteReader } from '../core/reader.js';
import type { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';

export interface AuxiliaryHeader {
  /** 0 to 7. Levels from 4 encrypt. */
  level: number;
  keyIdMode: number;
  /** Absent when suppressed, which only a 2015 frame may do. */
  frameCounter?: number;
  asnInNonce?: boolean;
  /** 4 bytes in key id mode 2, 8 in mode 3. */
  keySource?: Uint8Array;
  keyIndex?: number;
  /** Control bits that have no meaning in the frame's version, if any are set. */
  reservedBits?: number;
}

const KEY_SOURCE_BYTES: readonly number[] = [0, 0, 4, 8];
const MIC_BYTES: readonly number[] = [0, 4, 8, 16];

export function micLength(auxiliary: AuxiliaryHeader | undefined): number {
  return auxiliary ? MIC_BYTES[auxiliary.level & 3]! : 0;
}

function reservedMask(version: number): number {
  return version === 2015 ? 0x80 : 0xe0;
}

export function readAuxiliaryHeader(reader: ByteReader, version: number): AuxiliaryHeader {
  return reader.group(F.auxiliary, readFields, version);
}

function readFields(reader: ByteReader, version: number): AuxiliaryHeader {
  const control = reader.uint8(F.securityControl);
  const level = reader.bits(F.level);
  const keyIdMode = reader.bits(F.keyIdMode);
  const suppressed = reader.flag(F.counterSuppressed) && version === 2015;
  const asnInNonce = reader.flag(F.asnInNonce) && version === 2015;
  const auxiliary: AuxiliaryHeader = { level, keyIdMode };
  if (asnInNonce) auxiliary.asnInNonce = true;
  if (control & reservedMask(version)) auxiliary.reservedBits = control & reservedMask(version);

  if (!suppressed) auxiliary.frameCounter = reader.uint(4, F.frameCounter);
  if (keyIdMode >= 2) {
    auxiliary.keySource = reader.take(KEY_SOURCE_BYTES[keyIdMode]!, F.keySource);
    if (reader.wants(F.keySourceNumber)) {
      reader.trace!.imply(F.keySourceNumber, BigInt(`0x${toHex(auxiliary.keySource)}`));
    }
  }
  if (keyIdMode >= 1) auxiliary.keyIndex = reader.uint8(F.keyIndex);
  return auxiliary;
}

export function writeAuxiliaryHeader(writer: ByteWriter, auxiliary: AuxiliaryHeader, version: number): void {
  const { keyIdMode, frameCounter, keySource = [], keyIndex, asnInNonce = false } = auxiliary;
  if (version < 2015 && (frameCounter === undefined || asnInNonce)) {
    throw new CodecError('wpan', 'Needs2015', 'A suppressed frame counter and ASN nonces need version 2015');
  }
  writer.uint(
    1,
    pack(F.level, auxiliary.level) |
      pack(F.keyIdMode, keyIdMode) |
      pack(F.counterSuppressed, frameCounter === undefined) |
      pack(F.asnInNonce, asnInNonce) |
      ((auxiliary.reservedBits ?? 0) & reservedMask(version)),
  );
  if (keySource.length !== KEY_SOURCE_BYTES[keyIdMode] || (keyIndex === undefined) !== (keyIdMode === 0)) {
    const message = `Key id mode ${keyIdMode} takes a key source of ${KEY_SOURCE_BYTES[keyIdMode]} bytes and ${keyIdMode ? 'a' : 'no'} key index`;
    throw new CodecError('wpan', 'BadKeyId', message);
  }
  if (frameCounter !== undefined) writer.uint(4, frameCounter, F.frameCounter.label);
  writer.bytes(keySource);
  if (keyIndex !== undefined) writer.uint(1, keyIndex, F.keyIndex.label);
}
