import { type LiveSource, liveSource } from '../../lib/analysis/store/records.js';
import { count } from '../../lib/codecs/core/text.js';
import type { gateway } from '../../lib/codecs/index.js';
import type { Pipe } from '../../lib/nodes/carrier.js';
import {
  type AttachOptions,
  type Attachment,
  type FrameProtocol,
  type LineUser,
  type PortSettings,
  attach,
} from '../../serial/attach.js';
import type { DeviceFrame, DriverHost } from '../../serial/drivers/driver.js';
import { RadioLender } from '../../serial/drivers/radio-lender.js';
import type { RadioSettings } from '../../serial/drivers/radio.js';
import { DeviceError, isDeviceError, messageOf } from '../../serial/errors.js';
import { type AnyPort, type Bus, busOf } from '../../serial/ports/port.js';
import { isSlowerThanAir, usbIdOf } from '../../serial/ports/usb-ids.js';
import { TaskQueue, sleep } from '../../serial/timing.js';
import type { Captures } from '../capture/captures.js';
import { surveyObstacle } from '../network/survey-obstacle.js';
import type { PortClaims } from '../port-claims.js';
import type { Preferences } from '../preferences.js';
import type { Absence, DeviceState, DeviceStatus } from './device-status.js';
import { attachInherited, isSameTiBoard } from './inherited-settings.js';
import { OtherDevice, resuming } from './resuming.js';

export type { DeviceStatus };

export interface DeviceContext {
  captures: Captures;
  preferences: Preferences;
  claims: PortClaims;
  /** How many devices of this make are plugged in. */
  countPlugged(make: string): number;
  nowMs: () => number;
  onChange(): void;
  /** What is on `port` is not what `device` waits for. If it is another radio, this is its address. */
  onWrongDevice(device: Device, port: AnyPort, eui64?: bigint): void;
  /** `device` gets no answer on a port that may not be its own. It goes on asking unless it is moved. */
  onSilence(device: Device): void;
}

const FIRST_RETRY_MS = 200;
const LONGEST_RETRY_MS = 2000;
/** A device is waited for without end. After this many tries on a new port, another may have its turn. */
const TRIES_IN_A_TURN = 2;

export function makeOf(port: AnyPort): string {
  return `${busOf(port)} ${usbIdOf(port.getInfo())}`;
}

/** One device for as long as the user deals with it, across the ports that it has when it is plugged in again. */
export class Device {
  readonly usbId: string;
  readonly bus: Bus;
  /** All that the browser tells of it. One stick can be on both buses. */
  readonly make: string;
  state: DeviceState = 'idle';
  /** Absent while it is unplugged. */
  port: AnyPort | undefined;
  /** Who had it in place of a driver, when it was last connected. */
  user: LineUser | undefined;
  /** The running driver, or while waiting, the one that ran last. */
  #attachment: Attachment | undefined;
  /** That of the attachment, if it is a radio. */
  #lender: RadioLender | undefined;
  /** The port on which it was last connected. */
  #ownPort: AnyPort | undefined;
  /** The port that its settings were chosen for. On any other, they are only inherited. */
  #chosenFor: AnyPort | undefined;
  /** Whether it has failed to answer since it was last connected or plugged in. */
  #silent = false;
  #run: AbortController | undefined;
  readonly #runs = new TaskQueue();
  readonly #sources = new Map<FrameProtocol, LiveSource>();
  readonly #listeners = new Set<(frame: DeviceFrame) => void>();
  readonly #report: Pick<
    DeviceStatus,
    'baudRate' | 'heard' | 'frames' | 'drops' | 'notice' | 'problem' | 'presumed' | 'unsentBytes'
  > = {
    frames: 0,
    drops: 0,
  };

  constructor(
    readonly id: number,
    readonly name: string,
    port: AnyPort,
    public settings: PortSettings,
    private readonly context: DeviceContext,
  ) {
    this.port = port;
    this.usbId = usbIdOf(port.getInfo());
    this.bus = busOf(port);
    this.make = makeOf(port);
  }

  get status(): DeviceStatus {
    const { id, name, usbId, state, settings } = this;
    const known = this.#attachment;
    const radio =
      known?.protocol === 'wpan'
        ? {
            info: known.driver.info,
            settings: this.#lender!.settings,
            lent: state === 'connected' ? this.#lender!.lent : undefined,
            cannotSurvey: surveyObstacle(this.name, known.driver.info),
          }
        : undefined;
    const framing = known?.protocol === 'commune' ? known.driver.framingName : undefined;
    const gateway = known?.protocol === 'commune' ? known.driver.tuner.status : undefined;
    return {
      id,
      name,
      usbId,
      bus: this.bus,
      state,
      absence: this.#absence,
      settings,
      inTerminal: this.user !== undefined && state !== 'idle' && state !== 'failed',
      slowLine: state === 'connected' && known?.protocol === 'wpan' && isSlowerThanAir(usbId, known.baudRate),
      protocol: known?.protocol,
      radio,
      framing,
      gateway,
      board: known?.protocol === 'thread-cli' ? known.driver.status : undefined,
      ...this.#report,
      presumed: state === 'connected' && !gateway ? this.#report.presumed : undefined,
    };
  }

