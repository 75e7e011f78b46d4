/**
 * The security of NWK and APS frames: CCM* with a MIC of 4 bytes. The nonce is little-endian, unlike the MAC's.
 *
 *   | control | frame counter (4) | sender (8), if flagged | key sequence, for a network key | payload | MIC |
 */
import { ecb } from '@noble/ciphers/aes.js';
import { concatBytes } from '../core/bytes.js';
import { KEY_BYTES, openCcm } from '../core/ccm.js';
import type { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';

export const KEY_ID = { link: 0, network: 1, transport: 2, load: 3 } as const;
/** It is sent as 0, but is covered by the MIC as it really is. */
const LEVEL = 5;
const MIC_BYTES = 4;

export interface Sealed {
  keyId: number;
  counter: number;
  sender?: bigint;
  /** The layer's header and then the security header, which starts at `controlAt`. */
  headers: Uint8Array;
  controlAt: number;
  /** With the MIC. */
  body: Uint8Array;
}

/** Reads to the end. The layer's own header began at `start`. */
export function readSealed(reader: ByteReader, start: number): Sealed {
  return reader.group(F.security, () => {
    const controlAt = reader.offset - start;
    reader.uint(1, F.securityControl);
    const [keyId, hasSender] = [reader.bits(F.keyId), reader.flag(F.hasSender)];
    const counter = reader.uint(4, F.counter);
    const sender = hasSender ? reader.uint64(F.sender) : undefined;
    if (keyId === KEY_ID.network) reader.uint(1, F.keySequence);
    const [headers, body] = [
      reader.bytes.subarray(start, reader.offset),
      reader.bytes.subarray(reader.offset, reader.end),
    ];
    reader.need(MIC_BYTES, F.mic);
    reader.take(reader.remaining - MIC_BYTES, F.securedPayload);
    reader.rest(F.mic);
    return { keyId, counter, sender, headers, controlAt, body };
  });
}

/** The payload; nothing if the MIC is wrong. `key` is as `keyFor` gives it. */
export function open(
  { counter, headers, controlAt, body }: Sealed,
  key: Uint8Array,
  sender: bigint,
): Uint8Array | undefined {
  const associated = new Uint8Array(headers);
  const control = (associated[controlAt] = (headers[controlAt]! & ~7) | LEVEL);
  const nonce = new ByteWriter('zigbee').uint64(sender).uint(4, counter).uint(1, control).written();
  return openCcm({ key, nonce, associated, micBytes: MIC_BYTES }, body);
}

/** The key-transport and key-load keys are HMACs of one byte under the link key. The others are used as they are. */
export function keyFor(keyId: number, key: Uint8Array): Uint8Array {
  if (keyId !== KEY_ID.transport && keyId !== KEY_ID.load) return key;
  const padded = (pad: number, text: Uint8Array): Uint8Array =>
    hash(concatBytes([key.map((byte) => byte ^ pad), text]));
  return padded(0x5c, padded(0x36, Uint8Array.of(keyId === KEY_ID.transport ? 0 : 2)));
}

/** Matyas-Meyer-Oseas over AES-128, which the noble libraries do not have. */
function hash(message: Uint8Array): Uint8Array {
  const zeros = new Uint8Array(-(message.length + 3) & (KEY_BYTES - 1));
  const blocks = new ByteWriter('zigbee')
    .bytes(message)
    .uint(1, 0x80)
    .bytes(zeros)
    .uintBE(2, 8 * message.length)
    .written();
  let digest: Uint8Array = new Uint8Array(KEY_BYTES);
  for (let at = 0; at < blocks.length; at += KEY_BYTES) {
    const block = blocks.slice(at, at + KEY_BYTES);
    digest = ecb(digest, { disablePadding: true })
      .encrypt(block)
      .map((byte, i) => byte ^ block[i]!);
  }
  return digest;
}
