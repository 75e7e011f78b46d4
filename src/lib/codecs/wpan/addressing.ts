/** Addresses, and which PAN ids travel with them (IEEE 802.15.4-2015, 7.2.1.5). */
import { CodecError } from '../core/error.js';
import type { Field } from '../core/field.js';
import { formatEui64, hexNumber } from '../core/hex.js';
import type { ByteReader } from '../core/reader.js';
import type { ByteWriter } from '../core/writer.js';

/** A number is a short address; a bigint is an extended one. */
export type Address = number | bigint;

export const BROADCAST = 0xffff;
/** Of a device that goes by its extended address alone. */
export const NO_SHORT_ADDRESS = 0xfffe;

export const MODE = { none: 0, reserved: 1, short: 2, extended: 3 } as const;

export function modeOf(address: Address | undefined): number {
  if (address === undefined) return MODE.none;
  return typeof address === 'number' ? MODE.short : MODE.extended;
}

export function formatAddress(address: Address): string {
  return typeof address === 'number' ? hexNumber(address, 4) : formatEui64(address);
}

/** Which PAN ids are in the frame. */
export interface Pans {
  readonly dst: boolean;
  readonly src: boolean;
}

export const NEITHER: Pans = { dst: false, src: false };
export const DST: Pans = { dst: true, src: false };
const SRC: Pans = { dst: false, src: true };
const BOTH: Pans = { dst: true, src: true };

type Addresses = 'none' | 'dstOnly' | 'srcOnly' | 'bothExtended' | 'both';
type Rule = readonly [uncompressed: Pans, compressed: Pans | undefined];

// prettier-ignore
const PAN_RULES: Record<Addresses, { before2015: Rule; from2015: Rule }> = {
  none:         { before2015: [NEITHER, undefined], from2015: [NEITHER, DST] },
  dstOnly:      { before2015: [DST, undefined],     from2015: [DST, NEITHER] },
  srcOnly:      { before2015: [SRC, undefined],     from2015: [SRC, NEITHER] },
  bothExtended: { before2015: [BOTH, DST],          from2015: [DST, NEITHER] },
  both:         { before2015: [BOTH, DST],          from2015: [BOTH, DST] },
};

function rulesOf(dstMode: number, srcMode: number): (typeof PAN_RULES)[Addresses] {
  if (srcMode === MODE.none) return dstMode === MODE.none ? PAN_RULES.none : PAN_RULES.dstOnly;
  if (dstMode === MODE.none) return PAN_RULES.srcOnly;
  return dstMode === MODE.extended && srcMode === MODE.extended ? PAN_RULES.bothExtended : PAN_RULES.both;
}

/** The PAN ids of a beacon, data, ack or command frame; nothing if the combination is invalid. */
export function pansFor(
  version: number,
  dstMode: number,
  srcMode: number,
  compressed: boolean,
): Pans | undefined {
  const rules = rulesOf(dstMode, srcMode);
  return (version < 2015 ? rules.before2015 : rules.from2015)[compressed ? 1 : 0];
}

export function badCompression(offset = 0): CodecError {
  const message = 'Before 2015, PAN ID compression needs both a destination and a source address';
  return new CodecError('wpan', 'BadPanCompression', message, offset);
}

export function readAddress(reader: ByteReader, mode: number, short: Field, extended: Field): Address {
  return mode === MODE.short ? reader.uint16(short) : reader.uint64(extended);
}

export function writeAddress(writer: ByteWriter, address: Address | undefined, what: string): void {
  if (typeof address === 'number') writer.uint(2, address, what);
  else if (address !== undefined) writer.uint64(address, what);
}
