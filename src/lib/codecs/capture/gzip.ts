import { Inflate, type ZStream } from 'pako';
import { concatBytes } from '../core/bytes.js';
import { BufferedDecoder } from '../core/stream.js';

/** Deflate expands about a thousandfold at most, so this bounds what one call of `next` holds. */
const SLICE_BYTES = 4096;
const Z_SYNC_FLUSH = 2;

/** Unpacks gzip (RFC 1952), of one member or several. All that comes before a cut or damage is handed out. */
export class GzipDecoder extends BufferedDecoder<Uint8Array> {
  /** Set once nothing more can be read. Further input is dropped. */
  failed = false;
  #member: Member | undefined;

  constructor() {
    super('gzip');
  }

  next(): Uint8Array | undefined {
    if (this.failed) this.consume(this.pending);
    for (;;) {
      if (this.#member?.err) throw this.#fail('BadGzip', `The gzip data is damaged (${this.#member.msg})`);
      if (this.#member?.ended) this.#member = undefined;
      if (this.pending === 0) break;
      // Tape and block devices pad the end with zeros.
      if (!this.#member && this.held[0] === 0) {
        const data = this.held.findIndex((byte) => byte !== 0);
        this.consume(data < 0 ? this.pending : data);
        continue;
      }
      const output = (this.#member ??= new Member()).unpack(
        this.consume(Math.min(SLICE_BYTES, this.pending)),
      );
      if (output.length > 0) return output;
    }
    if (this.ended && this.#member) {
      throw this.#fail('Truncated', 'The file is cut short: its gzip data has no end');
    }
    return undefined;
  }

  #fail(code: string, message: string): Error {
    this.failed = true;
    this.#member = undefined;
    return this.discard(this.pending, code, message);
  }
}

class Member extends Inflate {
  #stream: ZStream | undefined;
  #output: Uint8Array[] = [];

  unpack(input: Uint8Array): Uint8Array {
    this.push(input, Z_SYNC_FLUSH);
    // On an error, pako keeps back what it had unpacked until then.
    if (this.err && this.#stream) this.onData(this.#stream.output.subarray(0, this.#stream.next_out));
    return concatBytes(this.#output.splice(0));
  }

  override onStart(stream: ZStream): void {
    this.#stream = stream;
  }

  override onData(chunk: Uint8Array): void {
    this.#output.push(chunk);
  }
}
