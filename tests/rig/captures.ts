import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fieldsFormat, lookUpField } from '../../src/cli/formats.js';
import { hintsFrom } from '../../src/cli/hints.js';
import { DissectionPass } from '../../src/lib/analysis/dissection/pass.js';
import { FileLoader } from '../../src/lib/analysis/dissection/load.js';
import { capture as files } from '../../src/lib/codecs/index.js';
import { dataPath } from './data.js';
import { SHARED } from './programs.js';

export const THREAD_KEY = '00112233445566778899aabbccddeeff';
export const THREAD_CAPTURE = dataPath('openthread-sim.pcap');
export const publicCapture = (name: string) => join(SHARED, 'captures', 'public', name);

/** As `framedeck decode` reads it, with these options. */
export async function readCapture(file: string | Uint8Array, options: Parameters<typeof hintsFrom>[0] = {}) {
  const content = typeof file === 'string' ? new Uint8Array(readFileSync(file)) : file;
  const loader = new FileLoader(new DissectionPass({ hints: hintsFrom(options) }));
  await loader.load(
    content.length,
    (async function* () {
      yield content;
    })(),
  );
  return Object.assign(loader.capture.settled(), { fileProblems: loader.problems });
}

/** For each frame, the values as `-e` prints them. */
export function columns(capture: DissectionPass, ...names: string[]) {
  const format = fieldsFormat(names.map(lookUpField));
  return Array.from({ length: capture.length }, (_, index) => format(capture, index).split('\t'));
}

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
