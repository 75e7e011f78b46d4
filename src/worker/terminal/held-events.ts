import { lumberjack } from '../../lib/codecs/index.js';

export const MAX_HELD_EVENTS = 100_000;
export const MAX_HELD_BYTES = 64 << 20;

export interface EventExport {
  blob: Blob;
  /** The number after its last event. */
  next: number;
}

/** The events that a log receiver has taken in. They are numbered from 0, and a number is never used again. */
export class HeldEvents {
  bytes = 0;
  #payloads: Uint8Array[] = [];
  #first = 0;
  #firstUnexported = 0;

  get length(): number {
    return this.#payloads.length;
  }

  get next(): number {
    return this.#first + this.length;
  }

  get unexported(): number {
    return this.next - this.#firstUnexported;
  }

  fits({ events, bytes }: lumberjack.Window): boolean {
    return this.length + events.length <= MAX_HELD_EVENTS && this.bytes + bytes <= MAX_HELD_BYTES;
  }

  add({ events, bytes }: lumberjack.Window): void {
    for (const { payload } of events) this.#payloads.push(payload);
    this.bytes += bytes;
  }

  export(): EventExport {
    const lines = this.#payloads.map((payload) => `${lumberjack.toJsonLine(payload)}\n`);
    return { blob: new Blob(lines, { type: 'application/x-ndjson' }), next: this.next };
  }

  /** Those before `next` need not be kept any longer. */
  release(next: number): void {
    this.#firstUnexported = Math.max(this.#firstUnexported, Math.min(next, this.next));
  }

  /** Returns how many that were. */
  dropReleased(): number {
    const dropped = this.#payloads.splice(0, this.#firstUnexported - this.#first);
    for (const { length } of dropped) this.bytes -= length;
    this.#first = this.#firstUnexported;
    return dropped.length;
  }
}
