type Crc = (bytes: Uint8Array, start?: number, end?: number) => number;

const POLYNOMIALS: readonly number[] = [0x8408, 0xedb88320];
const SLICES = 8;
const [CCITT, ETHERNET] = [0, SLICES * 256];
/** Those of both polynomials, since V8 reads one constant array far quicker than an array that it is handed. */
const TABLES = new Int32Array(POLYNOMIALS.length * SLICES * 256);

for (const [place, polynomial] of POLYNOMIALS.entries()) {
  const table = TABLES.subarray(place * SLICES * 256, (place + 1) * SLICES * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ polynomial : crc >>> 1;
    table[byte] = crc;
  }
  // Each further slice is the one before it, a byte later. Together they take eight bytes in a step.
  for (let i = 256; i < table.length; i++) {
    table[i] = (table[i - 256]! >>> 8) ^ table[table[i - 256]! & 0xff]!;
  }
}

/** A reflected CRC. In all three of ours, the start value is also the final XOR. */
function reflectedCrc(
  table: number,
  initial: number,
  bytes: Uint8Array,
  at = 0,
  end: number = bytes.length,
): number {
  let crc = initial;
  for (; at + 8 <= end; at += 8) {
    crc =
      TABLES[table | 0x700 | ((crc ^ bytes[at]!) & 0xff)]! ^
      TABLES[table | 0x600 | (((crc >>> 8) ^ bytes[at + 1]!) & 0xff)]! ^
      TABLES[table | 0x500 | (((crc >>> 16) ^ bytes[at + 2]!) & 0xff)]! ^
      TABLES[table | 0x400 | ((crc >>> 24) ^ bytes[at + 3]!)]! ^
      TABLES[table | 0x300 | bytes[at + 4]!]! ^
      TABLES[table | 0x200 | bytes[at + 5]!]! ^
      TABLES[table | 0x100 | bytes[at + 6]!]! ^
      TABLES[table | bytes[at + 7]!]!;
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ TABLES[table | ((crc ^ bytes[at]!) & 0xff)]!;
  return (crc ^ initial) >>> 0;
}

/** The 16-bit FCS of 802.15.4. */
export const crc16Kermit: Crc = (bytes, start, end) => reflectedCrc(CCITT, 0, bytes, start, end);
/** The checksum of HDLC-lite. */
export const crc16X25: Crc = (bytes, start, end) => reflectedCrc(CCITT, 0xffff, bytes, start, end);
/** The 32-bit FCS of 802.15.4, which is Ethernet's. */
export const crc32: Crc = (bytes, start, end) => reflectedCrc(ETHERNET, ~0, bytes, start, end);
