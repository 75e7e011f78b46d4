import { NO_BYTES, concatBytes } from '../../lib/codecs/core/bytes.js';
import { FatalStreamError, attempt } from '../../lib/codecs/core/error.js';
import { CodecError, type StreamDecoder, drain } from '../../lib/codecs/index.js';
import { type Closure, Connection } from '../../serial/connection.js';
import type { DriverHost } from '../../serial/drivers/driver.js';
import { type DeviceError, isDeviceError } from '../../serial/errors.js';
import type { Ending, LineReceiver } from '../../serial/line.js';
import { asText } from './as-text.js';
import type { Dialogue, Format } from './dialogue.js';
import type { LoggedFrame, NewEntry } from './log-items.js';
import { MaskedRuns } from './masked-runs.js';

/** Why a stream cannot be read any further. */
export interface Fault {
  code: string;
  message: string;
  /** The first of the offending bytes. */
  bytes: Uint8Array;
}

export interface TerminalSessionContext {
  host: DriverHost;
  write: (bytes: Uint8Array, shown: Uint8Array) => Promise<void>;
  say: (entry: NewEntry) => number;
  /** Gets what was heard, once its secrets are masked. */
  keep: (bytes: Uint8Array, masked: boolean) => void;
  log: (frame: Pick<LoggedFrame, 'kind' | 'direction' | 'bytes' | 'masked'>) => void;
  onChange: () => void;
}

const SHOWN_FAULT_BYTES = 64;
const UNGUARDED: readonly Format['protocol'][] = ['redwire', 'lumberjack', 'resp'];

/** A dialogue on a Connection of its own, which ends with a fatal error or a change of mode while the port stays open. */
export class TerminalSession {
  fault: Fault | undefined;
  readonly #connection: Connection;
  readonly #maskedRuns = new MaskedRuns();
  /** The connection's own, which gives up its leftover only after the line has ended. */
  #decoder!: StreamDecoder<Uint8Array>;
  #receiver: LineReceiver | undefined;
  #endLine!: (ending: Ending) => void;
  #over = false;

  constructor(
    private readonly dialogue: Dialogue<unknown>,
    private readonly format: Format,
    private readonly context: TerminalSessionContext,
  ) {
    const { host, say, onChange } = context;
    const write: TerminalSessionContext['write'] = (bytes, shown) =>
      context.write(bytes, shown).catch((error: unknown) => {
        if (isDeviceError(error, 'CannotWrite')) this.lose(error);
        throw error;
      });
    const ended = new Promise<Ending>((resolve) => (this.#endLine = resolve));
    this.#connection = new Connection(
      {
        ended,
        listen: (receiver) => void (this.#receiver = receiver),
        write: (bytes) => write(bytes, bytes),
        close: () => ended,
      },
      {
        ...format,
        framing: {
          ...format.framing,
          decoder: (options) => (this.#decoder = format.framing.decoder(options)),
        },
        onFrame: (frame) => this.#hear(frame),
        onDamage: (error) => this.#damage(error),
      },
    );
    dialogue.begin({
      nowMs: () => host.nowMs(),
      send: async (frame, shown = frame, prefix) => {
        const encode = (bytes: Uint8Array): Uint8Array =>
          prefix ? concatBytes([prefix, format.framing.encode(bytes)]) : format.framing.encode(bytes);
        const wire = encode(frame);
        if (prefix) context.log({ kind: 'stray', direction: 'out', bytes: prefix });
        this.#record(shown, 'out', shown !== frame);
        await write(wire, shown === frame ? wire : encode(shown));
      },
      readOn: () => this.#over || this.#receiver!.data(new Uint8Array()),
      say,
      onChange,
    });
  }

  feed(heard: Uint8Array): void {
    const bytes = this.dialogue.maskStream(heard);
    const masked = this.#maskedRuns.compare(heard, bytes);
    this.context.keep(bytes, masked);
    if (!this.#over) return this.#receiver!.data(bytes);
    this.#maskedRuns.take(Infinity);
    this.context.log({ kind: 'stray', direction: 'in', bytes, masked });
  }

  /** The line has lost or garbled bytes. With no checksum or delimiter, what follows could pass for sound frames. */
  lose(error: DeviceError): void {
    if (!this.#over && UNGUARDED.includes(this.format.protocol)) this.#stop(error, new Uint8Array());
  }

  /** For a change of mode or setting, or a fresh start. What it holds of a frame is logged as cut off. */
  leave(): void {
    if (this.#over) return;
    let leftover = NO_BYTES;
    this.#decoder.end();
    drain(
      this.#decoder,
      (frame) => this.#hear(frame),
      (error) => (leftover = error.bytes ?? NO_BYTES),
    );
    this.#cutOff(leftover);
    this.#end();
  }

  /** For the end of the line. The dialogue learns whether that came in the middle of a frame. */
  async close(ending: Ending): Promise<void> {
    this.#endLine(ending);
    const closure = await this.#connection.closed;
    this.#cutOff(closure.leftover);
    this.#end(closure);
  }

  #cutOff(leftover: Uint8Array): void {
    if (this.#over || leftover.length === 0) return;
    this.context.say({ kind: 'noise', label: 'Cut off', ...asText(this.#stray(leftover)), bad: true });
  }

  #end(closure?: Closure): void {
    if (this.#over) return;
    this.#over = true;
    this.dialogue.end(closure);
  }

  #hear(frame: Uint8Array): void {
    if (this.#over) return;
    const shown = this.dialogue.mask(frame);
    this.#record(shown, 'in', shown !== frame, this.#maskedRuns.take(frame.length));
    const error = attempt(() => this.dialogue.hear(frame));
    if (error instanceof CodecError) this.#stop(error, error.bytes ?? shown);
  }

  #damage(error: CodecError | DeviceError): void {
    if (this.#over || !(error instanceof CodecError)) return;
    const shown = error.bytes && this.#stray(error.bytes);
    if (error instanceof FatalStreamError) return this.#stop(error, error.bytes ?? new Uint8Array());
    this.context.say({ kind: 'noise', label: 'No frame', ...asText(shown, error.message) });
  }

  /** Logs bytes that were heard and make no frame, and returns what may be shown of them. */
  #stray(heard: Uint8Array): Uint8Array {
    const bytes = this.dialogue.mask(heard);
    const masked = this.#maskedRuns.take(heard.length) || bytes !== heard;
    this.context.log({ kind: 'stray', direction: 'in', bytes, masked });
    return bytes;
  }

  #stop({ code, message }: CodecError | DeviceError, bytes: Uint8Array): void {
    this.fault = { code, message, bytes: bytes.slice(0, SHOWN_FAULT_BYTES) };
    this.context.say({ kind: 'note', label: code, text: message, bad: true });
    this.#end();
  }

  #record(bytes: Uint8Array, direction: 'in' | 'out', masked: boolean, maskedInStream = false): void {
    const { host, log } = this.context;
    log({ kind: 'frame', direction, bytes, masked: masked || maskedInStream });
    const comment = masked ? 'secret masked' : undefined;
    host.onFrame({ bytes, direction, comment, footer: this.format.footer, timeMs: host.nowMs() });
  }
}
