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

/** Setting the length would free the array's room, only to make it again for the next frame. */
export function empty(items: unknown[]): void {
  while (items.length > 0) items.pop();
}

/** As FieldValues, for a few fields that are known beforehand. One serves frame after frame. */
export class ChosenValues implements Trace {
  /** For each of the fields, in their order. */
  readonly columns: FieldValue[][];
  readonly #bySlot: (FieldValue[] | undefined)[];

  constructor(readonly fields: readonly Field[]) {
    this.#bySlot = Array.from({ length: Math.max(-1, ...fields.map(({ slot }) => slot)) + 1 });
    this.columns = fields.map(({ slot }) => (this.#bySlot[slot] ??= []));
  }

  clear(): this {
    for (const column of this.columns) empty(column);
    return this;
  }

  wants({ slot }: Field): boolean {
    return slot < this.#bySlot.length && this.#bySlot[slot] !== undefined;
  }

  field({ slot }: Field, value: FieldValue): void {
    if (slot < this.#bySlot.length) this.#bySlot[slot]?.push(value);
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
