import { attempt } from '../../codecs/core/error.js';
import { CodecError, type Trace, resp } from '../../codecs/index.js';
import { keyword } from '../../codecs/resp/secrets.js';
import type { LocatedFrame, Protocol } from '../protocols/protocol.js';

const F = resp.FIELDS;
const SUMMARY_CHARACTERS = 240;

function decode({ record: { bytes, direction }, start, end, missing }: LocatedFrame, trace?: Trace): void {
  if (missing > 0) {
    const first = attempt(() => resp.decodeFirst(bytes, { start, end, trace }));
    if (first instanceof CodecError && first.code !== 'ClosedMidFrame') throw first;
    return trace?.imply(F.summary, `Starts with ${resp.quote(bytes.subarray(start, end), 60)}`);
  }
  const value = resp.decodeFrame(bytes, { start, end, trace });
  if (!trace) return;
  // A reply may be an array of bulk strings too, so only the direction tells a request.
  const words = direction === 'out' ? resp.wordsOf(value) : undefined;
  if (words) trace.imply(F.command, keyword(words[0]));
  trace.imply(
    F.summary,
    words ? resp.formatCommand(words, SUMMARY_CHARACTERS) : resp.formatLine(value, SUMMARY_CHARACTERS),
  );
  trace.imply(F.value, resp.toJson(value));
}

export const respProtocol: Protocol = {
  label: 'RESP',
  fields: [F],
  createDissector: () => ({ learn: decode, describe: decode }),
  summarize: (values) => ({
    kind: values.first(F.command) === undefined ? 'data' : 'command',
    source: '',
    destination: '',
    info: String(values.first(F.summary) ?? ''),
  }),
};
