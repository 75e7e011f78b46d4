import type { PortOptions } from './ports/port.js';

/** What may be held beside the browser's buffer: some 20 KiB by Linux for a USB modem, and the write that is under way. */
const SYSTEM_BYTES = 24 << 10;
/** Typed keys and single frames often get no answer, and are not worth a warning. */
const FEW_BYTES = 4096;
/** A device that is heard this shortly before the line should be idle may be answering already. */
const ANSWER_EARLY_MS = 20;
/** Much is not taken as read just because the device talks, until it has had this long to read it. */
const CATCH_UP_MS = 30_000;

/**
 * Estimates, from the baud rate and the device's answers, how much of what was written is still on its way.
 *
 * Web Serial's only way to ask is `writer.close()`, which is unsafe with a device that has stopped reading. Chromium
 * then waits for the system on the thread that serves all its tabs, and the port cannot be closed meanwhile.
 */
export class Outflow {
  readonly #msPerByte: number;
  readonly #capacityBytes: number;
  readonly #fewBytes: number;
  #idleAtMs = 0;
  #unansweredBytes = 0;
  /** Written since the device was last heard on an idle line. */
  #burstBytes = 0;
  #caughtUpAtMs = 0;

  constructor(
    { baudRate, dataBits = 8, parity = 'none', stopBits = 1, flowControl }: PortOptions,
    bufferBytes: number,
  ) {
    this.#msPerByte = (1000 * (1 + dataBits + (parity === 'none' ? 0 : 1) + stopBits)) / baudRate;
    this.#capacityBytes = bufferBytes + SYSTEM_BYTES;
    // With RTS/CTS, one loose wire holds back everything.
    this.#fewBytes = flowControl === 'hardware' ? 0 : FEW_BYTES;
  }

  /** How long the line needs for what has been written, if the device does not hold it up. */
  get busyMs(): number {
    return Math.max(0, this.#idleAtMs - performance.now());
  }

  /** The most that the buffers may still hold. */
  get unansweredBytes(): number {
    return this.#unansweredBytes;
  }

  /** Whether there is reason to tell the user of those. */
  get inDoubt(): boolean {
    return this.#unansweredBytes > this.#fewBytes || this.busyMs > ANSWER_EARLY_MS;
  }

  wrote(bytes: number): void {
    const busyMs = Math.min(this.busyMs + bytes * this.#msPerByte, this.#capacityBytes * this.#msPerByte);
    this.#idleAtMs = performance.now() + busyMs;
    this.#unansweredBytes = Math.min(this.#unansweredBytes + bytes, this.#capacityBytes);
    this.#burstBytes += bytes;
    if (this.#burstBytes > FEW_BYTES) this.#caughtUpAtMs = this.#idleAtMs + CATCH_UP_MS;
  }

  heard(): void {
    if (this.#unansweredBytes === 0) return;
    if (this.busyMs > ANSWER_EARLY_MS) return;
    this.#burstBytes = 0;
    if (performance.now() >= this.#caughtUpAtMs) this.#idleAtMs = this.#unansweredBytes = 0;
  }
}
