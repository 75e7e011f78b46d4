import { once } from 'node:events';
import { type FileHandle, open } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { DissectionPass, type DissectOptions } from '../lib/analysis/dissection/pass.js';
import { isKnownOnArrival } from '../lib/analysis/views/fields.js';
import { FilterError } from '../lib/analysis/filter/error.js';
import { Filter } from '../lib/analysis/filter/filter.js';
import { type LineFormat, jsonFormat } from '../lib/analysis/views/json.js';
import { FileLoader } from '../lib/analysis/dissection/load.js';
import type { Hints } from '../lib/analysis/keys/hints.js';
import { captureOf } from '../lib/analysis/store/records.js';
import { FieldValues } from '../lib/analysis/views/values.js';
import { commune, lumberjack, parseHex, redwire, resp, st, varta, wpan } from '../lib/codecs/index.js';
import { EarlyLines } from './early-lines.js';
import { cannotRead, report, reportFilter, usageError } from './errors.js';
import { fieldsFormat, lookUpField, summaryFormat } from './formats.js';
import { hintsFrom, notesOn } from './hints.js';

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

const CHUNK_BYTES = 1 << 20;

/** Which frames are printed, and how. */
interface Output {
  filter?: Filter;
  format: LineFormat;
  early?: EarlyLines;
}

export async function decode(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const fields = values.field?.map(lookUpField);
  const footer = footerKind(values.footer);
  const lengthByte = values['length-byte'] ?? false;
  const layout = footer || lengthByte ? { footer: footer ?? 'fcs16', lengthByte } : undefined;
  const hints = hintsFrom(values);
  const chosen = values.json ? jsonFormat(fields) : fields && fieldsFormat(fields);
  const [text = '', ...more] = values.filter ?? [];
  if (more.length > 0) throw usageError('-Y is given once. Join filters with "and" or "or"');
  const filter = Filter.read(text);
  if (filter instanceof FilterError) return reportFilter(filter, text);

  if (values.as === undefined && values.hex === undefined) {
    if (positionals.length !== 1) throw usageError('decode takes one file, or --as and --hex');
    const early =
      !filter && !values.json && fields?.every(isKnownOnArrival) ? new EarlyLines(fields) : undefined;
    return decodeFile(positionals[0]!, { layout, hints }, { filter, format: chosen ?? summaryFormat, early });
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
  try {
    if (path === '-') await loader.load(0, process.stdin);
    else await loadFile(loader, path);
  } catch (error) {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw cannotRead(path, error);
  }
  const { early } = output;
  const capture = loader.capture.settled((pass) => early?.gather(pass));
  if (loader.usable) {
    const { start = 0, end = 0, chunks = [] } = early?.after(capture) ?? {};
    await print(capture, output, 0, start);
    for (const chunk of chunks) await write(chunk);
    await print(capture, output, end);
  }
  for (const note of notesOn(capture)) console.error(`Note: ${note}`);
  for (const problem of loader.problems) report(problem, path);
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
    hints,
  );
  await print(capture, output);
  for (let index = 0; index < capture.length; index++) {
    const { frame, problem } = capture.dissect(index, new FieldValues());
    if (problem) report(problem, `frame ${index + 1}, byte ${problem.offset - (frame?.start ?? 0)}`);
  }
}

async function print(
  capture: DissectionPass,
  { filter, format }: Output,
  start = 0,
  end = capture.length,
): Promise<void> {
  let text = '';
  for (let index = start; index < end; index++) {
    if (!filter || filter.matches(capture, index)) text += `${format(capture, index)}\n`;
    if (text.length < 0x10000 && index + 1 < end) continue;
    await write(text);
    text = '';
  }
}

async function write(output: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(output)) await once(process.stdout, 'drain');
}

/** Each is overwritten by the next: new buffers would keep the garbage collector busy. */
async function* chunksOf(file: FileHandle): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  for (let size; (size = (await file.read(buffer, 0, CHUNK_BYTES)).bytesRead) > 0;) {
    yield buffer.subarray(0, size);
  }
}

async function loadFile(loader: FileLoader, path: string): Promise<void> {
  const file = await open(path);
  try {
    await loader.load((await file.stat()).size, chunksOf(file));
  } finally {
    await file.close();
  }
}

function footerKind(text: string | undefined): wpan.FooterKind | undefined {
  if (text === undefined || Object.hasOwn(wpan.FOOTER_BYTES, text)) {
    return text as wpan.FooterKind | undefined;
  }
  throw usageError(`--footer takes ${Object.keys(wpan.FOOTER_BYTES).join(', ')}, not "${text}"`);
}
