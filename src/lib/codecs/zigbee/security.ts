/**
 * The security of NWK and APS frames: CCM* with a MIC of 4 bytes. The nonce is little-endian, unlike the MAC's.
 *
 *   | control | frame counter (4) | sender (8), if flagged | key sequence, for a network key | payload | MIC |
 */
import { ecb } from '@noble/ciphers/aes.js';
import { NO_BYTES, concatBytes, copyBytes } from '../core/bytes.js';
import { CcmKey, KEY_BYTES } from '../core/ccm.js';
import type { ByteReader } from '../core/reader.js';
import { putInt32, putUint64 } from '../core/uint64.js';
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

/** As `Sealed`, with offsets in place of views. */
export interface SealedOutline extends Pick<Sealed, 'keyId' | 'counter' | 'sender'> {
  bytes: Uint8Array;
  /** Where the layer's own header starts. */
  start: number;
  controlAt: number;
  bodyStart: number;
  end: number;
}

/** Reads to the end. The layer's own header began at `start`. */
export function readSealed(reader: ByteReader, start: number): SealedOutline {
  return reader.group(F.security, readFields, start);
}

function readFields(reader: ByteReader, start: number): SealedOutline {
  const { bytes, offset: controlAt, end } = reader;
  reader.uint8(F.securityControl);
  const keyId = reader.bits(F.keyId);
  const hasSender = reader.flag(F.hasSender);
  const counter = reader.uint(4, F.counter);
  const sender = hasSender ? reader.uint64(F.sender) : undefined;
  if (keyId === KEY_ID.network) reader.uint8(F.keySequence);
  const bodyStart = reader.offset;
  reader.need(MIC_BYTES, F.mic);
  reader.show(reader.remaining - MIC_BYTES, F.securedPayload);
  reader.showRest(F.mic);
  return { keyId, counter, sender, bytes, start, controlAt, bodyStart, end };
}

/** A header as the exported decoders give it: with views, and without the keys of what the frame does not have. */
export function withPayload<H extends { sealed: SealedOutline | undefined }>(
  { sealed, ...fields }: H,
  reader: ByteReader,
): Omit<H, 'sealed'> & { sealed?: Sealed; payload: Uint8Array } {
  const present = Object.entries(fields).filter(([, value]) => value !== undefined);
  const header = Object.fromEntries(present) as typeof fields;
  if (!sealed) return { ...header, payload: reader.rest('The payload') };
  const { bytes, start, controlAt, bodyStart, end, ...security } = sealed;
  const [headers, body] = [bytes.subarray(start, bodyStart), bytes.subarray(bodyStart, end)];
  return {
    ...header,
    payload: NO_BYTES,
    sealed: { ...security, headers, controlAt: controlAt - start, body },
  };
}

/** The payload; nothing if the MIC is wrong. `key` is as `keyFor` gives it. */
export function open(sealed: Sealed, key: Uint8Array, sender: bigint): Uint8Array | undefined {
  const bytes = concatBytes([sealed.headers, sealed.body]);
  const outline = { ...sealed, bytes, start: 0, bodyStart: sealed.headers.length, end: bytes.length };
  return openOutline(outline, CcmKey.of(key), sender)?.slice();
}

const nonce = new Uint8Array(13);
/** The longest source route makes a header of under 600 bytes. */
const associated = new Uint8Array(1024);

/** As `open`, in shared bytes. `verified` is as for `CcmKey.open`. */
export function openOutline(
  { counter, bytes, start, controlAt, bodyStart, end }: SealedOutline,
  key: CcmKey,
  sender: bigint,
  verified?: boolean,
): Uint8Array | undefined {
  const control = (bytes[controlAt]! & ~7) | LEVEL;
  putUint64(sender, nonce, 0, true);
  putInt32(counter, nonce, 8, true);
  nonce[12] = control;
  if (!verified) copyBytes(bytes, start, bodyStart, associated, 0);
  associated[controlAt - start] = control;
  return key.open(
    {
      nonce,
      micBytes: MIC_BYTES,
      associated,
      associatedStart: 0,
      associatedEnd: bodyStart - start,
      body: bytes,
      bodyStart,
      bodyEnd: end,
    },
    verified,
  );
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
