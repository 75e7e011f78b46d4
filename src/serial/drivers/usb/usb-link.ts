import { NO_BYTES } from '../../../lib/codecs/core/bytes.js';
import { hexNumber } from '../../../lib/codecs/core/hex.js';
import { count } from '../../../lib/codecs/core/text.js';
import type { Closure } from '../../connection.js';
import { DeviceError, messageOf } from '../../errors.js';
import type { Ending } from '../../line.js';
import type { UsbDevice, UsbResult, UsbSetup } from '../../ports/usb-port.js';
import { sleep, withDeadline } from '../../timing.js';

export interface UsbReceiver {
  data(bytes: Uint8Array): void;
  /** Bytes were lost after `last`, and reading goes on. */
  gap(reason: string, last: Uint8Array): void;
  /** Makes any harmless request. A read has no deadline, so this is what tells a quiet channel from a hung radio. */
  probe(): Promise<unknown>;
}

type Request = Pick<UsbSetup, 'request'> & Partial<Pick<UsbSetup, 'value' | 'index'>>;

/** The ATUSB holds three frames. These take more from it while the worker is busy. */
const STANDING_READS = 32;
/** Whole packets of 64 bytes, and more than the longest message, or a read would overflow. */
const READ_BYTES = 256;
const REQUEST_DEADLINE_MS = 1000;
const OPEN_DEADLINE_MS = 5000;
const PROBE_AFTER_MS = 5000;
/** An unplug shows as transfer errors before the browser knows of it. */
const ERROR_PAUSE_MS = 50;
const MAX_FAULTS_IN_A_ROW = 20;
const REPLUG = 'Unplug it and plug it in again, if you can without a hub.';

const isGone = (error: unknown): boolean => error instanceof Error && error.name === 'NotFoundError';
const gone = (cause?: unknown): DeviceError =>
  new DeviceError('Closed', 'The device is not connected', { cause });
const silent = (): DeviceError =>
  new DeviceError('NoAnswer', 'The device does not answer', { advice: REPLUG });
/** Chromium puts "Failed to execute…" before the reason. */
const reasonOf = (cause: unknown): string => messageOf(cause).split(': ').at(-1)!.replace(/\.$/, '');

/** Interface 0 of an open WebUSB device: vendor requests, and reads that stand on one bulk endpoint. */
export class UsbLink {
  /** Resolves once the device can be opened again, whichever side ended the link. */
  readonly closed: Promise<Closure>;
  #ending: Ending | undefined;
  #end!: (ending: Ending) => void;
  #probeTimer: ReturnType<typeof setInterval> | undefined;

  static async open(device: UsbDevice, endpoint: number): Promise<UsbLink> {
    const claiming = claim(device, endpoint);
    try {
      await withDeadline(claiming, OPEN_DEADLINE_MS, silent);
    } catch (error) {
      // A device cannot be closed while it is being opened, so one that is late is closed whenever it gets there.
      const closing = claiming.catch(() => {}).then(() => device.close());
      await withDeadline(closing, REQUEST_DEADLINE_MS, silent).catch(() => {});
      throw error;
    }
    return new UsbLink(device, endpoint);
  }

