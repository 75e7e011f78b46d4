import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { DissectionPass, type DissectOptions } from '../lib/analysis/dissection/pass.js';
import { FilterError } from '../lib/analysis/filter/error.js';
import { Filter } from '../lib/analysis/filter/filter.js';
import { type LineFormat, jsonFormat } from '../lib/analysis/views/json.js';
import { FileLoader } from '../lib/analysis/dissection/load.js';
import type { Hints } from '../lib/analysis/keys/hints.js';
import { captureOf } from '../lib/analysis/store/records.js';
import { FieldValues } from '../lib/analysis/views/values.js';
import {
  type Field,
  commune,
  lumberjack,
  parseHex,
  redwire,
  resp,
  st,
  varta,
  wpan,
} from '../lib/codecs/index.js';
import { Columns } from './columns.js';
import { cannotRead, report, reportFilter, usageError } from './errors.js';
import { Lines, lookUpField, summaryFormat } from './formats.js';
import { hintsFrom, notesOn } from './hints.js';
import { loadInput } from './input.js';
import { catchUp } from './pipe.js';

const OPTIONS = {
  field: { type: 'string', short: 'e', multiple: true },
  filter: { type: 'string', short: 'Y', multiple: true },
  json: { type: 'boolean' },
  as: { type: 'string' },
  hex: { type: 'string' },
  footer: { type: 'string' },
  'length-byte': { type: 'boolean' },
  key: { type: 'string', multiple: true },
  context: { type: 'string', multiple: true },
  address: { type: 'string', multiple: true },
  'key-sequence': { type: 'string', multiple: true },
} as const;

/** How each protocol finds its frames in a run of bytes. */
const CUTTERS = {
  wpan: (bytes: Uint8Array): Uint8Array[] => [bytes],
  commune: commune.cutFrames,
  st: st.cutFrames,
  varta: varta.cutFrames,
  redwire: redwire.cutFrames,
  lumberjack: lumberjack.cutFrames,
  resp: resp.cutFrames,
};

/** A layer is many small reads. If V8 inlines more of them, a frame takes a tenth less, and compiling a tenth of a second more. */
const MORE_INLINING = { flag: '--max-inlined-bytecode-size-cumulative=3000', fromFrames: 600_000 } as const;

/** Which frames are printed, and how. */
interface Output {
  filter?: Filter;
  /** A line for each frame, or the fields of `-e`. */
  format: LineFormat | readonly Field[];
}

export async function decode(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const fields = values.field?.map(lookUpField);
  const footer = footerKind(values.footer);
  const lengthByte = values['length-byte'] ?? false;
  const layout = footer || lengthByte ? { footer: footer ?? 'fcs16', lengthByte } : undefined;
  const hints = hintsFrom(values);
  const chosen = values.json ? jsonFormat(fields) : fields;
  const [text = '', ...more] = values.filter ?? [];
  if (more.length > 0) throw usageError('-Y is given once. Join filters with "and" or "or"');
  const filter = Filter.read(text);
  if (filter instanceof FilterError) return reportFilter(filter, text);

  if (values.as === undefined && values.hex === undefined) {
    if (positionals.length !== 1) throw usageError('decode takes one file, or --as and --hex');
    return decodeFile(
      positionals[0]!,
      { layout, hints, shallow: true, only: filter ? undefined : fields },
      { filter, format: chosen ?? summaryFormat },
    );
  }
  if (values.as === undefined || values.hex === undefined) throw usageError('--as and --hex go together');
  if (positionals.length > 0) {
    throw usageError(`"${positionals[0]}" is left over. Put hex that has spaces in quotes`);
  }
  const format = chosen ?? jsonFormat(undefined, { bare: true });
  return decodeHex(values.as, parseHex(values.hex).subarray(Number(lengthByte)), footer, hints, {
    filter,
    format,
  });
}

/** A damaged frame is part of what was captured, so it does not fail the command. A damaged file does. */
async function decodeFile(path: string, options: DissectOptions, output: Output): Promise<void> {
  const loader = new FileLoader(new DissectionPass(options), false);
  let pass = loader.capture;
  let [printed, reported] = [0, 0];
  const printNew = async (ended: boolean): Promise<void> => {
    const { filter, format } = output;
    if (printed === 0 && pass.store.length >= MORE_INLINING.fromFrames) {
      setFlagsFromString(MORE_INLINING.flag);
    }
    let tapped: Columns | undefined;
    const taps = printed === 0 && !filter && typeof format !== 'function';
    pass = catchUp(pass, printed, ended, taps ? (): Columns => (tapped = new Columns(format)) : undefined);
    if (loader.usable) {
      await write(tapped?.take() ?? []);
      await print(pass, output, tapped?.length ?? printed);
    }
    printed = pass.length;
    if (ended) for (const note of notesOn(pass)) console.error(`Note: ${note}`);
    for (const problem of loader.problems.slice(reported)) report(problem, path);
    reported = loader.problems.length;
  };
  try {
    await loadInput(loader, path, () => printNew(false));
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw cannotRead(path, error);
  }
  await printNew(true);
}

async function decodeHex(
  name: string,
  bytes: Uint8Array,
  footer: wpan.FooterKind | undefined,
  hints: Hints,
  output: Output,
): Promise<void> {
  if (!Object.hasOwn(CUTTERS, name)) {
    throw usageError(`--as takes ${Object.keys(CUTTERS).join(', ')}, not "${name}"`);
  }
  const protocol = name as keyof typeof CUTTERS;
  const frames = CUTTERS[protocol](bytes);
  if (protocol === 'redwire' && frames.some(redwire.needsZstd)) await redwire.loadZstd('inflate');
  const capture = captureOf(
    { protocol, frames },
    footer ?? (protocol === 'wpan' && wpan.endsInFcs(bytes) ? 'fcs16' : 'none'),
    { hints },
  );
  await print(capture, output);
  for (let index = 0; index < capture.length; index++) {
    const { frame, problem } = capture.dissect(index, new FieldValues());
    if (problem) report(problem, `frame ${index + 1}, byte ${problem.offset - (frame?.start ?? 0)}`);
  }
}

async function print(capture: DissectionPass, { filter, format }: Output, start = 0): Promise<void> {
  const lines = typeof format === 'function' ? new Lines(format) : new Columns(format);
  for (let index = start; index < capture.length; index++) {
    if (!filter || filter.matches(capture, index)) lines.add(capture, index);
    if (lines.hasChunk) await write(lines.take());
  }
  await write(lines.take());
}

async function write(chunks: readonly (string | Uint8Array)[]): Promise<void> {
  for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

function footerKind(text: string | undefined): wpan.FooterKind | undefined {
  if (text === undefined || Object.hasOwn(wpan.FOOTER_BYTES, text)) {
    return text as wpan.FooterKind | undefined;
  }
  throw usageError(`--footer takes ${Object.keys(wpan.FOOTER_BYTES).join(', ')}, not "${text}"`);
}
