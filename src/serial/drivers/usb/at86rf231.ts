import { ByteWriter } from '../../../lib/codecs/core/writer.js';
import { hexNumber } from '../../../lib/codecs/core/hex.js';
import { DeviceError } from '../../errors.js';
import { sleep } from '../../timing.js';
import type { RadioSettings } from '../radio.js';
import type { UsbLink } from './usb-link.js';

const REQUEST = { reset: 0x10, write: 0x20, read: 0x21 } as const;

/** A register, and the bits of it that are meant. */
type Bits = readonly [register: number, mask: number];

const STATE_COMMAND = 0x02;
const INTERRUPT_MASK = 0x0e;
const [PART, MAKER_LOW, MAKER_HIGH] = [0x1c, 0x1e, 0x1f];
/** The short address, the PAN and the extended address follow one another from here. */
const ADDRESSES = 0x20;
const POWER: Bits = [0x05, 0x0f];
const CHANNEL: Bits = [0x08, 0x1f];
const PROMISCUOUS: Bits = [0x17, 0x02];
const FRAME_RETRIES: Bits = [0x2c, 0xf0];
const NO_ACKS: Bits = [0x2e, 0x10];

const FORCE_OFF = 0x03;
const [ATMEL, AT86RF231] = [0x001f, 3];
const SETTLE_MS = 1;
/** By code. */
const POWERS_DBM = [3, 2.8, 2.3, 1.8, 1.3, 0.7, 0, -1, -2, -3, -4, -5, -7, -9, -12, -17] as const;

/** The nearest power that the chip has, and no more than is asked for if it can help it. */
export function powerFor(wantedDbm: number = POWERS_DBM[0]): number {
  return POWERS_DBM.find((dbm) => dbm <= wantedDbm) ?? POWERS_DBM.at(-1)!;
}

/** Throws for a value that is no address. */
export function addressRegisters({ shortAddress, pan, extendedAddress = 0n }: RadioSettings): Uint8Array {
  return new ByteWriter('atusb')
    .uint(2, shortAddress, 'The short address')
    .uint(2, pan, 'The PAN')
    .uint64(extendedAddress, 'The extended address')
    .finish();
}

/** The ATUSB's transceiver, whose registers the host drives. Only what changes is written. */
export class At86rf231 {
  readonly #known = new Map<number, number>();

  constructor(private readonly link: UsbLink) {}

  /** Leaves it off, and set to report frames. */
  async reset(): Promise<void> {
    await this.link.tell({ request: REQUEST.reset });
    const part = await this.part();
    const maker = (await this.#read(MAKER_LOW)) | ((await this.#read(MAKER_HIGH)) << 8);
    if (part !== AT86RF231 || maker !== ATMEL) {
      const message = `Its transceiver is no AT86RF231, but part ${part} of maker ${hexNumber(maker, 4)}`;
      throw new DeviceError('WrongFirmware', message, { advice: 'Unplug it and plug it in again.' });
    }
    await this.#write(STATE_COMMAND, FORCE_OFF);
    await sleep(SETTLE_MS);
    await this.#write(INTERRUPT_MASK, 0xff);
  }

  part(): Promise<number> {
    return this.#read(PART);
  }

  /** `onTuned` is called at the moment from which frames are of the new channel. */
  async setChannel(channel: number, onTuned: () => void): Promise<void> {
    const changed = await this.#set(CHANNEL, channel);
    onTuned();
    if (!changed) return;
    await sleep(SETTLE_MS);
    const tuned = (await this.#read(CHANNEL[0])) & CHANNEL[1];
    if (tuned !== channel) {
      throw new DeviceError('Refused', `The radio went to channel ${tuned}, not ${channel}`);
    }
  }

  async setPower(dbm: number): Promise<void> {
    await this.#set(
      POWER,
      POWERS_DBM.findIndex((level) => level === dbm),
    );
  }

  async setAddresses(registers: Uint8Array): Promise<void> {
    for (const [offset, value] of registers.entries()) await this.#set([ADDRESSES + offset, 0xff], value);
  }

  async setSniffing(on: boolean): Promise<void> {
    for (const bits of [NO_ACKS, PROMISCUOUS]) await this.#set(bits, Number(on));
  }

  async setRetries(retries: number): Promise<void> {
    await this.#set(FRAME_RETRIES, Math.min(retries, 15));
  }

  /** Resolves with whether that was a change. */
  async #set([register, mask]: Bits, value: number): Promise<boolean> {
    const before = this.#known.get(register) ?? (await this.#read(register));
    const lowestBit = mask & -mask;
    const after = (before & ~mask) | (value * lowestBit);
    if (after !== before) await this.#write(register, after);
    this.#known.set(register, after);
    return after !== before;
  }

  async #read(register: number): Promise<number> {
    return (await this.link.ask({ request: REQUEST.read, index: register }, 1))[0]!;
  }

  #write(register: number, value: number): Promise<void> {
    return this.link.tell({ request: REQUEST.write, value, index: register });
  }
}
