/** Finds out whether a gzipped file is too large, by unpacking it and keeping nothing. */
import { GzipDecoder } from '../../lib/codecs/capture/gzip.js';

type Unpacker = () => ReadableWritablePair<Uint8Array, Uint8Array<ArrayBuffer>>;

const MAX_LAYERS = 2;
/** A slice is unpacked in one go, to as much as a thousand times its size. */
const SLICE_BYTES = 32 * 1024;
/** The share of the limit that is unpacked before the rest is judged by it. */
const SAMPLE_SHARE = 1 / 32;
const ESTIMATE_ERROR = 0.1;
/** With less, the slices that wait in the stream would make a file seem smaller than it is. */
const LEAST_TAKEN_BYTES = 32 * SLICE_BYTES;

/** The browser's is the faster, but fails at the end of a file's first member. */
const UNPACKERS: readonly Unpacker[] = [
  () => new DecompressionStream('gzip'),
  (decoder = new GzipDecoder()) =>
    new TransformStream({
      transform(packed, controller): void {
        decoder.feed(packed);
        for (let bytes = decoder.next(); bytes; bytes = decoder.next()) controller.enqueue(bytes);
      },
    }),
];

export async function isGzip(blob: Blob): Promise<boolean> {
  return startsGzip(await bytesOf(blob.slice(0, 2)));
}

/**
 * False for damaged gzip, for a file whose start and trailer both speak for a size that fits, and once the answer is
 * no longer `wanted`. The loader reads those as far as they go, or up to the limit.
 */
export async function unpacksBeyond(blob: Blob, limit: number, wanted: () => boolean): Promise<boolean> {
  for (const unpacker of UNPACKERS) {
    const beyond = await measure(blob, [unpacker], limit, wanted).catch(() => undefined);
    if (beyond !== undefined) return beyond;
  }
  return false;
}

async function measure(
  blob: Blob,
  layers: Unpacker[],
  limit: number,
  wanted: () => boolean,
): Promise<boolean> {
  const stated = new DataView((await bytesOf(blob.slice(-4))).buffer).getUint32(0, true);
  let taken = 0;
  let stream = new ReadableStream<Uint8Array<ArrayBuffer>>({
    async pull(controller): Promise<void> {
      if (taken >= blob.size) controller.close();
      else controller.enqueue(await bytesOf(blob.slice(taken, (taken += SLICE_BYTES))));
    },
  });
  for (const layer of layers) stream = stream.pipeThrough(layer()) as typeof stream;
  const reader = stream.getReader();
  try {
    for (let size = 0; ;) {
      const { value } = await reader.read();
      if (!value || !wanted()) return false;
      if (size === 0 && startsGzip(value)) {
        return layers.length < MAX_LAYERS && measure(blob, [...layers, layers[0]!], limit, wanted);
      }
      size += value.length;
      if (size > limit) return true;
      if (size < limit * SAMPLE_SHARE) continue;
      const estimate = (size * blob.size) / taken;
      if (estimate > limit && !vouchesFor(stated, size, estimate, limit)) return true;
      if (estimate <= limit && stated <= limit && taken > LEAST_TAKEN_BYTES) return false;
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/**
 * Whether the trailer says that a file fits, though its start says otherwise. It has the size of the last member modulo
 * 4 GiB, or anything if the file is cut.
 */
function vouchesFor(stated: number, unpacked: number, estimate: number, limit: number): boolean {
  const wraps = Math.round((estimate - stated) / 2 ** 32);
  const wrapped = wraps > 0 && Math.abs(stated + wraps * 2 ** 32 - estimate) < estimate * ESTIMATE_ERROR;
  return stated >= unpacked && stated <= limit && !wrapped;
}

async function bytesOf(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await blob.arrayBuffer());
}

function startsGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}
