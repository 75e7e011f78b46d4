import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Columns } from '../../src/cli/columns.js';
import { lookUpField } from '../../src/cli/formats.js';
import { hintsFrom } from '../../src/cli/hints.js';
import { type DissectOptions, DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { FileLoader } from '../../src/lib/analysis/dissection/load.js';
import { type Field, capture as files } from '../../src/lib/codecs/index.js';
import { dataPath } from './data.js';
import { SHARED } from './programs.js';

export const THREAD_KEY = '00112233445566778899aabbccddeeff';
export const THREAD_CAPTURE = dataPath('openthread-sim.pcap');
export const publicCapture = (name: string) => join(SHARED, 'captures', 'public', name);
export const threadCapture = (name: string) => join(SHARED, 'captures', 'thread', name);
export const fieldCapture = (name: string) => join(SHARED, 'captures', 'field', name);
export const sharedCase = (name: string) => join(SHARED, 'cases', name);

export const ZIGBEE_LINK_KEY = '5a6967426565416c6c69616e63653039';
/** The network key of the field captures whose names start with `lab`. */
export const LAB_KEY = '2fd6b1b929e883d274478f3a2bf8d4ef';

/** The paths of those that we can open. None if the folder is missing. */
export function capturesIn(folder: string) {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => /\.(pcap|dcf|psd)/.test(name)).map((name) => join(folder, name));
}

/** As `framedeck decode` reads it, with these options. */
export async function readCapture(
  file: string | Uint8Array,
  given: Parameters<typeof hintsFrom>[0] = {},
  options: DissectOptions = {},
) {
  const content = typeof file === 'string' ? new Uint8Array(readFileSync(file)) : file;
  const loader = new FileLoader(new DissectionPass({ hints: hintsFrom(given), ...options }));
  await loader.load(
    content.length,
    (async function* () {
      yield content;
    })(),
  );
  return Object.assign(loader.capture.settled(), { fileProblems: loader.problems });
}

/** The values of each line that has been written since the last time. */
export function takeRows(written: Columns) {
  const lines = Buffer.concat(written.take()).toString().split('\n');
  return lines.slice(0, -1).map((line) => line.split('\t'));
}

/** For each of these frames, the values as `-e` prints them. */
export function rowsOf(capture: DissectionPass, fields: readonly Field[], start = 0, end = capture.length) {
  const written = new Columns(fields);
  for (let index = start; index < end; index++) written.add(capture, index);
  return takeRows(written);
}

export const columns = (capture: DissectionPass, ...names: string[]) =>
  rowsOf(capture, names.map(lookUpField));

export const column = (capture: DissectionPass, name: string) => columns(capture, name).flat();

/** A pcap of frames with no FCS, a millisecond apart unless they come with their second. */
export function pcapOf(frames: (Uint8Array | [seconds: number, Uint8Array])[], linkType = 230) {
  const records = frames.map((frame, i) => {
    const [seconds, bytes] = frame instanceof Uint8Array ? [Math.floor(i / 1000), frame] : frame;
    return {
      source: { linkType },
      seconds,
      nanoseconds: (i % 1000) * 1e6,
      bytes,
      originalLength: bytes.length,
    };
  });
  return files.encodePcap(linkType, records);
}

/** The network's dataset, as OpenThread accepted it. */
export const THREAD_DATASET =
  '0e080000000000010000000300000f35060004001fffe00208dead00beef00cafe0708fddead00beef0000' +
  `0510${THREAD_KEY}030e4f70656e5468726561642d73696d010212340410c23a76e98f1a6483639b1ac1271e2e270c0402a0f7f8`;
