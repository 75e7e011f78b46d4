/** A frame as the list and the detail panes show it: plain data that can cross to the page. */
import { concatBytes } from '../../codecs/core/bytes.js';
import { printable, shorten } from '../../codecs/core/text.js';
import { commune, wpan } from '../../codecs/index.js';
import type { DissectionPass } from '../dissection/pass.js';
import type { LocatedFrame } from '../dissection/events.js';
import { RECORD_FIELDS } from '../dissection/frame-fields.js';
import type { Summary } from '../dissection/layer.js';
import { communeLayer } from '../layers/commune.js';
import { type Transmission, captureOf } from '../store/records.js';
import { type ByteSource, TreeBuilder, type TreeNode } from './tree.js';
import { FieldValues } from './values.js';

export interface Row extends Required<Summary> {
  index: number;
  /** Seconds since the first frame, to the microsecond. */
  time: string;
  device: string;
  sent: boolean;
  /** Of the frame with its footer, without link-layer headers. */
  length: number;
  channel?: number;
  rssiDbm?: number;
  problem?: string;
}

export interface Detail {
  index: number;
  tree: TreeNode[];
  sources: ByteSource[];
  /** Where the frame starts in the first source, after the link-layer headers. */
  start: number;
  problem?: { code: string; message: string; offset: number };
  /** What to send to repeat this frame, or its whole message. */
  resend?: Transmission;
}

const MAX_INFO_CHARACTERS = 240;

export function rowOf(capture: DissectionPass, index: number): Row {
  const values = new FieldValues();
  const { frame, problem, layers } = capture.dissect(index, values);
  const { source, direction, comment, bytes } = capture.store.at(index);
  const summary = layers.reduceRight<Summary | undefined>(
    (inner, layer) => layer.summarize?.(values, inner) ?? inner,
    undefined,
  );
  const info = comment ? `${summary?.info ?? ''} (${printable(comment)})` : (summary?.info ?? '');
  return {
    kind: summary?.kind ?? 'other',
    protocol: summary?.protocol ?? '',
    source: summary?.source ?? '',
    destination: summary?.destination ?? '',
    info: shorten(info, MAX_INFO_CHARACTERS),
    index,
    time: String(values.first(RECORD_FIELDS.relative)).slice(0, -3),
    device: printable(source.name ?? ''),
    sent: direction === 'out',
    length: frame ? frame.end - frame.start : bytes.length,
    channel: frame?.channel,
    rssiDbm: frame?.rssiDbm,
    problem: problem && printable(problem.message),
  };
}

export function detailOf(capture: DissectionPass, index: number): Detail {
  const tree = new TreeBuilder();
  const { frame, problem } = capture.dissect(index, tree);
  return {
    index,
    tree: tree.roots,
    sources: tree.sources,
    start: frame?.start ?? 0,
    problem: problem && { code: problem.code, message: problem.message, offset: problem.offset },
    resend:
      frame?.protocol === 'wpan' || frame?.protocol === 'commune'
        ? { protocol: frame.protocol, frames: sentAsOne(capture, frame).map(bareFrame) }
        : undefined,
  };
}

function sentAsOne(capture: DissectionPass, frame: LocatedFrame): LocatedFrame[] {
  if (frame.protocol !== 'commune') return [frame];
  return capture
    .stateOf(communeLayer)
    .reassembly.fragmentsOf(frame.index)
    .map((index) => capture.locate(index));
}

/** Frames that are yet to be sent: all their bytes, and the tree of the MAC frame or of the message's value. */
export function previewOf(transmission: Transmission): Detail {
  const { protocol, frames } = transmission;
  const capture = captureOf(transmission);
  const damaged = frames.findIndex((_, index) => capture.isDamaged(index));
  const detail = detailOf(capture, damaged < 0 ? frames.length - 1 : damaged);
  const sources = [{ label: 'Frame', bytes: concatBytes(frames) }];
  if (protocol === 'wpan') {
    return {
      ...detail,
      tree: detail.tree.filter(({ name }) => name === 'wpan'),
      sources,
    };
  }
  const value = detail.tree
    .flatMap(({ children }) => children)
    .filter(({ name }) => name === commune.FIELDS.diagnostic.name);
  const problem = detail.problem && {
    ...detail.problem,
    offset: detail.problem.offset - detail.start + detail.index * commune.FRAME_SIZE_BYTES,
  };
  return {
    ...detail,
    tree: value.map((node) => ({ ...node, source: 0, start: 0, end: 0 })),
    sources,
    start: 0,
    problem,
  };
}

/** A copy of the frame without its footer. */
export function bareFrame({ record, start, end, footer }: LocatedFrame): Uint8Array {
  return new Uint8Array(record.bytes.subarray(start, Math.max(start, end - wpan.FOOTER_BYTES[footer])));
}
