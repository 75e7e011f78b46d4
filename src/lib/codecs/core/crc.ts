type Crc = (bytes: Uint8Array, start?: number, end?: number) => number;

/** A reflected CRC. In all three of ours, the start value is also the final XOR. */
function reflectedCrc(polynomial: number, initial: number): Crc {
  const table = Int32Array.from({ length: 8 * 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ polynomial : crc >>> 1;
    return crc;
  });
  // Each further table is the one before it, a byte later. Together they take eight bytes in a step.
  for (let i = 256; i < table.length; i++) {
    table[i] = (table[i - 256]! >>> 8) ^ table[table[i - 256]! & 0xff]!;
  }
  return (bytes, start = 0, end = bytes.length) => {
    let crc = initial | 0;
    let at = start;
    for (; at + 8 <= end; at += 8) {
      crc =
        table[0x700 | ((crc ^ bytes[at]!) & 0xff)]! ^
        table[0x600 | (((crc >>> 8) ^ bytes[at + 1]!) & 0xff)]! ^
        table[0x500 | (((crc >>> 16) ^ bytes[at + 2]!) & 0xff)]! ^
        table[0x400 | ((crc >>> 24) ^ bytes[at + 3]!)]! ^
        table[0x300 | bytes[at + 4]!]! ^
        table[0x200 | bytes[at + 5]!]! ^
        table[0x100 | bytes[at + 6]!]! ^
        table[bytes[at + 7]!]!;
    }
    for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]!) & 0xff]!;
    return (crc ^ initial) >>> 0;
  };
}

/** The 16-bit FCS of 802.15.4. */
export const crc16Kermit: Crc = reflectedCrc(0x8408, 0);
/** The checksum of HDLC-lite. */
export const crc16X25: Crc = reflectedCrc(0x8408, 0xffff);
/** The 32-bit FCS of 802.15.4, which is Ethernet's. */
export const crc32: Crc = reflectedCrc(0xedb88320, 0xffffffff);
