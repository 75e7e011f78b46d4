/** The registers, FIFOs and timing of an nRF24L01+, after its data sheet. Wrong use throws. Times are in µs. */
import { hex } from './data.js';

/** What two radios must agree on. The address is in the order of SPI. */
export interface AirSettings {
  channel: number;
  address: string;
  rateKbps: number;
  crcBytes: number;
}

/** The node link's: `FDECK`. */
export const NEW_NODE: AirSettings = { channel: 76, address: '464445434b', rateKbps: 1000, crcBytes: 2 };

const [CONFIG, EN_AA, EN_RXADDR, SETUP_AW, SETUP_RETR, RF_CH, RF_SETUP, STATUS] = [0, 1, 2, 3, 4, 5, 6, 7];
const [RX_ADDR_P0, TX_ADDR, RX_PW_P0, FIFO_STATUS, DYNPD, FEATURE] = [0x0a, 0x10, 0x11, 0x17, 0x1c, 0x1d];
const [PRIM_RX, PWR_UP, TX_DS, RX_DR] = [0x01, 0x02, 0x20, 0x40];
const US = { powerOnReset: 100_000, startUp: 4500, settle: 130, cePulse: 10, ceToCsn: 4, longestTx: 4000 };
const FIFO_DEPTH = 3;

/** Each register that may be written: the bits that may be set, and then its bytes at reset. */
const REGISTERS: Record<number, number[]> = {
  [CONFIG]: [0x7f, 0x08],
  [EN_AA]: [0x3f, 0x3f],
  [EN_RXADDR]: [0x3f, 0x03],
  [SETUP_AW]: [0x03, 0x03],
  [SETUP_RETR]: [0xff, 0x03],
  [RF_CH]: [0x7f, 0x02],
  [RF_SETUP]: [0x2f, 0x0e],
  [STATUS]: [0x70, 0x00],
  [RX_ADDR_P0]: [0xff, ...Array(5).fill(0xe7)],
  [RX_ADDR_P0 + 1]: [0xff, ...Array(5).fill(0xc2)],
  [TX_ADDR]: [0xff, ...Array(5).fill(0xe7)],
  [RX_PW_P0]: [0x3f, 0],
  [RX_PW_P0 + 1]: [0x3f, 0],
  [DYNPD]: [0x3f, 0],
  [FEATURE]: [0x07, 0],
};

function demand(condition: unknown, misuse: string) {
  if (!condition) throw new Error(`nRF24L01+: ${misuse}`);
}

/** Settling, and then preamble, address, packet control field, payload and CRC. */
export const packetUs = ({ rateKbps, crcBytes }: AirSettings) =>
  US.settle + ((8 * (1 + 5 + 32 + crcBytes) + 9) * 1000) / rateKbps;

export class Nrf24 {
  readonly sent: { frame: string; atUs: number; on: AirSettings; powerDbm: number; amplified: boolean }[] =
    [];
  /** Packets that found the RX FIFO full. */
  overflows = 0;
  #registers: Record<number, number[]> = {};
  #rx: { pipe: number; payload: Uint8Array }[] = [];
  #tx: Uint8Array[] = [];
  #ce = false;
  #ceRoseAt = -Infinity;
  #upAt = 0;
  #sendingUntil: number | undefined;
  /** On a module with an amplifier (PA+LNA), CE switches that too. The chip reports a packet as sent either way. */
  #amplified = false;
  /** The bytes since CSN fell. */
  #command: number[] | undefined;

  constructor(private readonly nowUs: () => number) {
    this.reset();
  }

