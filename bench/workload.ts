/** Large captures, made by repeating a real one. They are kept in the system's folder for temporary files. */
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, renameSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { capture } from '../src/lib/codecs/index.js';
import { THREAD_CAPTURE, publicCapture } from '../tests/rig/captures.js';

export const SCRATCH = join(tmpdir(), 'framedeck-bench');

export const CONTIKI = publicCapture('contiki-rpl-collect.pcap');
export const SAMPLE = existsSync(CONTIKI) ? CONTIKI : THREAD_CAPTURE;

const FILE_HEADER_BYTES = 24;
const INTERVAL_MS = 5;

/** The path of a pcap file with the frames of `sample` over and over. */
export function repeated(sample: string, frames: number) {
  const path = join(SCRATCH, `${frames}-${basename(sample)}`);
  if (existsSync(path)) return path;
  mkdirSync(SCRATCH, { recursive: true });
  const { records } = capture.decodeFile(readFileSync(sample));
  const file = openSync(`${path}.part`, 'w');
  for (let done = 0; done < frames; done += records.length) {
    const round = records.slice(0, frames - done).map((record, i) => {
      const ms = (done + i) * INTERVAL_MS;
      return { ...record, seconds: 1_600_000_000 + Math.floor(ms / 1000), nanoseconds: (ms % 1000) * 1e6 };
    });
    const bytes = capture.encodePcap(records[0]!.source.linkType, round);
    writeSync(file, bytes.subarray(done === 0 ? 0 : FILE_HEADER_BYTES));
  }
  closeSync(file);
  renameSync(`${path}.part`, path);
  return path;
}
