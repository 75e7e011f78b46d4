import type { PortInfo } from './usb-ids.js';
import { UsbPort } from './usb-port.js';

export interface PortOptions {
  baudRate: number;
  flowControl: 'none' | 'hardware';
  /** These three default to 8N1. */
  dataBits?: 7 | 8;
  parity?: 'none' | 'even' | 'odd';
  stopBits?: 1 | 2;
}

export interface Signals {
  dataTerminalReady?: boolean;
  requestToSend?: boolean;
  break?: boolean;
}

/** The part of Web Serial's `SerialPort` that is needed, so that a real one is a Port as it is. */
export interface Port {
  readonly readable: ReadableStream<Uint8Array> | null;
  readonly writable: WritableStream<Uint8Array> | null;
  open(options: PortOptions & { bufferSize?: number }): Promise<void>;
  close(): Promise<void>;
  getInfo(): PortInfo;
  setSignals(signals: Signals): Promise<void>;
  forget?(): Promise<void>;
}

export type AnyPort = Port | UsbPort;

/** Web Serial or WebUSB. */
export type Bus = 'serial' | 'usb';

export function busOf(port: AnyPort): Bus {
  return port instanceof UsbPort ? 'usb' : 'serial';
}

/** The ports that may be opened. A device that is plugged in again is a new Port. */
export interface PortSource {
  list(): Promise<AnyPort[]>;
  /** `listener` is called when the list may have changed. */
  watch(listener: () => void): void;
}

export function joinSources(...sources: PortSource[]): PortSource {
  return {
    list: async () => (await Promise.all(sources.map((source) => source.list()))).flat(),
    watch: (listener) => sources.forEach((source) => source.watch(listener)),
  };
}
