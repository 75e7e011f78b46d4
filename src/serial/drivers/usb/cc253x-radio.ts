import { drain, wpan } from '../../../lib/codecs/index.js';
import { CLOCK_PERIOD_US, RecordDecoder, type SniffedFrame } from '../../../lib/codecs/usb-radios/cc253x.js';
import type { Closure } from '../../connection.js';
import { DeviceError } from '../../errors.js';
import type { Ending } from '../../line.js';
import { sleep } from '../../timing.js';
import type { DriverHost } from '../driver.js';
import type { RadioInfo, RadioSettings } from '../radio.js';
import { ReceiveOnlyRadio } from '../receive-only-radio.js';
import type { UsbLink } from './usb-link.js';

const REQUEST = { setPower: 0xc5, getPower: 0xc6, start: 0xd0, stop: 0xd1, setChannel: 0xd2 } as const;
const [POWER_OFF, POWER_ON] = [0, 4];
const POWER_POLL_MS = 20;
const MAX_POWER_POLLS = 150;
/** Far longer than the parts of one record lie apart. */
const PAUSE_MS = 30;

/** A CC2531 or CC2530 dongle with TI's packet sniffer firmware. */
export class Cc253xRadio extends ReceiveOnlyRadio {
  readonly closed: Promise<Closure>;
  readonly #decoder = new RecordDecoder();
  #pauseTimer: ReturnType<typeof setTimeout> | undefined;
  #started = false;

  /** The caller closes `link` if this fails. */
  static start(
    link: UsbLink,
    host: DriverHost,
    chooseSettings: (info: RadioInfo) => Promise<RadioSettings>,
  ): Promise<Cc253xRadio> {
    const info = {
      kind: 'TI packet sniffer',
      firmware: 'Firmware version not known',
      channels: [...wpan.CHANNELS_2_4_GHZ],
      cannotTransmit: 'TI’s sniffer firmware can only listen',
    };
    return new Cc253xRadio(link, host).begin(info, chooseSettings);
  }

  private constructor(
    private readonly link: UsbLink,
    host: DriverHost,
  ) {
    super(host, CLOCK_PERIOD_US);
    this.closed = link.closed.then((closure) => {
      this.#pause();
      return closure;
    });
    link.listen({
      data: (bytes) => {
        this.#decoder.feed(bytes);
        this.#take();
        clearTimeout(this.#pauseTimer);
        if (this.#decoder.pending > 0) this.#pauseTimer = setTimeout(() => this.#pause(), PAUSE_MS);
      },
      gap: (reason, last) => {
        this.#decoder.feed(last);
        this.#decoder.breakOff();
        this.#take();
        this.#drop(reason);
      },
      probe: () => this.#isPowered(),
    });
  }

  protected async tune(channel: number): Promise<void> {
    await (this.#started ? this.link.tell({ request: REQUEST.stop }) : this.#powerUp());
    await this.link.tell({ request: REQUEST.setChannel, index: 0 }, Uint8Array.of(channel));
    await this.link.tell({ request: REQUEST.setChannel, index: 1 }, Uint8Array.of(0));
    // What it heard before it stopped has come in by now.
    this.#pause();
    this.hearing = channel;
    await this.link.tell({ request: REQUEST.start });
    this.#started = true;
  }

  protected async stop(): Promise<void> {
    await this.link.tell({ request: REQUEST.stop });
    await this.link.tell({ request: REQUEST.setPower, index: POWER_OFF });
  }

  protected release(ending?: Ending): Promise<Closure> {
    void this.link.close(ending);
    return this.closed;
  }

  async #powerUp(): Promise<void> {
    // A tab that was closed has left it running, on a channel of its own.
    if (await this.#isPowered()) await this.stop();
    await this.link.tell({ request: REQUEST.setPower, index: POWER_ON });
    for (let polls = 0; polls < MAX_POWER_POLLS; polls++) {
      if (await this.#isPowered()) return;
      await sleep(POWER_POLL_MS);
    }
    throw new DeviceError('NoAnswer', 'The radio does not power up', {
      advice: 'Unplug it and plug it in again.',
    });
  }

  async #isPowered(): Promise<boolean> {
    const [state] = await this.link.ask({ request: REQUEST.getPower }, 1);
    return state === POWER_ON;
  }

  #pause(): void {
    clearTimeout(this.#pauseTimer);
    this.#decoder.pause();
    this.#take();
  }

  #take(): void {
    drain(
      this.#decoder,
      (sniffed) => this.#hear(sniffed),
      ({ message }) => this.#drop(message),
    );
  }

  #drop(reason: string): void {
    if (this.hearing !== undefined) this.host.onDrop(reason);
  }

  /** The chip keeps the FCS and tells whether it was right. A wrong one is stood in for by the right one, inverted. */
  #hear({ frame, fcsOk, correlation, ...reception }: SniffedFrame): void {
    const bytes = wpan.appendFcs(frame).map((byte, at) => (fcsOk || at < frame.length ? byte : ~byte));
    const comment = fcsOk ? undefined : 'the FCS was wrong, and the radio does not tell its value';
    this.hear({ ...reception, bytes, lqi: correlation, comment });
  }
}
