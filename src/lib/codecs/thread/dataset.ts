/** An Operational Dataset: TLVs in any order, each a type, a length and a big-endian value. */
import { CodecError } from '../core/error.js';
import { ByteReader } from '../core/reader.js';
import { decodeText } from '../core/text.js';
import { type TlvFormat, readTlvs } from '../core/tlv.js';
import { type Prefix, createPrefix } from '../ipv6/address.js';

/** Where Thread's own CoAP goes. */
export const MANAGEMENT_PORT = 61631;
const MAX_BYTES = 254;
const TLVS: TlvFormat = { item: 'The last TLV', type: 'A TLV', length: 'The length of a TLV' };

export interface Dataset {
  /** All of them, unknown ones too, in their order. */
  tlvs: { type: number; value: Uint8Array }[];
  channel?: number;
  pan?: number;
  name?: string;
  networkKey?: Uint8Array;
  /** It is also 6LoWPAN context 0. */
  meshLocalPrefix?: Prefix;
}

/** Its errors never quote a value, since the dataset holds keys. */
export function decodeDataset(bytes: Uint8Array): Dataset {
  if (bytes.length > MAX_BYTES) {
    throw new CodecError(
      'thread',
      'TooLong',
      `A dataset has at most ${MAX_BYTES} bytes, not ${bytes.length}`,
    );
  }
  const dataset: Dataset = { tlvs: [] };
  readTlvs(new ByteReader('thread', bytes), TLVS, (type, reader) => {
    const value = reader.rest(TLVS.item);
    const sized = (length: number, what: string): Uint8Array => {
      if (value.length === length) return value;
      throw reader.error('BadDataset', `${what} has ${length} bytes, not ${value.length}`);
    };
    const lastU16 = (whole: Uint8Array): number => (whole.at(-2)! << 8) | whole.at(-1)!;
    dataset.tlvs.push({ type, value });
    if (type === 0) dataset.channel = lastU16(sized(3, 'The channel'));
    if (type === 1) dataset.pan = lastU16(sized(2, 'The PAN id'));
    if (type === 3) dataset.name = decodeText(value);
    if (type === 5) dataset.networkKey = sized(16, 'The network key');
    if (type === 7) dataset.meshLocalPrefix = createPrefix(sized(8, 'The mesh-local prefix'), 64);
  });
  return dataset;
}
