type Crc = (bytes: Uint8Array, start?: number, end?: number) => number;

/** A reflected CRC. In all three of ours, the start value is also the final XOR. */
function reflectedCrc(polynomial: number, initial: number): Crc {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ polynomial : crc >>> 1;
    return crc;
  });
  // Each further table is the one before it, a byte later. Together they take four bytes in a step.
  const later = (earlier: Int32Array): Int32Array => earlier.map((crc) => (crc >>> 8) ^ table[crc & 0xff]!);
  const second = later(table);
  const third = later(second);
  const fourth = later(third);
  return (bytes, start = 0, end = bytes.length) => {
    let crc = initial | 0;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      crc =
        fourth[(crc ^ bytes[at]!) & 0xff]! ^
        third[((crc >>> 8) ^ bytes[at + 1]!) & 0xff]! ^
        second[((crc >>> 16) ^ bytes[at + 2]!) & 0xff]! ^
        table[(crc >>> 24) ^ bytes[at + 3]!]!;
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
