/** What follows a MAC frame. The frame does not say which kind it has: its source must. */
import { crc16Kermit, crc32 } from '../core/crc.js';
import { checkRange } from '../core/error.js';
import type { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';

export const FOOTER_BYTES = { none: 0, fcs16: 2, fcs32: 4, cc24xx: 2 } as const;
export type FooterKind = keyof typeof FOOTER_BYTES;

/** Looking a kind up in the table is several times slower, in what every frame runs. */
export function footerBytes(kind: FooterKind): number {
  return kind === 'none' ? FOOTER_BYTES.none : kind === 'fcs32' ? FOOTER_BYTES.fcs32 : FOOTER_BYTES.fcs16;
}

export interface FcsFooter {
  kind: 'fcs16' | 'fcs32';
  /** Written as given, even if wrong. Leave it out to have it computed. */
  value?: number;
  /** Set by decoding. */
  ok?: boolean;
}

/** TI's CC24xx radios overwrite the FCS with what they measured. */
export interface Cc24xxFooter {
  kind: 'cc24xx';
  /** Before the chip's own offset, so not yet dBm. */
  rssi: number;
  ok: boolean;
  correlation: number;
}

export type Footer = FcsFooter | Cc24xxFooter;

/** Frames under 4 bytes are not padded for FCS-32, as in Wireshark. */
export function computeFcs(
  kind: FcsFooter['kind'],
  bytes: Uint8Array,
  start = 0,
  end = bytes.length,
): number {
  return (kind === 'fcs16' ? crc16Kermit : crc32)(bytes, start, end);
}

/** An encoded frame with its FCS-16 after it. */
export function appendFcs(frame: Uint8Array): Uint8Array {
  return new ByteWriter('wpan').bytes(frame).uint(2, crc16Kermit(frame)).finish();
}

/** Whether the last two bytes are the FCS-16 of a frame before them. By chance, that is so once in 65,536. */
export function endsInFcs(bytes: Uint8Array): boolean {
  return bytes.length > 3 && crc16Kermit(bytes) === 0;
}

/** Reads the footer of the frame that runs from `start` to the reader's offset. */
export function readFooter(
  reader: ByteReader,
  kind: FooterKind,
  start: number,
  verified = false,
): Footer | undefined {
  if (kind === 'none') {
    // Wireshark calls a frame with no FCS correct, so that `wpan.fcs_ok == 1` keeps it.
    reader.trace?.imply(F.fcsOk, 1);
    return undefined;
  }
  if (kind === 'cc24xx') {
    const rssi = reader.int8(F.rssi);
    const status = reader.uint8('CC24xx status');
    const ok = reader.note(F.fcsOk, status >> 7) === 1;
    return { kind, rssi, ok, correlation: reader.note(F.correlation, status & 0x7f) };
  }
  const end = reader.offset;
  const value = kind === 'fcs16' ? reader.uint16(F.fcs16) : reader.uint(4, F.fcs32);
  const ok = verified || value === computeFcs(kind, reader.bytes, start, end);
  reader.note(F.fcsOk, ok ? 1 : 0);
  return { kind, value, ok };
}

/** Appends the footer to the frame that `writer` holds. */
export function writeFooter(writer: ByteWriter, footer: Footer): void {
  if (footer.kind === 'cc24xx') {
    const correlation = checkRange('wpan', F.correlation.label, footer.correlation, 0, 0x7f);
    writer.int8(footer.rssi, 'RSSI').uint(1, (footer.ok ? 0x80 : 0) | correlation);
  } else {
    writer.uint(FOOTER_BYTES[footer.kind], footer.value ?? computeFcs(footer.kind, writer.written()), 'FCS');
  }
}
