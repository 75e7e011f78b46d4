import { wants } from '../../codecs/core/field.js';
import { type Field, type FieldValue, type Trace, capture } from '../../codecs/index.js';

/** Gathers `frame.protocols`, and passes all else on to another trace. */
export class ProtocolList implements Trace {
  readonly names: string[] = [];

  constructor(private readonly trace: Trace) {}

  protocol(name: string): void {
    // For Wireshark, the TAP header and the MAC frame after it are one protocol.
    if (name !== 'wpan' || this.names.at(-1) !== capture.FIELDS.tap.name) this.names.push(name);
  }

  field(field: Field, value: FieldValue, offset: number, length: number): void {
    this.trace.field(field, value, offset, length);
  }

  imply(field: Field, value: FieldValue): void {
    this.trace.imply(field, value);
  }

  open(group: Field, offset: number): void {
    this.trace.open(group, offset);
  }

  close(end: number): void {
    this.trace.close(end);
  }

  source(label: string, bytes: Uint8Array): void {
    this.trace.source(label, bytes);
  }

  wants(field: Field): boolean {
    return wants(this.trace, field);
  }
}
