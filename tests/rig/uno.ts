/** The gateway's compiled image on an emulated ATmega328P, wired to the model of the radio. */
import * as avr from 'avr8js';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bytes } from './data.js';
import { Nrf24 } from './nrf24.js';
import { ROOT } from './programs.js';

const CYCLES_PER_US = 16;
const [RAM_START, RAM_BYTES] = [0x100, 2048];
/** D9 and D10. */
const [CE, CSN] = [1, 2];
const RXC = 0x80;
/** Vitest reads an import through a proxy at each use, which costs more than the instruction. */
const { avrInstruction } = avr;

export interface Image {
  flash: Uint16Array;
  /** What the variables take. The stack has the rest. */
  staticBytes: number;
}

export function buildGateway(): Image {
  execFileSync('make', ['-C', join(ROOT, 'firmware', 'gateway')], { stdio: 'pipe' });
  const built = join(ROOT, 'firmware', 'build', 'gateway');
  const flash = new Uint8Array(32 * 1024);
  for (const [, address, data] of readFileSync(`${built}.hex`, 'ascii').matchAll(/^:..(....)00(\w+)\w\w/gm)) {
    flash.set(bytes(data!), parseInt(address!, 16));
  }
  const [, data, bss] = execFileSync('avr-size', [`${built}.elf`], { encoding: 'ascii' }).match(/\d+/g)!;
  return { flash: new Uint16Array(flash.buffer), staticBytes: Number(data) + Number(bss) };
}

export class Uno {
  readonly radio = new Nrf24(() => this.nowUs);
  /** What MISO reads while it is not connected. */
  looseMiso: (() => number) | undefined;
  ceConnected = true;
  onSerial: (byte: number) => void = () => {};
  /** The least room that there has been between the variables and the stack. */
  spareBytes = Infinity;
  #cpu!: avr.CPU;
  #usart!: avr.AVRUSART;
  #earlierCycles = 0;
  #input: number[] = [];

  constructor(private readonly image: Image) {
    this.restart();
  }

  get nowUs() {
    return (this.#earlierCycles + this.#cpu.cycles) / CYCLES_PER_US;
  }

  /** The reset button: the radio keeps its state. */
  restart() {
    this.#earlierCycles += this.#cpu?.cycles ?? 0;
    this.#input = [];
    this.radio.setCe(false);
    this.radio.setCsn(true);
    const cpu = (this.#cpu = new avr.CPU(this.image.flash, RAM_BYTES));
    const hertz = CYCLES_PER_US * 1e6;
    new avr.AVRTimer(cpu, avr.timer0Config);
    const port = new avr.AVRIOPort(cpu, avr.portBConfig);
    port.addListener((now, before) => {
      if (this.ceConnected && (now ^ before) & (1 << CE)) {
        this.radio.setCe(port.pinState(CE) === avr.PinState.High);
      }
      this.radio.setCsn(port.pinState(CSN) !== avr.PinState.Low);
    });
    const spi = new avr.AVRSPI(cpu, avr.spiConfig, hertz);
    spi.onByte = (byte) => {
      if (!spi.isMaster || spi.spiMode !== 0 || spi.dataOrder !== 'msbFirst') {
        throw new Error('Wrong SPI mode');
      }
      const driven = this.radio.exchange(byte);
      const answer = this.looseMiso?.() ?? driven;
      cpu.addClockEvent(() => spi.completeTransfer(answer), spi.transferCycles);
    };
    const usart = (this.#usart = new avr.AVRUSART(cpu, avr.usart0Config, hertz));
    usart.onByteTransmit = (byte) => {
      if (Math.abs(usart.baudRate / 115_200 - 1) > 0.025) throw new Error(`${usart.baudRate} baud`);
      this.onSerial(byte);
    };
    // avr8js forgets a received byte when UCSR0B is written. The chip does not.
    const { UCSRA, UCSRB } = avr.usart0Config;
    const writeControl = cpu.writeHooks[UCSRB]!;
    cpu.writeHooks[UCSRB] = (...access) => {
      const received = cpu.data[UCSRA]! & RXC;
      writeControl(...access);
      if (received) cpu.setInterruptFlag(usart['RXC']);
      return true;
    };
    usart.onRxComplete = () => this.#feed();
  }

  /** The bytes follow each other with no gap. Before the port is set up, they are lost. */
  write(data: Uint8Array) {
    if (!this.#usart.rxEnable) return;
    for (const byte of data) this.#input.push(byte);
    this.#feed();
  }

  run(ms: number) {
    const cpu = this.#cpu;
    let lowest = Infinity;
    for (const end = cpu.cycles + ms * 1000 * CYCLES_PER_US; cpu.cycles < end;) {
      avrInstruction(cpu);
      cpu.tick();
      // With interrupts off, a pointer that is far too low is only half written.
      if (cpu.interruptsEnabled || cpu.SP > RAM_START + this.image.staticBytes - 64) {
        lowest = Math.min(lowest, cpu.SP);
      }
    }
    this.spareBytes = Math.min(this.spareBytes, lowest + 1 - RAM_START - this.image.staticBytes);
  }

  #feed() {
    if (this.#input.length > 0 && !this.#usart.rxBusy) this.#usart.writeByte(this.#input.shift()!);
  }
}
