/**
 * Mesh Link Establishment, with which Thread nodes find and attach to each other:
 *
 *   | 00 | auxiliary security header, as in a MAC frame | encrypted: command, TLVs | MIC |     or    | ff | command, TLVs |
 */
import { concatBytes, copyBytes } from '../core/bytes.js';
import { CcmKey } from '../core/ccm.js';
import { attempt } from '../core/error.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { ADDRESS_BYTES, formatPrefix } from '../ipv6/address.js';
import type { AnnouncedContext } from '../ipv6/neighbours.js';
import type { Endpoints } from '../ipv6/address.js';
import { extendedAddressOf } from '../lowpan/link.js';
import { securityNonce } from '../wpan/protection.js';
import { type AuxiliaryHeader, micLength, readAuxiliaryHeader } from '../wpan/security.js';
import { decodeDataset } from './dataset.js';
import { FIELDS as F } from './fields.js';
import { contextsInNetworkData } from './network-data.js';

export const MLE_PORT = 19788;
const SUITE = { secured: 0, none: 255 } as const;
const TLV = { sourceAddress: 0, address16: 10, networkData: 12, activeDataset: 24, discovery: 26 } as const;
const TLVS: TlvFormat = { item: F.tlv, type: F.tlvType, length: F.tlvLength, extendedLength: 0xff };

export interface MleEnvelope {
  /** Absent from discovery, whose `body` is the message as it is. */
  security?: { auxiliary: AuxiliaryHeader; bytes: Uint8Array; keySequence: number };
  body: Uint8Array;
}

export interface MleMessage {
  command: number;
  /** The sender's short address. */
  sourceAddress?: number;
  /** The short address that is given to the receiver. */
  address16?: number;
  contexts: AnnouncedContext[];
  /** What a node says of its network in discovery, as TLVs of the kind that a dataset has. */
  discovery?: Uint8Array;
}

/** The security of a message, with offsets in place of views. */
export interface MleSecurity {
  auxiliary: AuxiliaryHeader;
  keySequence: number;
  bytes: Uint8Array;
  /** Where the auxiliary header starts. */
  start: number;
  bodyStart: number;
  end: number;
}

export function decodeMleEnvelope(bytes: Uint8Array, span: Span = {}): MleEnvelope {
  const reader = readerOf('mle', bytes, span);
  const bodyAt = reader.offset + 1;
  const security = readMleEnvelope(reader);
  const body = bytes.subarray(security?.bodyStart ?? bodyAt, reader.end);
  if (!security) return { body };
  const { auxiliary, keySequence, start, bodyStart } = security;
  return { security: { auxiliary, bytes: bytes.subarray(start, bodyStart), keySequence }, body };
}

/** Reads to the end. If it returns nothing, the message is clear, and follows the first byte. */
export function readMleEnvelope(reader: ByteReader): MleSecurity | undefined {
  return reader.group(F.mle, readEnvelope);
}

function readEnvelope(reader: ByteReader): MleSecurity | undefined {
  const suite = reader.uint8(F.suite);
  if (suite === SUITE.none) return void reader.skip(reader.remaining, 'The message');
  if (suite !== SUITE.secured) throw reader.error('BadSuite', `MLE has no security suite ${suite}`);
  const { bytes, offset: start, end } = reader;
  const auxiliary = readAuxiliaryHeader(reader, 2006);
  if (auxiliary.level < 5) {
    throw reader.error('BadSuite', `Thread does not secure MLE at level ${auxiliary.level}`);
  }
  const { keySource: source, keyIndex = 1 } = auxiliary;
  const keySequence = source
    ? ((source[0]! << 24) | (source[1]! << 16) | (source[2]! << 8) | source[3]!) >>> 0
    : (keyIndex - 1) & 0x7f;
  const bodyStart = reader.offset;
  reader.showRest(F.securedPayload);
  return { auxiliary, keySequence, bytes, start, bodyStart, end };
}

