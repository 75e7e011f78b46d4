/** Frames of a capture as a file to download. */
import type { DissectionPass } from '../../lib/analysis/dissection/pass.js';
import { jsonFormat } from '../../lib/analysis/views/json.js';
import { toPcapng } from '../../lib/analysis/views/save.js';
import { formatUtc } from '../../lib/analysis/store/time.js';
import { rowOf } from '../../lib/analysis/views/views.js';
import { encodeText } from '../../lib/codecs/core/text.js';
import { csvCell } from '../../lib/nodes/log-export.js';
import { messageOf } from '../../serial/errors.js';
import { sleep } from '../../serial/timing.js';

export type ExportFormat = 'pcapng' | 'csv' | 'json';

type Writer = (capture: DissectionPass, indexes: Iterable<number>) => Iterable<Uint8Array>;

const FORMATS: Readonly<Record<ExportFormat, { type: string; write: Writer }>> = {
  pcapng: { type: 'application/x-pcapng', write: toPcapng },
  csv: { type: 'text/csv', write: (capture, indexes) => inChunks(csvLines(capture, indexes)) },
  json: { type: 'application/json', write: (capture, indexes) => inChunks(jsonLines(capture, indexes)) },
};

const LINES_PER_CHUNK = 1000;

/** Frames go on arriving meanwhile. */
export function exportFrames(
  capture: DissectionPass,
  indexes: Iterable<number>,
  format: ExportFormat,
): Promise<Blob> {
  return spool(FORMATS[format].write(capture, indexes), format);
}

/**
 * A chunk is made only when the last has been taken, and Chromium moves a Blob that comes from a stream to disk as it
 * grows, where one made of parts would stay in memory.
 */
export async function spool(
  source: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  format: ExportFormat,
): Promise<Blob> {
  const chunks = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  // The browser puts an error of its own in place of the stream's.
  let failure: Error | undefined;
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      try {
        const chunk = await chunks.next();
        if (chunk.done) return controller.close();
        controller.enqueue(chunk.value);
      } catch (error) {
        throw (failure = error as Error);
      }
      await sleep(0);
    },
  });
  try {
    return await new Response(stream, { headers: { 'content-type': FORMATS[format].type } }).blob();
  } catch (cause) {
    throw (
      failure ??
      new Error(`The file could not be written. Is the disk full? (${messageOf(cause)})`, { cause })
    );
  }
}

function* inChunks(lines: Iterable<string>): Generator<Uint8Array> {
  const chunk: string[] = [];
  for (const line of lines) {
    if (chunk.push(line) === LINES_PER_CHUNK) yield encodeText(chunk.splice(0).join(''));
  }
  yield encodeText(chunk.join(''));
}

/** UTF-8 with a mark, which Excel needs. Our own numbers go bare, so that a negative one stays a number. */
function* csvLines(capture: DissectionPass, indexes: Iterable<number>): Generator<string> {
  yield '\ufeffnumber,time,utc,device,direction,source,destination,channel,rssi_dbm,length,protocol,info,error\r\n';
  for (const index of indexes) {
    const row = rowOf(capture, index);
    const record = capture.store.at(index);
    const cells = [
      ...[index + 1, row.time],
      ...[formatUtc(record), row.device, record.direction ?? '', row.source, row.destination].map(csvCell),
      ...[row.channel, row.rssiDbm, row.length].map((number) => (Number.isFinite(number) ? number : '')),
      ...[row.protocol, row.info, row.problem ?? ''].map(csvCell),
    ];
    yield `${cells.join(',')}\r\n`;
  }
}

function* jsonLines(capture: DissectionPass, indexes: Iterable<number>): Generator<string> {
  const format = jsonFormat(undefined);
  let separator = '\n';
  yield '[';
  for (const index of indexes) {
    yield separator + format(capture, index);
    separator = ',\n';
  }
  yield '\n]\n';
}