  /** Whether it waits, and has no port that is known to be its own. */
  get isSought(): boolean {
    return this.state === 'waiting' && (!this.port || this.port !== this.#ownPort);
  }

  /** Two waiting devices for which this is the same would get the same answer from a port. */
  get question(): string {
    return `${this.#attachment?.found} ${this.#attachment?.baudRate}`;
  }

  get #absence(): Absence | undefined {
    if (this.state !== 'waiting') return undefined;
    if (!this.port) return 'unplugged';
    if (!this.#silent) return 'reconnecting';
    return this.isSought ? 'silent-twin' : 'silent';
  }

  /** The running driver. Throws if there is none. */
  get attachment(): Attachment {
    if (this.state === 'connected') return this.#attachment!;
    throw new DeviceError('Closed', `${this.name} is not connected`);
  }

  /** The frames of a gateway or a node, whichever port it is on at the time. */
  get pipe(): Pipe {
    return {
      send: async (frames): Promise<void> => {
        const { protocol, driver } = this.attachment;
        if (protocol === 'st' || protocol === 'commune') await driver.send(frames);
      },
      listen: (listener) => this.listen(({ bytes }) => listener(bytes)),
    };
  }

  /** The way to use a radio. Throws if this is none, or is not connected. */
  get lender(): RadioLender {
    if (this.attachment.protocol === 'wpan') return this.#lender!;
    throw new DeviceError('Refused', `${this.name} is not a radio`);
  }

  /** Hears the frames that come in. Returns the way to stop. */
  listen(listener: (frame: DeviceFrame) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Takes settings that are meant for the very device that is plugged in now. */
  choose(settings: PortSettings): void {
    this.settings = settings;
    this.#chosenFor = this.port;
  }

  /** Starts afresh with the current settings. Resolves once the device is connected or has failed. */
  connect(user?: LineUser): Promise<void> {
    this.user = user;
    this.#attachment = undefined;
    this.#report.notice = this.#report.unsentBytes = undefined;
    return this.#restart(this.port ? 'connecting' : 'waiting');
  }

  /** Resolves once the port is closed. */
  disconnect(): Promise<void> {
    this.#attachment = undefined;
    return this.#restart('idle');
  }

  /** For a device that is in use: its port is gone, or here is one that may be its new one. */
  movePort(port: AnyPort | undefined): void {
    this.port = port;
    this.#silent &&= port !== undefined;
    void this.#restart('waiting');
  }

  async configure(change: Partial<RadioSettings>): Promise<void> {
    const { protocol, driver } = this.attachment;
    if (protocol !== 'wpan') throw new DeviceError('Refused', `${this.name} is not a radio`);
    const { lender } = this;
    await lender.configure(change);
    await this.context.preferences.rememberRadio(driver.info.eui64 ?? this.usbId, lender.settings);
  }

  async tune(change: Partial<gateway.Tuning>): Promise<void> {
    const { protocol, driver } = this.attachment;
    if (protocol !== 'commune') throw new DeviceError('Refused', `${this.name} is not a gateway`);
    const tuning = await driver.tuner.tune(change);
    this.settings = { ...this.settings, tuning };
    this.context.onChange();
    await this.context.preferences.rememberPort(this.usbId, this.settings);
  }

  /** Ends the current run, and when its port is closed, starts the one that `state` calls for. */
  #restart(state: 'idle' | 'connecting' | 'waiting'): Promise<void> {
    this.#run?.abort();
    const { signal } = (this.#run = new AbortController());
    const { port } = this;
    this.#enter(state);
    return new Promise((settled) => {
      void this.#runs.run(async () => {
        if (state !== 'idle' && port) await this.#claimAndAttach(port, signal, settled);
        settled();
      });
    });
  }

