/** A dataset that is fit to be written to a node. No error quotes a value that may be a key. */
import { concatBytes, equalBytes } from '../core/bytes.js';
import { CodecError, attempt, checkRange } from '../core/error.js';
import { parseHex } from '../core/hex.js';
import { encodeText, strictText } from '../core/text.js';
import { type Dataset, decodeDataset } from './dataset.js';

export const DATASET_TLV = {
  channel: 0,
  pan: 1,
  extendedPan: 2,
  name: 3,
  pskc: 4,
  networkKey: 5,
  meshLocalPrefix: 7,
  securityPolicy: 12,
  activeTimestamp: 14,
  channelMask: 53,
} as const;

/** What a complete dataset holds, with the least and the most bytes of each. */
const REQUIRED: ReadonlyMap<number, readonly [name: string, least: number, most: number]> = new Map([
  [DATASET_TLV.channel, ['channel', 3, 3]],
  [DATASET_TLV.pan, ['PAN id', 2, 2]],
  [DATASET_TLV.extendedPan, ['extended PAN id', 8, 8]],
  [DATASET_TLV.name, ['network name', 1, 16]],
  [DATASET_TLV.pskc, ['PSKc', 16, 16]],
  [DATASET_TLV.networkKey, ['network key', 16, 16]],
  [DATASET_TLV.meshLocalPrefix, ['mesh-local prefix', 8, 8]],
  [DATASET_TLV.securityPolicy, ['security policy', 3, 4]],
  [DATASET_TLV.activeTimestamp, ['active timestamp', 8, 8]],
  [DATASET_TLV.channelMask, ['channel mask', 6, 254]],
]);
const PENDING_ONLY: readonly number[] = [51, 52];
const MAX_PASTED_CHARACTERS = 10_000;
/** Longer than a key or any other value that stands beside a dataset. */
const LEAST_DIGITS = 40;

export type ActiveDataset = Required<Dataset>;

const refusal = (message: string): CodecError => new CodecError('thread', 'BadDataset', message);
const nameOf = (type: number): string => REQUIRED.get(type)?.[0] ?? `TLV ${type}`;

/** Firmware takes a dataset with parts missing, and field by field also a channel that does not exist. */
export function checkDataset(bytes: Uint8Array): ActiveDataset {
  const dataset = decodeDataset(bytes);
  const values = new Map<number, Uint8Array>();
  for (const { type, value } of dataset.tlvs) {
    if (values.has(type)) throw refusal(`The dataset has its ${nameOf(type)} twice`);
    if (PENDING_ONLY.includes(type)) throw refusal('This is a pending dataset. Use the active one');
    values.set(type, value);
  }
  const missing = [...REQUIRED.keys()].filter((type) => !values.has(type));
  if (missing.length > 0) {
    throw refusal(`The dataset is not complete. It lacks: ${missing.map(nameOf).join(', ')}`);
  }
  for (const [type, [name, least, most]] of REQUIRED) {
    const { length } = values.get(type)!;
    if (length < least || length > most) {
      throw refusal(
        `The ${name} takes ${least === most ? least : `${least} to ${most}`} bytes, not ${length}`,
      );
    }
  }
  const page = values.get(DATASET_TLV.channel)![0];
  if (page !== 0) throw refusal(`The channel is on page ${page}. Only page 0, at 2.4 GHz, is supported`);
  checkRange('thread', 'The channel', dataset.channel!, 11, 26);
  if (dataset.pan === 0xffff) throw refusal('The PAN id is 0xffff, which means every PAN');
  if (values.get(DATASET_TLV.meshLocalPrefix)![0] !== 0xfd) {
    throw refusal('The mesh-local prefix does not start with fd');
  }
  const name = strictText(values.get(DATASET_TLV.name)!);
  if (name === undefined || /\p{Cc}/u.test(name)) {
    throw refusal('The network name must be UTF-8 without control characters');
  }
  return dataset as ActiveDataset;
}

export function encodeDataset(tlvs: Dataset['tlvs']): Uint8Array {
  return concatBytes(tlvs.flatMap(({ type, value }) => [Uint8Array.of(type, value.length), value]));
}

/** A new network, with OpenThread's default policy. `random` must be fit for keys. */
export function createDataset(
  { name, channel }: { name: string; channel: number },
  random: (length: number) => Uint8Array,
): Uint8Array {
  checkRange('thread', 'The channel', channel, 11, 26);
  const spelt = encodeText(name);
  if (spelt.length < 1 || spelt.length > 16) {
    throw refusal(`The network name takes 1 to 16 bytes, not ${spelt.length}`);
  }
  const [high = 0, low = 0] = random(2);
  const bytes = encodeDataset([
    { type: DATASET_TLV.activeTimestamp, value: parseHex('000000000001 0000') },
    { type: DATASET_TLV.channel, value: Uint8Array.of(0, 0, channel) },
    { type: DATASET_TLV.channelMask, value: parseHex('00 04 001fffe0') },
    { type: DATASET_TLV.extendedPan, value: random(8) },
    { type: DATASET_TLV.meshLocalPrefix, value: Uint8Array.of(0xfd, ...random(7)) },
    { type: DATASET_TLV.networkKey, value: random(16) },
    { type: DATASET_TLV.name, value: spelt },
    { type: DATASET_TLV.pan, value: Uint8Array.of(Math.min(high, 0xfe), low) },
    { type: DATASET_TLV.pskc, value: random(16) },
    { type: DATASET_TLV.securityPolicy, value: parseHex('02a0 f7f8') },
  ]);
  checkDataset(bytes);
  return bytes;
}

/** The hex of a complete dataset, alone or amid Home Assistant's dialog, JSON or a terminal's output. */
export function parseDataset(pasted: string): Uint8Array {
  if (pasted.length > MAX_PASTED_CHARACTERS) throw refusal('This is too long to be a dataset');
  const bare = pasted.replace(/0x|[\s:,-]/gi, '');
  // A terminal may have wrapped it. The next line may also be a word that starts as hex does, such as Done.
  const runs = /^[\da-f]+$/i.test(bare)
    ? [bare]
    : (pasted.match(/[\da-f]+(?:[ \t\r]*\n[ \t]*[\da-f]+(?=["',]*[ \t\r]*$))*/gim) ?? []);
  const found = new Set(
    runs.map((run) => run.replace(/\s/g, '').toLowerCase()).filter(({ length }) => length >= LEAST_DIGITS),
  );
  const [digits] = found;
  if (found.size > 1) throw refusal('This holds more than one dataset. Paste only one');
  if (!digits) {
    throw refusal(
      'This holds no dataset. It is some 200 hex digits: “Active dataset TLVs” in Home Assistant, or the answer to “dataset active -x”',
    );
  }
  if (digits.length % 2 === 1) {
    throw refusal(`The dataset has ${digits.length} hex digits, so one is missing`);
  }
  const bytes = parseHex(digits);
  const fault = attempt(() => decodeDataset(bytes));
  if (fault instanceof CodecError && !['BadDataset', 'TooLong'].includes(fault.code)) {
    throw refusal('The dataset is cut short or damaged. Copy all of it again');
  }
  checkDataset(bytes);
  return bytes;
}

/** The names of the TLVs of `wanted` that `held` lacks or has otherwise. Firmware reorders them, and adds its own. */
export function compareDatasets(wanted: Dataset, held: Dataset): string[] {
  return wanted.tlvs
    .filter(({ type, value }) => !held.tlvs.some((tlv) => tlv.type === type && equalBytes(tlv.value, value)))
    .map(({ type }) => nameOf(type));
}
