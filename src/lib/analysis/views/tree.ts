import type { Field, FieldValue, Trace } from '../../codecs/index.js';
import { termFor } from '../filter/term.js';
import { describe } from './format.js';

export interface TreeNode {
  /** The field's name in the field table. */
  name: string;
  label: string;
  text: string;
  /** The filter that selects the frames that have this too. */
  filter: string;
  /** The index of the frame that this field names. */
  link?: number;
  /** Which of the tree's `sources` the offsets count in. */
  source: number;
  start: number;
  end: number;
  children: TreeNode[];
}

export interface ByteSource {
  label: string;
  bytes: Uint8Array;
}

/** By group: the fields that stand for it while it is folded, and what goes between them. */
const HEADLINES: Readonly<Record<string, readonly [fields: RegExp, joint: string]>> = {
  '6lowpan': [/pattern$/, ', '],
  '6lowpan.fragments': [/length$/, ''],
  ipv6: [/^ipv6\.(?:src|dst)(?:_partial)?$/, ' → '],
  udp: [/port$/, ' → '],
  coap: [/code$/, ''],
  'resp.bulk_string': [/text$/, ''],
  'resp.array': [/(?:string|error|integer|array)$/, ' '],
  zbee_nwk: [/\.(?:src|dst)$/, ' ← '],
};

/** Builds the field tree of one frame. The parts of a packed word become its children. */
export class TreeBuilder implements Trace {
  readonly roots: TreeNode[] = [];
  readonly sources: ByteSource[] = [];
  readonly #open: TreeNode[] = [];

  field(field: Field, value: FieldValue, offset: number, length: number): void {
    const node = this.#node(field, describe(field, value), offset, offset + length);
    node.filter = termFor(field, value);
    if (field.type === 'frame') node.link = Number(value) - 1;
    const word = field.mask === undefined ? undefined : this.#siblings.at(-1);
    (word?.start === offset && word.end === node.end ? word.children : this.#siblings).push(node);
    // The first named part says most of a word or a group: the frame's type, the IE's id.
    const group = this.#open.at(-1);
    if (group?.text === '' && field.mask && field.names) group.text = field.names[Number(value)] ?? node.text;
  }

  imply(): void {}

  open(group: Field, offset: number): void {
    const node = this.#node(group, '', offset, offset);
    this.#siblings.push(node);
    this.#open.push(node);
  }

  close(end: number): void {
    const group = this.#open.pop()!;
    group.end = end;
    const [pattern, joint] = HEADLINES[group.name] ?? [];
    if (pattern) {
      group.text = group.children
        .filter(({ name }) => pattern.test(name))
        .map(({ text }) => text)
        .join(joint);
    }
  }

  source(label: string, bytes: Uint8Array): void {
    // A copy, because a view would take its whole chunk of the store along to the page.
    this.sources.push({ label, bytes: new Uint8Array(bytes) });
  }

  get #siblings(): TreeNode[] {
    return this.#open.at(-1)?.children ?? this.roots;
  }

  #node({ name, label }: Field, text: string, start: number, end: number): TreeNode {
    return { name, label, text, filter: name, source: this.sources.length - 1, start, end, children: [] };
  }
}
