import { encodeText } from '../core/text.js';
import { ByteWriter } from '../core/writer.js';
import { BLOCK, BYTE_ORDER_MARK, DIRECTIONS, OPTION } from './pcapng.js';
import type { CaptureRecord, Source } from './record.js';

type Option = [code: number, value: Uint8Array];

const APPLICATION_OPTION = 4;
const CHUNK_BYTES = 1 << 20;
const MAX_OPTION_BYTES = 0xffff;
const LATEST_TIME = 2n ** 64n - 1n;

/**
 * A little-endian pcapng file with nanosecond times and an interface per source, in chunks of about 1 MiB. Its head
 * declares `sources`. Without `head`, the chunks continue a file that has such a head.
 */
export function* encodePcapng(
  records: Iterable<CaptureRecord>,
  { sources = [], head = true }: { sources?: Iterable<Source>; head?: boolean } = {},
): Generator<Uint8Array<ArrayBuffer>> {
  const file = new ByteWriter('pcapng');
  const body = new ByteWriter('pcapng');
  const endBlock = (type: number, options: Option[]): void => {
    body.align(4);
    for (const [code, value] of options) body.uint(2, code).uint(2, value.length).bytes(value).align(4);
    if (options.length > 0) body.uint(4, OPTION.end);
    const length = body.length + 12;
    file.uint(4, type).uint(4, length).bytes(body.written()).uint(4, length);
    body.length = 0;
  };

  body.uint(4, BYTE_ORDER_MARK).uint(2, 1).uint(2, 0).bytes(new Uint8Array(8).fill(0xff));
  endBlock(BLOCK.section, [textOption(APPLICATION_OPTION, 'Framedeck')]);

  const numbers = new Map<Source, number>();
  const declare = (source: Source): void => {
    numbers.set(source, numbers.size);
    body.uint(2, source.linkType, 'The link type').uint(2, 0).uint(4, 0);
    endBlock(BLOCK.interface, interfaceOptions(source));
  };
  for (const source of sources) declare(source);
  if (!head) file.length = 0;

  for (const record of records) {
    const { source, bytes } = record;
    if (!numbers.has(source)) declare(source);
    const time = timeOf(record);
    body
      .uint(4, numbers.get(source)!)
      .uint(4, Number(time >> 32n))
      .uint(4, Number(time & 0xffffffffn));
    body.uint(4, bytes.length).uint(4, record.originalLength).bytes(bytes);
    endBlock(BLOCK.packet, packetOptions(record));
    if (file.length >= CHUNK_BYTES) {
      yield file.finish();
      file.length = 0;
    }
  }
  yield file.finish();
}

/** A time before 1970 or after 2554, which only a damaged file has, becomes the nearest that can be written. */
function timeOf({ seconds, nanoseconds }: CaptureRecord): bigint {
  const time = BigInt(Math.max(0, seconds)) * 1_000_000_000n + BigInt(nanoseconds);
  return time > LATEST_TIME ? LATEST_TIME : time;
}

function textOption(code: number, text: string): Option {
  return [code, encodeText(text).subarray(0, MAX_OPTION_BYTES)];
}

function interfaceOptions({ name, fcsBytes }: Source): Option[] {
  const options: Option[] = [[OPTION.resolution, Uint8Array.of(9)]];
  if (name) options.push(textOption(OPTION.name, name));
  if (fcsBytes !== undefined) options.push([OPTION.fcsLength, Uint8Array.of(fcsBytes * 8)]);
  return options;
}

function packetOptions({ direction, comment }: CaptureRecord): Option[] {
  const options: Option[] = [];
  if (direction) options.push([OPTION.flags, Uint8Array.of(DIRECTIONS.indexOf(direction), 0, 0, 0)]);
  if (comment) options.push(textOption(OPTION.comment, comment));
  return options;
}
