/**
 * Mesh Link Establishment, with which Thread nodes find and attach to each other:
 *
 *   | 00 | auxiliary security header, as in a MAC frame | encrypted: command, TLVs | MIC |     or    | ff | command, TLVs |
 */
import { concatBytes } from '../core/bytes.js';
import { openCcm } from '../core/ccm.js';
import { attempt } from '../core/error.js';
import { type ByteReader, type Span, readerOf } from '../core/reader.js';
import { formatPrefix } from '../ipv6/address.js';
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
const TLV = { sourceAddress: 0, address16: 10, networkData: 12, activeDataset: 24 } as const;
const LONG_LENGTH = 0xff;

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
}

export function decodeMleEnvelope(bytes: Uint8Array, span: Span = {}): MleEnvelope {
  const reader = readerOf('mle', bytes, span);
  return reader.group(F.mle, () => {
    const suite = reader.uintBE(1, F.suite);
    if (suite === SUITE.none) return { body: reader.rest('The message') };
    if (suite !== SUITE.secured) throw reader.error('BadSuite', `MLE has no security suite ${suite}`);
    const start = reader.offset;
    const auxiliary = readAuxiliaryHeader(reader, 2006);
    if (auxiliary.level < 5) {
      throw reader.error('BadSuite', `Thread does not secure MLE at level ${auxiliary.level}`);
    }
    const { keySource, keyIndex = 1 } = auxiliary;
    const keySequence =
      keySource?.subarray(0, 4).reduce((sum, byte) => sum * 256 + byte) ?? (keyIndex - 1) & 0x7f;
    return {
      security: { auxiliary, bytes: bytes.subarray(start, reader.offset), keySequence },
      body: reader.rest(F.securedPayload),
    };
  });
}

/** The message, for `decodeMle`. Nothing if the MIC is wrong. `key` is the MLE key of the envelope's sequence. */
export function openMle(
  { security, body }: MleEnvelope,
  key: Uint8Array,
  { source, destination }: Endpoints,
): Uint8Array | undefined {
  if (!security) return body;
  const { auxiliary, bytes } = security;
  const nonce = securityNonce(extendedAddressOf(source), auxiliary.frameCounter!, auxiliary.level);
  return openCcm(
    { key, nonce, associated: concatBytes([source, destination, bytes]), micBytes: micLength(auxiliary) },
    body,
  );
}

const VALUES: Readonly<Record<number, (value: ByteReader) => unknown>> = {
  [TLV.sourceAddress]: (value) => value.rest(F.sourceAddress),
  1: (value) => (value.uintBE(1, 'The mode'), value.parts(F.receiverOn, F.fullDevice, F.fullNetworkData)),
  2: (value) => value.uintBE(4, F.timeout),
  3: (value) => value.rest(F.challenge),
  4: (value) => value.rest(F.response),
  5: (value) => value.uintBE(4, F.linkCounter),
  8: (value) => value.uintBE(4, F.mleCounter),
  [TLV.address16]: (value) => value.rest(F.address16),
  11: (value) => {
    value.uintBE(4, F.partition);
    for (const part of [F.weighting, F.dataVersion, F.stableDataVersion, F.leader]) value.uintBE(1, part);
  },
  13: (value) => {
    while (value.remaining > 0) value.uintBE(1, F.requestedTlv);
  },
  18: (value) => value.uintBE(2, F.version),
  20: (value) => (value.uintBE(1, F.channelPage), value.uintBE(2, F.channel)),
  21: (value) => value.uintBE(2, F.pan),
};

export function decodeMle(bytes: Uint8Array, span: Span = {}): MleMessage {
  const reader = readerOf('mle', bytes, span);
  return reader.group(F.message, () => {
    const message: MleMessage = { command: reader.uintBE(1, F.command), contexts: [] };
    while (reader.remaining > 0) reader.group(F.tlv, () => readTlv(reader, message));
    return message;
  });
}

function readTlv(reader: ByteReader, message: MleMessage): void {
  const type = reader.uintBE(1, F.tlvType);
  const short = reader.uintBE(1, F.tlvLength);
  const value = reader.nested(short === LONG_LENGTH ? reader.uintBE(2, F.tlvLength.label) : short, F.tlv);
  const bytes = value.bytes.subarray(value.offset, value.end);
  VALUES[type]?.(value);
  value.rest(F.tlvValue);

  const address = bytes.length === 2 ? (bytes[0]! << 8) | bytes[1]! : undefined;
  if (type === TLV.sourceAddress) message.sourceAddress = address;
  if (type === TLV.address16) message.address16 = address;
  const contexts = attempt(() => contextsIn(type, bytes));
  for (const context of contexts instanceof Error ? [] : contexts) {
    message.contexts.push(context);
    value.note(F.context, `${context.id} = ${formatPrefix(context.prefix)}`);
  }
}

function contextsIn(type: number, value: Uint8Array): AnnouncedContext[] {
  if (type === TLV.networkData) return contextsInNetworkData(value);
  const prefix = type === TLV.activeDataset && decodeDataset(value).meshLocalPrefix;
  return prefix ? [{ id: 0, prefix }] : [];
}