/** The message, for `decodeMle`. Nothing if the MIC is wrong. `key` is the MLE key of the envelope's sequence. */
export function openMle(
  { security, body }: MleEnvelope,
  key: Uint8Array,
  { source, destination }: Endpoints,
): Uint8Array | undefined {
  if (!security) return body;
  const bytes = concatBytes([source, destination, security.bytes, body]);
  const secured = {
    ...security,
    bytes,
    start: ADDRESSES_BYTES,
    bodyStart: bytes.length - body.length,
    end: bytes.length,
  };
  return openSecuredMle(secured, 0, CcmKey.of(key), extendedAddressOf(source))?.slice();
}

const ADDRESSES_BYTES = 2 * ADDRESS_BYTES;
const associated = new Uint8Array(2 * ADDRESSES_BYTES);

/** As `openMle`, in shared bytes. The packet's two addresses are at `sourceAt`. `verified` is as for `CcmKey.open`. */
export function openSecuredMle(
  { auxiliary, bytes, start, bodyStart, end }: MleSecurity,
  sourceAt: number,
  key: CcmKey,
  sender: bigint,
  verified?: boolean,
): Uint8Array | undefined {
  copyBytes(bytes, sourceAt, sourceAt + ADDRESSES_BYTES, associated, 0);
  copyBytes(bytes, start, bodyStart, associated, ADDRESSES_BYTES);
  const message = {
    nonce: securityNonce(sender, auxiliary.frameCounter!, auxiliary.level),
    micBytes: micLength(auxiliary),
    associated,
    associatedStart: 0,
    associatedEnd: ADDRESSES_BYTES + bodyStart - start,
    body: bytes,
    bodyStart,
    bodyEnd: end,
  };
  return key.open(message, verified);
}

const VALUES: Readonly<Record<number, (value: ByteReader) => unknown>> = {
  [TLV.sourceAddress]: (value) => value.showRest(F.sourceAddress),
  1: (value) => (value.uint8('The mode'), value.parts(F.receiverOn, F.fullDevice, F.fullNetworkData)),
  2: (value) => value.uintBE(4, F.timeout),
  3: (value) => value.showRest(F.challenge),
  4: (value) => value.showRest(F.response),
  5: (value) => value.uintBE(4, F.linkCounter),
  8: (value) => value.uintBE(4, F.mleCounter),
  [TLV.address16]: (value) => value.showRest(F.address16),
  11: (value) => {
    value.uintBE(4, F.partition);
    for (const part of [F.weighting, F.dataVersion, F.stableDataVersion, F.leader]) value.uint8(part);
  },
  13: (value) => {
    while (value.remaining > 0) value.uint8(F.requestedTlv);
  },
  18: (value) => value.uint16BE(F.version),
  20: (value) => (value.uint8(F.channelPage), value.uint16BE(F.channel)),
  21: (value) => value.uint16BE(F.pan),
};

export function decodeMle(bytes: Uint8Array, span: Span = {}): MleMessage {
  return readMle(readerOf('mle', bytes, span));
}

export function readMle(reader: ByteReader): MleMessage {
  return reader.group(F.message, readMessage);
}

function readMessage(reader: ByteReader): MleMessage {
  const message: MleMessage = { command: reader.uint8(F.command), contexts: [] };
  readTlvs(reader, TLVS, readValue, message);
  return message;
}

function readValue(type: number, value: ByteReader, message: MleMessage): void {
  const { bytes, offset: start, end } = value;
  VALUES[type]?.(value);
  value.showRest(F.tlvValue);

  const address = end - start === 2 ? (bytes[start]! << 8) | bytes[start + 1]! : undefined;
  if (type === TLV.sourceAddress) message.sourceAddress = address;
  if (type === TLV.address16) message.address16 = address;
  if (type === TLV.discovery) message.discovery = bytes.subarray(start, end);
  if (type !== TLV.networkData && type !== TLV.activeDataset) return;
  const contexts = attempt(() => contextsIn(type, bytes.subarray(start, end)));
  for (const context of contexts instanceof Error ? [] : contexts) {
    message.contexts.push(context);
    if (value.wants(F.context)) value.note(F.context, `${context.id} = ${formatPrefix(context.prefix)}`);
  }
}

function contextsIn(type: number, value: Uint8Array): AnnouncedContext[] {
  if (type === TLV.networkData) return contextsInNetworkData(value);
  const prefix = decodeDataset(value).meshLocalPrefix;
  return prefix ? [{ id: 0, prefix }] : [];
}
