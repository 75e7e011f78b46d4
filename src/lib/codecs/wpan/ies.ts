/**
 * Information elements (IEEE 802.15.4-2015, 7.4): a 16-bit descriptor, then content.
 *
 *   header IE     | length (7)  | id (8)    | 0 |       nested, short  | length (8)  | id (7) | 0 |
 *   payload IE    | length (11) | group (4) | 1 |       nested, long   | length (11) | id (4) | 1 |
 *
 * Terminators are kept as entries of their list, so that optional ones survive a round trip.
 */
import { NO_BYTES } from '../core/bytes.js';
import { CodecError } from '../core/error.js';
import { type Field, pack } from '../core/field.js';
import { ByteReader } from '../core/reader.js';
import { ByteWriter } from '../core/writer.js';
import { FIELDS as F } from './fields.js';
import { type Describers, HEADER_IE_CONTENT, NESTED_IE_CONTENT, readContent } from './ie-content.js';
import { MPX_IE, readMpxHeader } from './mpx.js';

export interface Ie {
  id: number;
  content: Uint8Array;
}

/** An IE inside the MLME payload IE. The short and the long form number their ids apart. */
export interface NestedIe extends Ie {
  long: boolean;
}

/** Ends the header IEs; payload IEs follow. */
export const HEADER_TERMINATION_1 = 0x7e;
/** Ends the header IEs; the payload follows. */
export const HEADER_TERMINATION_2 = 0x7f;
export const PAYLOAD_TERMINATION = 0xf;
const MLME = 0x1;
const TOP_BIT = 0x8000;

interface IeKind {
  group: Field;
  descriptor: Field;
  id: Field;
  length: Field;
  topBit: number;
  terminators: readonly number[];
  content: Describers;
}

export const HEADER_IES: IeKind = {
  group: F.headerIe,
  descriptor: F.headerIeDescriptor,
  id: F.headerIeId,
  length: F.headerIeLength,
  topBit: 0,
  terminators: [HEADER_TERMINATION_1, HEADER_TERMINATION_2],
  content: HEADER_IE_CONTENT,
};

export const PAYLOAD_IES: IeKind = {
  group: F.payloadIe,
  descriptor: F.payloadIeDescriptor,
  id: F.payloadIeId,
  length: F.payloadIeLength,
  topBit: TOP_BIT,
  terminators: [PAYLOAD_TERMINATION],
  content: { [MLME]: readNestedIes, [MPX_IE]: readMpxHeader },
};

export function isTerminated(kind: IeKind, ies: readonly Ie[]): boolean {
  return ies.length > 0 && kind.terminators.includes(ies.at(-1)!.id);
}

/** Reads up to a terminator or to the reader's end, which must therefore exclude MIC and FCS. */
export function readIes(reader: ByteReader, kind: IeKind): Ie[] {
  const ies: Ie[] = [];
  while (reader.remaining > 0 && !isTerminated(kind, ies)) {
    reader.group(kind.group, () => {
      if ((reader.uint16(kind.descriptor) & TOP_BIT) !== kind.topBit) {
        throw kind === HEADER_IES
          ? reader.error(
              'MisplacedIe',
              'A payload IE follows the header with no Header Termination 1 before it',
            )
          : reader.error('MisplacedIe', 'A header IE stands among the payload IEs');
      }
      const id = reader.bits(kind.id);
      ies.push({ id, content: readContent(reader, reader.bits(kind.length), kind.content[id]) });
    });
  }
  return ies;
}

export function writeIes(writer: ByteWriter, kind: IeKind, ies: readonly Ie[]): void {
  if (ies.slice(0, -1).some(({ id }) => kind.terminators.includes(id))) {
    throw new CodecError('wpan', 'MisplacedIe', 'A terminator must be the last IE of its list');
  }
  for (const { id, content } of ies) {
    writer.uint(2, kind.topBit | pack(kind.id, id) | pack(kind.length, content.length)).bytes(content);
  }
}

/** Both lists with the terminators added that the rest of the frame calls for (7.4.1). */
export function terminateIes(
  headerIes: readonly Ie[],
  payloadIes: readonly Ie[],
  payloadFollows: boolean,
): { headerIes: Ie[]; payloadIes: Ie[] } {
  const ended = (kind: IeKind, ies: readonly Ie[], id: number, needed: boolean): Ie[] =>
    needed && !isTerminated(kind, ies) ? [...ies, { id, content: NO_BYTES }] : [...ies];
  return {
    headerIes:
      payloadIes.length > 0
        ? ended(HEADER_IES, headerIes, HEADER_TERMINATION_1, true)
        : ended(HEADER_IES, headerIes, HEADER_TERMINATION_2, payloadFollows && headerIes.length > 0),
    payloadIes: ended(PAYLOAD_IES, payloadIes, PAYLOAD_TERMINATION, payloadFollows && payloadIes.length > 0),
  };
}

function readNestedIes(reader: ByteReader): NestedIe[] {
  const ies: NestedIe[] = [];
  while (reader.remaining > 0) {
    reader.group(F.nestedIe, () => {
      const long = reader.uint16(F.nestedDescriptor) >= TOP_BIT;
      const id = reader.bits(long ? F.longNestedId : F.shortNestedId);
      const length = reader.bits(long ? F.longNestedLength : F.shortNestedLength);
      ies.push({ long, id, content: readContent(reader, length, long ? undefined : NESTED_IE_CONTENT[id]) });
    });
  }
  return ies;
}

/** Splits the content of an MLME payload IE. */
export function decodeNestedIes(content: Uint8Array): NestedIe[] {
  return readNestedIes(new ByteReader('wpan', content));
}

export function encodeNestedIes(ies: readonly NestedIe[]): Uint8Array {
  const writer = new ByteWriter('wpan');
  for (const { long, id, content } of ies) {
    const descriptor = long
      ? TOP_BIT | pack(F.longNestedId, id) | pack(F.longNestedLength, content.length)
      : pack(F.shortNestedId, id) | pack(F.shortNestedLength, content.length);
    writer.uint(2, descriptor).bytes(content);
  }
  return writer.finish();
}
