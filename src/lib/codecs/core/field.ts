import { checkRange } from './error.js';

export type FieldValue = number | bigint | string | Uint8Array;

/** How a value is spelt. A `group` only holds other fields; `json` is JSON text; `frame` is the number of another
 * frame; `ipv6` is 16 bytes. */
export type FieldType =
  | 'group'
  | 'bool'
  | 'dec'
  | 'hex8'
  | 'hex16'
  | 'hex24'
  | 'hex32'
  | 'hex64'
  | 'eui64'
  | 'ipv6'
  | 'frame'
  | 'bytes'
  | 'text'
  | 'json';

/** One entry of the field table. */
export interface Field {
  /** Wireshark's name, where it has one. */
  readonly name: string;
  /** Fields of one name have one slot, which lets a trace find them in an array. It differs from run to run. */
  readonly slot: number;
  readonly label: string;
  readonly type: FieldType;
  /** For a part of a wider word: its bits. Decoder and encoder both take the layout from here. */
  readonly mask?: number;
  readonly names?: Readonly<Record<number, string>>;
  readonly unit?: string;
}

const slots = new Map<string, number>();

export function field(
  name: string,
  label: string,
  type: FieldType,
  more: Pick<Field, 'mask' | 'names' | 'unit'> = {},
): Field {
  if (!slots.has(name)) slots.set(name, slots.size);
  return { name, slot: slots.get(name)!, label, type, mask: more.mask, names: more.names, unit: more.unit };
}

export function flag(name: string, label: string, bit: number): Field {
  return field(name, label, 'bool', { mask: 1 << bit });
}

/** Those of a table that are this protocol or group, or lie in it. */
export function fieldsUnder(fields: Readonly<Record<string, Field>>, prefix: string): Record<string, Field> {
  return Object.fromEntries(
    Object.entries(fields).filter(([, { name }]) => `${name}.`.startsWith(`${prefix}.`)),
  );
}

/**
 * Told about each field as a decoder reads it, so that one decoder serves the tree, the list and the
 * command line, and a damaged frame still shows what came before the damage.
 */
export interface Trace {
  field(field: Field, value: FieldValue, offset: number, length: number): void;
  /** A value that can be asked for by name but has no line in the tree. */
  imply(field: Field, value: FieldValue): void;
  open(group: Field, offset: number): void;
  close(end: number): void;
  /** Offsets count in these bytes from now on: a reassembled message, say. */
  source(label: string, bytes: Uint8Array): void;
  /** The frame has a protocol of this name in Wireshark's `frame.protocols`. A decoder tells of those that have no layer, such as `eth`. */
  protocol?(name: string): void;
  /** Lets a decoder skip the making of a costly value. Without this method, all are wanted. */
  wants?(field: Field): boolean;
}

export function wants(trace: Trace, field: Field): boolean {
  return trace.wants?.(field) ?? true;
}

function shiftOf(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

export function unpack({ mask = 0 }: Field, word: number): number {
  return (word & mask) >>> shiftOf(mask);
}

export function isSet({ mask = 0 }: Field, word: number): boolean {
  return (word & mask) !== 0;
}

/** Moves a value to its field's bits, or throws `OutOfRange`. */
export function pack({ name, label, mask = 0 }: Field, value: number | boolean): number {
  const shift = shiftOf(mask);
  return checkRange(name.split('.', 1)[0]!, label, Number(value), 0, mask >>> shift) << shift;
}
