import { equalBytes } from '../../../lib/codecs/core/bytes.js';
import { ByteReader } from '../../../lib/codecs/core/reader.js';
import { ByteWriter } from '../../../lib/codecs/core/writer.js';
import { spinel } from '../../../lib/codecs/index.js';
import { DeviceError } from '../../errors.js';
import type { RadioSettings } from '../radio.js';
import { unlessRefused } from './identify.js';
import type { Quirks } from './makers.js';
import type { SpinelLink } from './spinel-link.js';

const { PROPERTY } = spinel;

const ON = Uint8Array.of(1);
const OFF = Uint8Array.of(0);
const HEAR_EVERYTHING = Uint8Array.of(2);
const MAX_RESETS_DURING_SET_UP = 3;

type Addresses = Required<Pick<RadioSettings, 'pan' | 'shortAddress' | 'extendedAddress'>>;

/** A radio's addresses after a reset, which no frame is sent to. */
const NOBODY: Addresses = { pan: 0xffff, shortAddress: 0xfffe, extendedAddress: 0n };

/** Gives an RCP its settings as Spinel properties, and tells it only what it does not have yet. */
export class RcpProperties {
  /** What the radio has been told since its last reset, and what it made of it. */
  readonly #told = new Map<number, { value: Uint8Array; taken: Uint8Array }>();

  constructor(private readonly link: SpinelLink) {}

  /** Returns the settings that the radio took. Starts over if the radio resets meanwhile, as it does when its power-on notice and ours cross. */
  async apply(settings: RadioSettings & Addresses, quirks: Quirks): Promise<RadioSettings> {
    for (let tries = 0; tries <= MAX_RESETS_DURING_SET_UP; tries++) {
      const resets = this.link.resets;
      try {
        const taken = await this.#tellAll(settings, quirks);
        if (this.link.resets === resets) return taken;
      } catch (error) {
        if (this.link.resets === resets) throw error;
      }
      this.#told.clear();
    }
    throw new DeviceError('Reset', 'The radio keeps restarting', {
      advice: 'Try another USB port or cable.',
    });
  }

  /** Sets a property, unless the radio has that value already. */
  async tell(property: number, value: Uint8Array): Promise<Uint8Array> {
    if (this.#has(property, value)) return this.#told.get(property)!.taken;
    this.#told.delete(property);
    const taken = await this.link.set(property, value);
    this.#told.set(property, { value, taken });
    return taken;
  }

  async setListening(listening: boolean): Promise<void> {
    await this.tell(PROPERTY.rawStreamEnabled, listening ? ON : OFF);
  }

  async turnOff(): Promise<void> {
    await this.link.set(PROPERTY.rawStreamEnabled, OFF);
    await this.link.set(PROPERTY.phyEnabled, OFF);
  }

  /** For when the radio has been reset. */
  forget(): void {
    this.#told.clear();
  }

  /** The order matters: nothing is accepted before the PHY is on, and nothing is heard unless the stream comes after it. */
  async #tellAll(settings: RadioSettings & Addresses, quirks: Quirks): Promise<RadioSettings> {
    const { channel, mode } = settings;
    // Made in any mode, so that an address that is none is refused at once.
    const own = encodeAddresses(settings);
    const addresses = mode === 'sniff' && quirks.acksWhileSniffing ? encodeAddresses(NOBODY) : own;
    await this.tell(PROPERTY.phyEnabled, ON);
    const [tuned] = await this.tell(PROPERTY.channel, Uint8Array.of(channel));
    if (tuned !== channel) {
      throw new DeviceError('Refused', `The radio went to channel ${tuned}, not ${channel}`);
    }
    const power = await (settings.powerDbm === undefined
      ? this.#ask(PROPERTY.txPower).catch(unlessRefused)
      : this.tell(PROPERTY.txPower, new ByteWriter('spinel').int8(settings.powerDbm, 'The power').finish()));
    for (const [property, value] of addresses) await this.tell(property, value);
    await this.tell(PROPERTY.rxOnWhenIdle, ON).catch(unlessRefused);
    // Otherwise every ack to a poll says "frame pending", and keeps a sleepy node awake for nothing.
    await this.tell(PROPERTY.sourceMatchEnabled, ON).catch(unlessRefused);
    await this.#setMode(mode === 'sniff' ? HEAR_EVERYTHING : OFF);
    await this.setListening(true);
    return {
      ...settings,
      powerDbm: power?.length ? new ByteReader('spinel', power).int8('The power') : undefined,
    };
  }

  async #setMode(promiscuous: Uint8Array): Promise<void> {
    if (this.#has(PROPERTY.promiscuousMode, promiscuous)) return;
    await this.tell(PROPERTY.promiscuousMode, promiscuous);
    // An ESP32 keeps its old mode until it is next told to receive. Another radio may refuse that while it acks.
    if (this.#has(PROPERTY.rawStreamEnabled, ON)) {
      await this.link.set(PROPERTY.rawStreamEnabled, ON).catch(unlessRefused);
    }
  }

  #has(property: number, value: Uint8Array): boolean {
    const told = this.#told.get(property);
    return told !== undefined && equalBytes(told.value, value);
  }

  async #ask(property: number): Promise<Uint8Array> {
    const value = await this.link.get(property);
    this.#told.set(property, { value, taken: value });
    return value;
  }
}

function encodeAddresses(addresses: Addresses): [property: number, value: Uint8Array][] {
  const value = (): ByteWriter => new ByteWriter('spinel');
  return [
    [PROPERTY.pan, value().uint(2, addresses.pan, 'The PAN').finish()],
    [PROPERTY.shortAddress, value().uint(2, addresses.shortAddress, 'The short address').finish()],
    [
      PROPERTY.extendedAddress,
      value().uint64(addresses.extendedAddress, 'The extended address', false).finish(),
    ],
  ];
}
