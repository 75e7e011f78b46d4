import { NO_BYTES, concatBytes } from '../../lib/codecs/core/bytes.js';
import type { Port, PortOptions, PortSource, Signals } from './port.js';
import type { PortInfo } from './usb-ids.js';

/**
 * A port whose far end is code. It keeps Web Serial's rules about locks, states, errors and the write buffer,
 * so that code which would leave a real port busy, or lose the end of what it wrote, fails here too.
 */
export class MemoryPort implements Port {
  /** Called with each write, as the far end reads it. */
  onData: (bytes: Uint8Array) => void = () => {};
  onSignals: (signals: Signals) => void = () => {};
  /** Set while the port is open. */
  options: PortOptions | undefined;
  #readable: ReadableStream<Uint8Array> | null = null;
  #writable: WritableStream<Uint8Array> | null = null;
  #input: ReadableStreamDefaultController<Uint8Array> | undefined;
  #lost = false;
  #bufferBytes = 0;
  /** What the far end has yet to read, while it is paused. */
  #unread: Uint8Array | undefined;
  /** Lets a write that waits for room go on. */
  #onRoom: (() => void) | undefined;

  constructor(private readonly info: PortInfo = {}) {}

  get readable(): ReadableStream<Uint8Array> | null {
    if (!this.options || this.#lost) return null;
    return (this.#readable ??= new ReadableStream({
      start: (controller) => void (this.#input = controller),
      cancel: () => void (this.#readable = null),
    }));
  }

  get writable(): WritableStream<Uint8Array> | null {
    if (!this.options || this.#lost) return null;
    return (this.#writable ??= new WritableStream({
      write: (bytes, { signal }) => (this.#unread ? this.#buffer(bytes, signal) : this.onData(bytes.slice())),
      abort: () => this.#discardWrites(),
    }));
  }

  open(options: PortOptions & { bufferSize?: number }): Promise<void> {
    if (this.options) {
      return Promise.reject(new DOMException('The port is already open.', 'InvalidStateError'));
    }
    if (this.#lost) return Promise.reject(new DOMException('Failed to open serial port.', 'NetworkError'));
    this.options = options;
    this.#bufferBytes = options.bufferSize ?? 255;
    return Promise.resolve();
  }

  close(): Promise<void> {
    if (!this.options) {
      return Promise.reject(new DOMException('The port is already closed.', 'InvalidStateError'));
    }
    if (this.#readable?.locked || this.#writable?.locked) {
      return Promise.reject(new TypeError('A stream is locked'));
    }
    this.options = undefined;
    this.#readable = null;
    this.#discardWrites();
    return Promise.resolve();
  }

  getInfo(): PortInfo {
    return this.info;
  }

  setSignals(signals: Signals): Promise<void> {
    this.onSignals(signals);
    return Promise.resolve();
  }

  /** The far end sends. While the port is closed, that is lost. */
  emit(bytes: Uint8Array): void {
    if (this.readable) this.#input!.enqueue(bytes.slice());
  }

  /** A read error by its DOMException name. `NetworkError` is an unplug; after the others, reading can go on. */
  fail(name: string): void {
    if (this.readable) this.#input!.error(new DOMException(name, name));
    this.#readable = null;
    this.#lost ||= name === 'NetworkError';
  }

  /** The far end stops reading. Writes still resolve, until the buffer is full. */
  pause(): void {
    this.#unread ??= NO_BYTES;
  }

  /** The paused far end reads up to this many bytes. */
  read(most: number): void {
    const bytes = this.#unread?.slice(0, most);
    if (!bytes?.length) return;
    this.#unread = this.#unread!.subarray(most);
    this.onData(bytes);
    if (this.#unread.length <= this.#bufferBytes) this.#onRoom?.();
  }

  #buffer(bytes: Uint8Array, signal: AbortSignal): Promise<void> | undefined {
    this.#unread = concatBytes([this.#unread!, bytes]);
    if (this.#unread.length <= this.#bufferBytes) return undefined;
    return new Promise((resolve, reject) => {
      this.#onRoom = resolve;
      signal.onabort = (): void => reject(new DOMException('The write was aborted.', 'AbortError'));
    });
  }

  #discardWrites(): void {
    this.#writable = null;
    this.#unread &&= NO_BYTES;
  }
}

/** Ports that are plugged in and pulled out by code. */
export class MemoryPorts implements PortSource {
  #ports: MemoryPort[] = [];
  readonly #listeners: (() => void)[] = [];

  list(): Promise<Port[]> {
    return Promise.resolve(this.#ports);
  }

  watch(listener: () => void): void {
    this.#listeners.push(listener);
  }

  plug(port: MemoryPort): void {
    this.#change([...this.#ports, port]);
  }

  unplug(port: MemoryPort): void {
    port.fail('NetworkError');
    this.#change(this.#ports.filter((other) => other !== port));
  }

  #change(ports: MemoryPort[]): void {
    this.#ports = ports;
    for (const listener of this.#listeners) listener();
  }
}
