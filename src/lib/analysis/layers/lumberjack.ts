import { concatBytes } from '../../codecs/core/bytes.js';
import { attempt } from '../../codecs/core/error.js';
import { ByteReader } from '../../codecs/core/reader.js';
import { count, decodeText, formatCount, printable } from '../../codecs/core/text.js';
import { CodecError, type Trace, lumberjack } from '../../codecs/index.js';
import { readHeader, readLength } from '../../codecs/lumberjack/frame.js';
import { inflate } from '../../codecs/lumberjack/zlib.js';
import type { FieldValues } from '../views/values.js';
import type { LocatedFrame } from '../dissection/events.js';
import { FRAME, type Layer, type PacketInfo } from '../dissection/layer.js';

const { FIELDS: F, MAX_PAYLOAD_BYTES } = lumberjack;
/** A frame is read again for each view of it, so what one can unfold into is bounded well below what it may hold. */
const SHOWN_BYTES = 4 << 20;
const SHOWN_ITEMS = 10_000;
const INFO_CHARACTERS = 240;

/** One dissection of a record: its frame, and the frames one layer inside. */
class FrameWalk {
  #itemsLeft = SHOWN_ITEMS;

  constructor(private readonly trace?: Trace) {}

  /** Returns the zlib stream of a compressed frame. Of a frame that the capture has cut, it takes what there is. */
  frame(reader: ByteReader, isCut = false): Uint8Array | undefined {
    return reader.group(F.frame, () => {
      const { type, size } = readHeader(reader, MAX_PAYLOAD_BYTES);
      const length = isCut ? Math.min(size, reader.remaining) : size;
      if (type === 'compressed') return reader.take(length, F.zlib);
      if (type === 'data') this.#pairs(reader, size);
      if (type === 'json') {
        const payload = reader.take(length, F.payload.label);
        if (reader.trace) reader.note(F.event, lumberjack.toJsonLine(payload));
        reader.trace?.imply(F.payload, payload);
      }
      return undefined;
    });
  }

  /** Returns the damage that it finds. An end in mid-frame is none, since a receiver drops that part. */
  inner(zlib: Uint8Array): CodecError | undefined {
    const pieces: Uint8Array[] = [];
    const stopped = inflate(zlib, SHOWN_BYTES, (piece) => pieces.push(piece));
    const bytes = concatBytes(pieces);
    if (bytes.length > 0) this.trace?.source('Inflated', bytes);
    const reader = new ByteReader('lumberjack', bytes, 0, bytes.length, this.trace);
    const error = attempt(() => bytes.length > 0 && reader.group(F.inner, () => this.#frames(reader)));
    if (error instanceof CodecError && error.code !== 'Truncated') {
      return new CodecError('lumberjack', error.code, `${error.message}, inside a compressed frame`);
    }
    if (this.#itemsLeft < 0) this.#leaveOut(`All after ${formatCount(SHOWN_ITEMS)} frames and pairs`);
    else if (stopped?.code === 'DecompressedTooLarge') this.#leaveOut(`All after ${SHOWN_BYTES >> 20} MiB`);
    else if (error && !stopped) this.#leaveOut('The last frame inside is cut short');
    return undefined;
  }

  /** An event takes one line of the tree, so that a batch reads as a list. */
  #frames(reader: ByteReader): void {
    const { protocol, bytes, trace } = reader;
    while (reader.remaining > 0 && this.#itemsLeft-- > 0) {
      const ahead = new ByteReader(protocol, bytes, reader.offset);
      const { type, seq, size } = readHeader(ahead, MAX_PAYLOAD_BYTES);
      if (type !== 'json') {
        this.frame(reader);
        continue;
      }
      reader.offset = ahead.offset;
      const payload = reader.take(size, F.payload.label);
      if (!trace) continue;
      trace.imply(F.type, type);
      trace.imply(F.seq, seq);
      trace.imply(F.length, size);
      trace.imply(F.payload, payload);
      reader.note({ ...F.event, label: `Event ${seq}` }, lumberjack.toJsonLine(payload));
    }
  }

  #pairs(reader: ByteReader, pairs: number): void {
    for (let i = 0; i < pairs; i++) {
      const shown = this.#itemsLeft-- > 0;
      for (const field of [F.key, F.value]) {
        const start = reader.skip(readLength(reader, MAX_PAYLOAD_BYTES), field);
        if (shown && reader.trace) {
          reader.note(field, decodeText(reader.bytes.subarray(start, reader.offset)));
        }
      }
    }
    if (pairs > SHOWN_ITEMS) this.#leaveOut(`All after ${formatCount(SHOWN_ITEMS)} pairs`);
  }

  #leaveOut(what: string): void {
    this.trace?.field(F.unshown, what, 0, 0);
  }
}

/** By frame. Only the first pass inflates all of it. */
type Unsound = Map<number, CodecError>;

function dissect(
  reader: ByteReader,
  { missing }: LocatedFrame,
  { index, firstPass }: PacketInfo,
  unsound: Unsound,
): void {
  const walk = new FrameWalk(reader.trace);
  const zlib = attempt(() => walk.frame(reader, missing > 0));
  if (zlib instanceof CodecError && (missing === 0 || zlib.code !== 'Truncated')) throw zlib;
  if (!(zlib instanceof Uint8Array)) return;
  const found = firstPass ? inflate(zlib, MAX_PAYLOAD_BYTES, () => {}) : undefined;
  if (found && (missing === 0 || found.code !== 'Decompression')) unsound.set(index, found);
  const error = unsound.get(index) ?? walk.inner(zlib);
  if (error) throw new CodecError('lumberjack', error.code, error.message, reader.offset - zlib.length);
}

function infoOf(values: FieldValues): string {
  const [type, ...inner] = values.all(F.type);
  const seq = values.number(F.seq) ?? '';
  const events = values.all(F.event);
  const first = events.length > 0 ? `: ${String(events[0]).slice(0, INFO_CHARACTERS)}` : '';
  switch (type) {
    case 'window': {
      const size = values.number(F.count);
      return size === undefined ? 'Window' : `Window of ${count(size, 'event')}`;
    }
    case 'ack':
      return `Ack ${seq}`;
    case 'json':
      return `Event ${seq}${first}`;
    case 'data': {
      const pairs = values.all(F.value).slice(0, 8);
      const spelt = pairs.map((value, i) => `${String(values.all(F.key)[i])}=${String(value)}`).join(' ');
      return `Data ${seq}: ${printable(spelt.slice(0, INFO_CHARACTERS))}`;
    }
    case 'compressed': {
      if (inner.length === 0) return 'Compressed';
      const amount = events.length > 0 ? count(events.length, 'event') : count(inner.length, 'frame');
      return `Compressed, ${amount}${values.first(F.unshown) ? ' shown' : ''}${first}`;
    }
    default:
      return '';
  }
}

export const lumberjackLayer: Layer<LocatedFrame, Unsound> = {
  name: 'lumberjack',
  fields: [F],
  on: [{ table: FRAME, key: 'lumberjack' }],
  learns: true,
  createState: () => new Map(),
  dissect,
  summarize(values) {
    const type = values.first(F.type);
    const kind = type === 'ack' ? 'ack' : type === 'window' ? 'command' : 'data';
    return { kind, protocol: 'Lumberjack', info: infoOf(values) };
  },
};
