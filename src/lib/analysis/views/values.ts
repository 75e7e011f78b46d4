import type { Field, FieldValue, Trace } from '../../codecs/index.js';

/** The fields of one frame by name, in the order they were read. A name may occur several times. */
export class FieldValues implements Trace {
  readonly byName = new Map<string, { field: Field; values: FieldValue[] }>();

  has({ name }: Field): boolean {
    return this.byName.has(name);
  }

  first({ name }: Field): FieldValue | undefined {
    return this.byName.get(name)?.values[0];
  }

  all({ name }: Field): readonly FieldValue[] {
    return this.byName.get(name)?.values ?? [];
  }

  number(field: Field): number | undefined {
    const value = this.first(field);
    return typeof value === 'number' ? value : undefined;
  }

  field(field: Field, value: FieldValue): void {
    const entry = this.byName.get(field.name);
    if (entry) entry.values.push(value);
    else this.byName.set(field.name, { field, values: [value] });
  }

  imply(field: Field, value: FieldValue): void {
    this.field(field, value);
  }

  open(group: Field): void {
    this.field(group, valueOfGroup(group));
  }

  close(): void {}

  source(): void {}
}

/** The values of one field. Those past `length` are left from earlier frames. */
export interface Chosen {
  readonly values: FieldValue[];
  length: number;
}

/** As FieldValues, for a few fields that are known beforehand. One serves frame after frame. */
export class ChosenValues implements Trace {
  /** For each of the fields, in their order. */
  readonly columns: readonly Chosen[];
  readonly #bySlot: (Chosen | undefined)[];

  constructor(readonly fields: readonly Field[]) {
    this.#bySlot = Array.from({ length: Math.max(-1, ...fields.map(({ slot }) => slot)) + 1 });
    this.columns = fields.map(({ slot }) => (this.#bySlot[slot] ??= { values: [''], length: 0 }));
  }

  valuesIn(column: number): FieldValue[] {
    const { values, length } = this.columns[column]!;
    return values.slice(0, length);
  }

  clear(): this {
    for (const column of this.columns) column.length = 0;
    return this;
  }

  wants({ slot }: Field): boolean {
    return slot < this.#bySlot.length && this.#bySlot[slot] !== undefined;
  }

  field({ slot }: Field, value: FieldValue): void {
    const chosen = slot < this.#bySlot.length ? this.#bySlot[slot] : undefined;
    if (chosen !== undefined) chosen.values[chosen.length++] = value;
  }

  imply(field: Field, value: FieldValue): void {
    this.field(field, value);
  }

  open(group: Field): void {
    if (this.wants(group)) this.field(group, valueOfGroup(group));
  }

  close(): void {}

  source(): void {}
}

/** As in tshark, a protocol's value is its name, and that of any other group is 1. */
function valueOfGroup({ name }: Field): FieldValue {
  return name.includes('.') ? 1 : name;
}
