/** The table of targets, as `group/name`. */
import type { Target } from '../target.js';
import { CODECS } from './codecs.js';
import { DEVICES } from './devices.js';
import { DOCUMENTS } from './documents.js';
import { FILES } from './files.js';
import { FRAMES } from './frames.js';
import { NODES } from './nodes.js';
import { STREAMS } from './streams.js';
import { TERMINAL } from './terminal.js';
import { TYPED } from './typed.js';

const GROUPS: Record<string, Record<string, Target>> = {
  codec: CODECS,
  frame: FRAMES,
  file: FILES,
  stream: STREAMS,
  device: DEVICES,
  terminal: TERMINAL,
  node: NODES,
  typed: TYPED,
  document: DOCUMENTS,
};

export const TARGETS: Record<string, Target> = Object.fromEntries(
  Object.entries(GROUPS).flatMap(([group, targets]) =>
    Object.entries(targets).map(([name, target]) => [`${group}/${name}`, target]),
  ),
);