  async #claimAndAttach(port: AnyPort, signal: AbortSignal, onConnected: () => void): Promise<void> {
    const { make, context } = this;
    const giveUp = (): void => {
      // The port is being closed already, and nothing is to open it again.
      if (this.state === 'idle' || !this.port) return;
      this.#run?.abort();
      this.#fail(new DeviceError('OtherTab', 'Another tab has taken it over'));
    };
    await context.claims
      .hold(make, context.countPlugged(make), giveUp, () => this.#keepAttached(port, signal, onConnected))
      .catch((error: unknown) => signal.aborted || this.#fail(error));
  }

  async #keepAttached(port: AnyPort, signal: AbortSignal, onConnected: () => void): Promise<void> {
    let delayMs = FIRST_RETRY_MS;
    let silences = 0;
    while (!signal.aborted) {
      try {
        const { attachment, presumed } = await this.#attach(port, signal);
        [this.#ownPort, this.#silent, this.#report.presumed] = [port, false, presumed];
        [delayMs, silences] = [FIRST_RETRY_MS, 0];
        await this.#serve(attachment, signal, onConnected);
      } catch (error) {
        if (signal.aborted) return;
        if (error instanceof OtherDevice) return this.context.onWrongDevice(this, port, error.eui64);
        if (this.state !== 'waiting') throw await this.context.claims.explain(this.make, error);
        if (isDeviceError(error, 'NoAnswer', 'Reset', 'WrongFirmware')) {
          this.#silent = true;
          this.context.onChange();
          if (++silences % TRIES_IN_A_TURN === 0 && this.isSought) {
            if (error.code === 'WrongFirmware') return this.context.onWrongDevice(this, port);
            this.context.onSilence(this);
          }
        } else if (
          !isDeviceError(error, 'CannotOpen', 'AccessDenied', 'CannotClaim', 'CannotWrite', 'Closed')
        ) {
          return this.#fail(error);
        } else if (delayMs === LONGEST_RETRY_MS) {
          this.#update({ notice: `${error.message}. ${error.advice ?? ''}` });
        }
      }
      await sleep(delayMs, signal);
      delayMs = Math.min(2 * delayMs, LONGEST_RETRY_MS);
    }
  }

  async #attach(port: AnyPort, signal: AbortSignal): ReturnType<typeof attachInherited> {
    const before = this.#attachment;
    const afresh: AttachOptions = {
      settings: this.settings,
      user: this.user,
      gentle: false,
      signal,
      hostFor: (protocol) => this.#hostFor(protocol),
      onBaudRate: (baudRate) => this.#update({ baudRate }),
      onHeard: (heard) => this.#update({ heard }),
      onStatus: () => this.context.onChange(),
      chooseRadioSettings: ({ eui64 }) => this.context.preferences.radio(eui64 ?? this.usbId),
    };
    const options = before ? resuming(before, afresh, () => this.#lender!.settings) : afresh;
    if (this.user || this.bus === 'usb' || port === this.#chosenFor) {
      return { attachment: await attach(port, options) };
    }
    const attached = await attachInherited(port, options);
    if (before && isSameTiBoard(before, attached.attachment)) {
      return { ...attached, presumed: this.#report.presumed };
    }
    if (!before || attached.attachment.found === before.found) return attached;
    await attached.attachment.driver.close();
    throw new OtherDevice(undefined);
  }

  /** Resolves when the driver has closed. */
  async #serve(attachment: Attachment, signal: AbortSignal, onConnected: () => void): Promise<void> {
    const { driver, baudRate } = attachment;
    if (signal.aborted) return void (await driver.close());
    const close = (): void => void driver.close();
    signal.addEventListener('abort', close);
    this.#attachment = attachment;
    if (attachment.protocol === 'wpan') {
      this.#lender = new RadioLender(attachment.driver, () => this.context.onChange());
    }
    this.#report.baudRate = baudRate;
    if (!this.user) {
      this.settings = { ...this.settings, lastBaudRate: baudRate };
      void this.context.preferences.rememberPort(this.usbId, this.settings);
    }
    this.#enter('connected');
    onConnected();

    const { cause, error, leftover, unsentBytes } = await driver.closed;
    signal.removeEventListener('abort', close);
    this.#update({ unsentBytes });
    if (leftover.length > 0 && cause !== 'closed') {
      this.#drop(`The connection ended ${count(leftover.length, 'byte')} into a frame`);
    }
    if (error?.code === 'CannotClose' && this.state === 'idle') this.#fail(error);
    if (signal.aborted) return;
    if (error) throw error;
    this.#enter('waiting');
  }

  #hostFor(protocol: FrameProtocol): DriverHost {
    if (!this.#sources.has(protocol)) this.#sources.set(protocol, liveSource(protocol, this.name));
    const source = this.#sources.get(protocol)!;
    return {
      nowMs: this.context.nowMs,
      onFrame: (frame): void => {
        this.#report.frames++;
        this.context.captures.live.record(source, frame);
        if (frame.direction === 'out') return;
        if (this.#report.presumed) this.#update({ presumed: undefined });
        for (const listener of this.#listeners) listener(frame);
      },
      onDrop: (reason) => this.#drop(reason),
      onNotice: (notice) => this.#update({ notice }),
    };
  }

  #drop(reason: string): void {
    this.#update({ drops: this.#report.drops + 1, notice: reason });
    this.context.captures.live.countDrop(`${this.name}: ${reason}`);
  }

  #fail(error: unknown): void {
    const { code = 'Failed', advice, heard } = error instanceof DeviceError ? error : {};
    this.#attachment = undefined;
    this.#enter('failed', { code, message: messageOf(error), advice, heard });
  }

  #enter(state: DeviceState, problem?: DeviceStatus['problem']): void {
    this.state = state;
    this.#update({ problem, heard: undefined, baudRate: this.#attachment?.baudRate });
  }

  #update(change: Partial<DeviceStatus>): void {
    Object.assign(this.#report, change);
    this.context.onChange();
  }
}