  /** As after a dip of its supply. */
  reset() {
    for (const [address, [, ...initial]] of Object.entries(REGISTERS)) this.#registers[+address] = initial;
    [this.#rx, this.#tx, this.#sendingUntil] = [[], [], undefined];
  }

  get listening() {
    const receives = (this.#byte(CONFIG) & (PWR_UP | PRIM_RX)) === (PWR_UP | PRIM_RX);
    return receives && this.#ce && this.nowUs() - this.#ceRoseAt >= US.settle;
  }

  /** A packet ends on the air. */
  hear(payload: Uint8Array, on = NEW_NODE) {
    if (!this.listening) return;
    const pipe = [0, 1].find(
      (pipe) =>
        this.#byte(EN_RXADDR) & (1 << pipe) &&
        this.#byte(RX_PW_P0 + pipe) === payload.length &&
        Object.entries(this.#settings(RX_ADDR_P0 + pipe)).every(([key, own]) => on[key as 'channel'] === own),
    );
    if (pipe === undefined) return;
    if (this.#rx.length === FIFO_DEPTH) return void this.overflows++;
    this.#rx.push({ pipe, payload });
    this.#registers[STATUS]![0]! |= RX_DR;
  }

  setCe(high: boolean) {
    if (high === this.#ce) return;
    this.#catchUp();
    const now = this.nowUs();
    const config = this.#byte(CONFIG);
    this.#ce = high;
    if (!high) {
      if (config & PRIM_RX || !(config & PWR_UP)) return;
      demand(now - this.#ceRoseAt >= US.cePulse, 'the pulse on CE is shorter than 10 µs');
      if (this.#sendingUntil !== undefined) this.#amplified = false;
      return demand(now - this.#ceRoseAt <= US.longestTx, 'in TX mode for more than 4 ms');
    }
    this.#ceRoseAt = now;
    demand(config & PWR_UP && now - this.#upAt >= US.startUp, 'CE rose before the crystal was running');
    demand(this.#sendingUntil === undefined, 'CE rose during a transmission');
    demand(!this.#byte(EN_AA) && !this.#byte(DYNPD), 'commune has no auto-ack and no dynamic length');
    demand(this.#byte(SETUP_RETR) & 0x0f, 'with no auto-ack and no retries, the packet format is another');
    if (!(config & PRIM_RX) && this.#tx.length > 0) {
      this.#sendingUntil = now + packetUs(this.#settings(TX_ADDR));
      this.#amplified = true;
    }
  }

  setCsn(high: boolean) {
    if (high === (this.#command === undefined)) return;
    this.#catchUp();
    if (high) {
      const [command, ...data] = this.#command!;
      this.#command = undefined;
      if (command !== undefined) this.#carryOut(command, data);
    } else {
      demand(this.nowUs() - this.#ceRoseAt >= US.ceToCsn, 'CSN fell within 4 µs of CE rising');
      this.#command = [];
    }
  }

  /** One byte over SPI. */
  exchange(byte: number): number {
    demand(this.#command, 'a byte was clocked while CSN was high');
    demand(this.nowUs() >= US.powerOnReset, 'a command came during the power-on reset');
    const at = this.#command!.push(byte) - 2;
    const command = this.#command![0]!;
    if (at < 0) return this.#status;
    if (command === 0x61) return this.#rx[0]?.payload[at] ?? 0;
    if (command === STATUS) return this.#status;
    if (command === FIFO_STATUS) {
      const level = (fifo: unknown[]) => (fifo.length === 0 ? 1 : fifo.length === FIFO_DEPTH ? 2 : 0);
      return (level(this.#tx) << 4) | level(this.#rx);
    }
    return this.#registers[command]?.[at] ?? 0;
  }

  get #status() {
    return this.#byte(STATUS) | ((this.#rx[0]?.pipe ?? 7) << 1) | Number(this.#tx.length === FIFO_DEPTH);
  }

  #byte(address: number) {
    return this.#registers[address]![0]!;
  }

  #settings(addressRegister: number): AirSettings {
    const [config, setup] = [this.#byte(CONFIG), this.#byte(RF_SETUP)];
    return {
      channel: this.#byte(RF_CH),
      address: hex(Uint8Array.from(this.#registers[addressRegister]!.slice(0, this.#byte(SETUP_AW) + 2))),
      rateKbps: setup & 0x20 ? 250 : setup & 0x08 ? 2000 : 1000,
      crcBytes: config & 0x08 ? (config & 0x04 ? 2 : 1) : 0,
    };
  }

  #catchUp() {
    if (this.#sendingUntil === undefined || this.nowUs() < this.#sendingUntil) return;
    this.sent.push({
      frame: hex(this.#tx.shift()!),
      atUs: this.#sendingUntil,
      on: this.#settings(TX_ADDR),
      powerDbm: -18 + 6 * ((this.#byte(RF_SETUP) >> 1) & 3),
      amplified: this.#amplified,
    });
    this.#registers[STATUS]![0]! |= TX_DS;
    this.#sendingUntil = undefined;
  }

  #carryOut(command: number, data: number[]) {
    if (command >> 5 === 1) return this.#write(command & 0x1f, data);
    if (command === 0x61) {
      demand(this.#rx.shift()?.payload.length === data.length, 'no payload of that length was waiting');
    } else if (command === 0xa0) {
      demand(data.length >= 1 && data.length <= 32, `a payload of ${data.length} bytes`);
      demand(this.#tx.push(Uint8Array.from(data)) <= FIFO_DEPTH, 'the TX FIFO is full');
    } else if (command === 0xe1) {
      demand(this.#sendingUntil === undefined, 'the TX FIFO was flushed during a transmission');
      this.#tx = [];
    } else if (command === 0xe2) {
      this.#rx = [];
    } else {
      demand(command in REGISTERS || [FIFO_STATUS, 0xff].includes(command), `unknown command ${command}`);
    }
  }

  #write(address: number, data: number[]) {
    const [allowed = 0, ...initial] = REGISTERS[address] ?? [];
    const value = data[0]!;
    demand(data.length === initial.length, `${data.length} bytes for register ${address}`);
    demand(!(value & ~allowed), `reserved or test bits of register ${address}`);
    demand(!this.#ce && this.#sendingUntil === undefined, `register ${address} was written outside standby`);
    demand(address !== RF_CH || value <= 125, `channel ${value}`);
    demand(address !== RF_SETUP || (value & 0x28) !== 0x28, 'a reserved data rate');
    if (address === CONFIG && value & ~this.#byte(CONFIG) & PWR_UP) this.#upAt = this.nowUs();
    this.#registers[address] = address === STATUS ? [this.#byte(STATUS) & ~value] : data;
  }
}
