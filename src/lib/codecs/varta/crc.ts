const CASTAGNOLI_REFLECTED = 0x82f63b78;

/** CRC-32C (RFC 3720), which is not the CRC-32 of zlib and 802.15.4. A heartbeat is too short to repay a table. */
export function crc32c(bytes: Uint8Array, start = 0, end: number = bytes.length): number {
  let crc = -1;
  for (let at = start; at < end; at++) {
    crc ^= bytes[at]!;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI_REFLECTED : crc >>> 1;
  }
  return ~crc >>> 0;
}
