/** What a protocol provides to be dissected, and what it is given. */
import type { ByteReader } from '../../codecs/core/reader.js';
import type { Field, capture } from '../../codecs/index.js';
import type { FieldValues } from '../views/values.js';
import type { Event, LocatedFrame, Problem } from './events.js';
import type { Evidence } from './guesses.js';
import type { Knowledge } from './knowledge.js';

/** One protocol. The same `dissect` serves the first pass, the list, the tree, the filter and the command line. */
export interface Layer<Parent, State = undefined> {
  /** As in Wireshark's `frame.protocols`. */
  readonly name: string;
  /** All that it traces itself. It is passed over when nobody wants these, nor those of a layer that it carries. */
  readonly fields: readonly Readonly<Record<string, Field>>[];
  /** Those of them that a later frame can change, such as where this one is answered. */
  readonly lateFields?: readonly Field[];
  readonly on: readonly Binding<Parent>[];
  /** The tables through which it hands on its payload. */
  readonly carries?: readonly Table<unknown>[];
  /** Whether the first pass must show it every frame, since it learns from them. */
  readonly learns?: boolean;
  /** Whether the way to trace these bytes depends on what is learnt from them. The first pass then dissects them twice. */
  learnsFirst?(this: void, reader: ByteReader): boolean;
  /** Once for each pass. */
  createState?(context: PassContext): State;
  /** Throws a CodecError for a damaged frame. It changes its state only in the first pass. */
  dissect(this: void, reader: ByteReader, parent: Parent, packet: PacketInfo, state: State): void;
  /** Works from traced fields, so that a damaged frame shows as much as it has. `inner` is what the layers in it said. */
  summarize?(values: FieldValues, inner: Summary | undefined): Summary | undefined;
  /** Gives up on what has been waited for too long. Without a time, on all of it. */
  expire?(state: State, nowMs?: number): void;
}

export type AnyLayer = Layer<unknown, unknown>;

/** How a layer finds the next: by a UDP port, say. `Parent` is what it tells that layer of itself. */
export class Table<Parent> {
  static #count = 0;
  readonly id: number = Table.#count++;
  declare readonly parent: Parent;

  constructor(readonly name: string) {}
}

export type TableKey = number | string;

/** With no key, the layer is offered every payload that no key has claimed. */
export interface Binding<Parent> {
  table: Table<Parent>;
  key?: TableKey;
  /** A heuristic. It looks at the payload before that is handed over, and must not move the reader. */
  accepts?(this: void, reader: ByteReader, parent: Parent): boolean;
}

/** Where all starts: by the protocol that a record's link-layer headers name. */
export const FRAME = new Table<LocatedFrame>('frame');

export interface PassContext {
  readonly knowledge: Knowledge;
  /** For damage that only a later frame, or the lack of one, brings to light. */
  readonly markDamaged: (index: number) => void;
  /** False if nobody will ever ask this pass for the field. A layer then need not keep the state that only it shows. */
  readonly mayWant: (field: Field) => boolean;
}

/** One dissection of one frame. */
export interface PacketInfo {
  readonly index: number;
  readonly record: capture.CaptureRecord;
  /** The frames come in order, each once. Afterwards they come in any order. */
  readonly firstPass: boolean;
  /** Whether all damage is to be found. If not, a layer may leave out what is neither traced nor learnt from. */
  readonly thorough: boolean;
  /** Whether this frame has been found damaged before. */
  readonly damaged: boolean;
  /** Whether a checksum should be verified for the sake of `support`. */
  readonly needsProof: boolean;
  /** Where a layer tells what happened. Present in a first pass that has analyses. */
  readonly events: Event[] | undefined;
  /** The PAN of the sender, or 0xffff if the frame names none. Keys, addresses and guesses are kept by it. */
  pan: number;

  /** Hands what the reader has left to the layer under this key. Returns whether one took it. */
  dispatch<Parent>(
    table: Table<Parent>,
    key: TableKey | undefined,
    reader: ByteReader,
    parent: Parent,
  ): boolean;
  /** As `dispatch`, where nothing names the protocol: a layer takes the payload if the evidence suffices. */
  guess<Parent>(table: Table<Parent>, reader: ByteReader, parent: Parent): boolean;
  /** Tells what speaks for the guess that led to this layer. */
  support(evidence: Evidence): void;
  /** Adds to a count, and takes that back if the guess that led here is given up. */
  tally(counter: { count: number }): void;
  /** A reader of bytes that the record does not have as they are, such as decrypted ones. The tree shows them apart. */
  source(label: string, bytes: Uint8Array): ByteReader;
  /** From here on, damage is said to lie at this offset of the record. The first call holds. */
  blame(offset: number): void;
  /** Marks the frame as damaged. It costs far less than a throw, so it is for damage that is common. */
  damage(problem: Problem): void;
  /** Notes something odd, and lets the dissection go on. */
  warn(message: string): void;
  /** What the present layer was given in another frame, so that it can read a fragment again. */
  entryIn<Parent>(index: number, table: Table<Parent>): Entry<Parent>;
}

export interface Entry<Parent> {
  reader: ByteReader;
  parent: Parent;
  packet: PacketInfo;
}

/** A frame's line in the list. */
export interface Summary {
  /** The highest layer's name, for people. */
  protocol: string;
  info: string;
  /** Picks the colour: `beacon`, `data`, `ack`, `command`, `commune` or `st`. */
  kind?: string;
  source?: string;
  destination?: string;
}