  private constructor(
    private readonly device: UsbDevice,
    private readonly endpoint: number,
  ) {
    this.closed = new Promise<Ending>((end) => (this.#end = end)).then((ending) => this.#release(ending));
  }

  async tell(request: Request, data?: Uint8Array): Promise<void> {
    await this.#request(request, (setup) => this.device.controlTransferOut(setup, data?.slice()));
  }

  /** The answer has from `least` to `most` bytes. */
  async ask(request: Request, most: number, least = most): Promise<Uint8Array> {
    const answer = bytesOf(
      await this.#request(request, (setup) => this.device.controlTransferIn(setup, most)),
    );
    if (answer.length >= least) return answer;
    const message = `The device answered request ${hexNumber(request.request, 2)} with ${count(answer.length, 'byte')}, not ${least}`;
    throw new DeviceError('Refused', message, { advice: REPLUG, heard: answer });
  }

  listen(receiver: UsbReceiver): void {
    if (this.#ending) return;
    let heard = false;
    this.#probeTimer = setInterval(() => {
      if (!heard) receiver.probe().catch(() => {});
      heard = false;
    }, PROBE_AFTER_MS);
    this.#read(receiver, () => (heard = true)).catch((cause: unknown) => {
      const error = new DeviceError('ReadError', messageOf(cause), { advice: REPLUG, cause });
      return this.close(isGone(cause) ? { cause: 'lost' } : { cause: 'failed', error });
    });
  }

  close(ending: Ending = { cause: 'closed' }): Promise<Closure> {
    clearInterval(this.#probeTimer);
    this.#end((this.#ending ??= ending));
    return this.closed;
  }

  async #request(
    { request, value = 0, index = 0 }: Request,
    transfer: (setup: UsbSetup) => Promise<UsbResult>,
  ): Promise<UsbResult> {
    if (this.#ending) throw gone();
    const setup = { requestType: 'vendor', recipient: 'device', request, value, index } as const;
    const result = await withDeadline(transfer(setup), REQUEST_DEADLINE_MS, silent).catch(
      (cause: unknown) => {
        const closed = this.#ending !== undefined || isGone(cause);
        // Only closing ends a transfer that hangs, and nobody knows what the device has made of one that failed.
        void this.close({ cause: 'lost' });
        if (closed) throw gone(cause);
        if (cause instanceof DeviceError) throw cause;
        const message = `A request to the device failed (${reasonOf(cause)})`;
        throw new DeviceError('CannotWrite', message, { advice: REPLUG, cause });
      },
    );
    if (result.status === 'ok') return result;
    throw new DeviceError('Refused', `The device refused request ${hexNumber(request, 2)}`, {
      advice: REPLUG,
    });
  }

  /** Takes the reads in the order that they were made, which is that of the bytes. */
  async #read(receiver: UsbReceiver, onData: () => void): Promise<void> {
    const { device, endpoint } = this;
    const post = (): Promise<UsbResult & { cause?: unknown }> =>
      device.transferIn(endpoint, READ_BYTES).catch((cause: unknown) => ({ cause }));
    const reads = Array.from({ length: STANDING_READS }, post);
    let faults = 0;
    /** How many of the reads were made before the last halt was cleared. That halt may have failed them too. */
    let stale = 0;
    for (;;) {
      const result = await reads.shift()!;
      const explained = stale-- > 0;
      if (this.#ending) return;
      if (isGone(result.cause)) throw result.cause;
      if (result.status === 'ok') {
        faults = 0;
        onData();
        receiver.data(bytesOf(result));
      } else if (result.status === 'babble' || !explained) {
        const reason = faultOf(result);
        if (++faults > MAX_FAULTS_IN_A_ROW) throw new Error(`${reason}, again and again`);
        if (result.status !== 'babble') {
          if (!result.status) await sleep(ERROR_PAUSE_MS);
          await this.#clearHalt();
          stale = reads.length;
        }
        if (this.#ending) return;
        receiver.gap(reason, bytesOf(result));
      }
      reads.push(post());
    }
  }

  /** If the halt stays, the next read says so. */
  async #clearHalt(): Promise<void> {
    try {
      await withDeadline(this.device.clearHalt('in', this.endpoint), REQUEST_DEADLINE_MS, silent);
    } catch (error) {
      if (isGone(error) || error instanceof DeviceError) void this.close({ cause: 'lost' });
    }
  }

  /** Closing gives the interface back and rejects the reads. After an unplug it fails, with nothing left to close. */
  async #release(ending: Ending): Promise<Closure> {
    try {
      await withDeadline(this.device.close(), OPEN_DEADLINE_MS, silent);
    } catch (cause) {
      if (ending.cause === 'closed' && !isGone(cause)) {
        const error = new DeviceError('CannotClose', 'The device did not close', { advice: REPLUG, cause });
        return { cause: 'failed', error, leftover: NO_BYTES };
      }
    }
    return { ...ending, leftover: NO_BYTES };
  }
}

async function claim(device: UsbDevice, endpoint: number): Promise<void> {
  await device.open().catch((cause: unknown) => {
    if (isGone(cause)) throw gone(cause);
    if (cause instanceof Error && cause.name === 'SecurityError') {
      const advice = 'Linux needs a udev rule for it, and Windows the WinUSB driver.';
      throw new DeviceError('AccessDenied', 'The system does not let the browser open this device', {
        advice,
        cause,
      });
    }
    throw new DeviceError('CannotOpen', `The device did not open (${reasonOf(cause)})`, {
      advice: REPLUG,
      cause,
    });
  });
  try {
    if (device.configuration?.configurationValue !== 1) await device.selectConfiguration(1);
    await device.claimInterface(0);
  } catch (cause) {
    if (isGone(cause)) throw gone(cause);
    const advice =
      'Close any other program or tab that uses it. On Linux, a kernel driver may have taken it.';
    throw new DeviceError('CannotClaim', 'A driver or another program has this device', { advice, cause });
  }
  // Reading from an endpoint that is not there gives the same error as an unplug.
  const endpoints = device.configuration?.interfaces.find(({ claimed }) => claimed)?.alternate.endpoints;
  if (
    !endpoints?.some(({ direction, endpointNumber }) => direction === 'in' && endpointNumber === endpoint)
  ) {
    const advice = 'It may be in its bootloader, or run other firmware under the same USB id.';
    throw new DeviceError('WrongFirmware', `The device has no endpoint ${endpoint} to read from`, { advice });
  }
}

function faultOf({ status, cause }: UsbResult & { cause?: unknown }): string {
  if (status === 'stall') return 'The device stalled its USB endpoint';
  return status ? 'The device sent more than a USB read holds' : `A USB read failed (${reasonOf(cause)})`;
}

function bytesOf({ data }: UsbResult): Uint8Array {
  return data ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : NO_BYTES;
}
