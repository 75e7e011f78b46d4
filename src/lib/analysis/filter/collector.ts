import { NO_BYTES } from '../../codecs/core/bytes.js';
import { type Field, type FieldValue, type Trace, wpan } from '../../codecs/index.js';
import type { DissectionPass } from '../dissection/pass.js';
import { RECORD_FIELDS } from '../dissection/frame-fields.js';

interface Wanted {
  values: FieldValue[];
  /** For a protocol: its bytes with all that it carries, where `values` has only its own. */
  carried: FieldValue[];
}

interface Extent {
  group: Field;
  wanted: Wanted;
  bytes: Uint8Array;
  start: number;
  end: number;
}

/** A trace that keeps only the fields that were asked for. One serves frame after frame. */
export class Collector implements Trace {
  /** The indexes of the frames that this one names. Kept only if a field that names a frame is wanted. */
  readonly links: number[] = [];
  readonly #bySlot: (Wanted | undefined)[] = [];
  readonly #wanted: Wanted[] = [];
  readonly #open: (Extent | undefined)[] = [];
  readonly #extents: Extent[] = [];
  #wantsLinks = false;
  #bytes: Uint8Array = NO_BYTES;

  /** The array that will hold this field's values. */
  want(field: Field, withCarried: boolean): readonly FieldValue[] {
    const { slot, type } = field;
    if (type === 'frame') this.#wantsLinks = true;
    if (!this.#bySlot[slot]) {
      while (this.#bySlot.length < slot) this.#bySlot.push(undefined);
      this.#wanted.push((this.#bySlot[slot] = { values: [], carried: [] }));
    }
    return this.#bySlot[slot][withCarried && type === 'group' ? 'carried' : 'values'];
  }

  collect(capture: DissectionPass, index: number): void {
    for (const { values, carried } of this.#wanted) {
      empty(values);
      empty(carried);
    }
    empty(this.links);
    empty(this.#open);
    empty(this.#extents);
    if (!capture.mayTrace(index, this)) return;
    const { frame } = capture.dissect(index, this);
    for (const { group, wanted, bytes, start, end } of this.#extents) {
      const whole = group === RECORD_FIELDS.frame;
      // As in Wireshark, the footer belongs to no protocol of the MAC frame.
      const inFrame = !whole && bytes === frame?.record.bytes && start >= frame.start;
      const limit = inFrame ? frame.end - wpan.FOOTER_BYTES[frame.footer] : bytes.length;
      const carried = bytes.subarray(start, Math.max(start, limit));
      wanted.carried.push(carried);
      wanted.values.push(whole ? carried : carried.subarray(0, end - start));
    }
  }

  field(field: Field, value: FieldValue): void {
    this.#bySlot[field.slot]?.values.push(value);
    if (this.#wantsLinks && field.type === 'frame') this.links.push(Number(value) - 1);
  }

  wants(field: Field): boolean {
    return this.#bySlot[field.slot] !== undefined;
  }

  imply(field: Field, value: FieldValue): void {
    this.field(field, field.type === 'group' ? NO_BYTES : value);
  }

  open(group: Field, start: number): void {
    const wanted = this.#bySlot[group.slot];
    const extent = wanted && { group, wanted, bytes: this.#bytes, start, end: start };
    this.#open.push(extent);
    if (extent) this.#extents.push(extent);
  }

  close(end: number): void {
    const extent = this.#open.pop();
    if (extent) extent.end = Math.max(extent.start, end);
  }

  source(_label: string, bytes: Uint8Array): void {
    this.#bytes = bytes;
  }
}

/** Setting the length would free the array's room, only to make it again for the next frame. */
function empty(items: unknown[]): void {
  while (items.length > 0) items.pop();
}
