import { attempt } from '../../codecs/core/error.js';
import type { ByteReader } from '../../codecs/core/reader.js';
import { CodecError, resp } from '../../codecs/index.js';
import { keyword } from '../../codecs/resp/secrets.js';
import type { LocatedFrame } from '../dissection/events.js';
import { FRAME, type Layer } from '../dissection/layer.js';

const F = resp.FIELDS;
const SUMMARY_CHARACTERS = 240;

function dissect({ bytes, offset: start, end, trace }: ByteReader, { record, missing }: LocatedFrame): void {
  if (missing > 0) {
    const first = attempt(() => resp.decodeFirst(bytes, { start, end, trace }));
    if (first instanceof CodecError && first.code !== 'ClosedMidFrame') throw first;
    return trace?.imply(F.summary, `Starts with ${resp.quote(bytes.subarray(start, end), 60)}`);
  }
  const value = resp.decodeFrame(bytes, { start, end, trace });
  if (!trace) return;
  // A reply may be an array of bulk strings too, so only the direction tells a request.
  const words = record.direction === 'out' ? resp.wordsOf(value) : undefined;
  if (words) trace.imply(F.command, keyword(words[0]));
  trace.imply(
    F.summary,
    words ? resp.formatCommand(words, SUMMARY_CHARACTERS) : resp.formatLine(value, SUMMARY_CHARACTERS),
  );
  trace.imply(F.value, resp.toJson(value));
}

export const respLayer: Layer<LocatedFrame> = {
  name: 'resp',
  fields: [F],
  on: [{ table: FRAME, key: 'resp' }],
  dissect,
  summarize: (values) => ({
    kind: values.first(F.command) === undefined ? 'data' : 'command',
    protocol: 'RESP',
    info: String(values.first(F.summary) ?? ''),
  }),
};
