/** From a closed port to a running driver. */
import { type capture, gateway, nodeLink } from '../lib/codecs/index.js';
import { CableNode } from './drivers/cable-node.js';
import { RCP_BAUD_RATES, type Found, detect } from './detect.js';
import type { Driver, DriverHost } from './drivers/driver.js';
import { GATEWAY_BAUD_RATE, Gateway, type GatewayFraming } from './drivers/gateway.js';
import type { Radio, RadioInfo, RadioSettings } from './drivers/radio.js';
import { RcpRadio } from './drivers/rcp/rcp-radio.js';
import { NordicSniffer } from './drivers/sniffers/nordic-sniffer.js';
import {
  SNIFFER_DRIVERS,
  SNIFFER_PROBES,
  type SnifferDriver,
  TI_FAST_BAUD_RATE,
  isSniffer,
} from './drivers/sniffers/probes.js';
import { Sensniff } from './drivers/sniffers/sensniff.js';
import { TiSniffer } from './drivers/sniffers/ti-sniffer.js';
import { BOARD_BAUD_RATE, ThreadBoard } from './drivers/thread-cli/thread-board.js';
import { startUsbRadio } from './drivers/usb/start.js';
import { Line } from './line.js';
import type { AnyPort, Port, PortOptions } from './ports/port.js';
import { usbIdOf } from './ports/usb-ids.js';
import { UsbPort } from './ports/usb-port.js';

/** How to open a port. Stored by USB id. */
export interface PortSettings {
  driver: 'auto' | 'rcp' | 'commune' | 'node' | 'thread' | SnifferDriver;
  /** Absent: find it, or for a gateway, a node or a Thread board, 115200. */
  baudRate?: number;
  flowControl: PortOptions['flowControl'];
  framing: GatewayFraming;
  /** This console's commune id, through a gateway. Two consoles need two. */
  communeId: number;
  /** For Framedeck's own gateway. Absent: the node link's defaults. */
  tuning?: gateway.Tuning;
  /** For TI's sniffer. Absent: the one that its board and version are known to have. */
  phyIndex?: number;
  /** The rate that worked last, which is tried first. */
  lastBaudRate?: number;
}

export const DEFAULT_PORT_SETTINGS: PortSettings = {
  driver: 'auto',
  flowControl: 'none',
  framing: 'cobs',
  communeId: 0,
};

const ALL_DRIVERS: readonly Found['driver'][] = ['rcp', 'node', 'commune', 'thread', ...SNIFFER_DRIVERS];

const USUAL_BAUD_RATES: Partial<Record<PortSettings['driver'], number>> = {
  node: nodeLink.CABLE_BAUD_RATE,
  thread: BOARD_BAUD_RATE,
};

/** `found` is the driver to ask for after a replug. A WebUSB radio has neither it nor a baud rate. */
export type Attachment = { baudRate?: number; found?: Found['driver'] } & (
  | { protocol: 'wpan'; driver: Radio }
  | { protocol: 'commune'; driver: Gateway }
  | { protocol: 'st'; driver: CableNode }
  | { protocol: 'thread-cli'; driver: ThreadBoard }
  | { protocol: 'terminal'; driver: Driver }
);

export type FrameProtocol = capture.Unwrapped['protocol'];

/** Takes a serial port as it is, in place of a driver. It is started again when the port is plugged in again. */
export interface LineUser {
  options: PortOptions;
  start(line: Line, hostFor: (protocol: FrameProtocol) => DriverHost): Driver;
}

export interface AttachOptions {
  settings: PortSettings;
  user?: LineUser;
  /** See `Search.gentle`. */
  gentle: boolean;
  signal: AbortSignal;
  hostFor: (protocol: FrameProtocol) => DriverHost;
  chooseRadioSettings: (info: RadioInfo) => Promise<RadioSettings>;
  onBaudRate: (baudRate: number) => void;
  onHeard?: (bytes: Uint8Array) => void;
  /** A gateway or a Thread board has told something new of itself. */
  onStatus: () => void;
}

/** If this fails or is aborted, the port is closed again. */
export async function attach(port: AnyPort, options: AttachOptions): Promise<Attachment> {
  if (port instanceof UsbPort) return { protocol: 'wpan', driver: await startUsbRadio(port, options) };
  const { signal, user } = options;
  if (user) {
    const driver = user.start(await Line.open(port, user.options, { writesMuch: true }), options.hostFor);
    return { protocol: 'terminal', driver, baudRate: user.options.baudRate };
  }
  const found = await find(port, options);
  const { line } = found;
  const { baudRate } = line.options;
  const abort = (): void => void line.close();
  signal.addEventListener('abort', abort);
  try {
    signal.throwIfAborted();
    return { ...(await start(found, options)), baudRate, found: found.driver };
  } catch (error) {
    await line.close();
    throw error;
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

async function start(found: Found, options: AttachOptions): Promise<Attachment> {
  const { line } = found;
  const { settings, onStatus, chooseRadioSettings: choose } = options;
  const radio = (driver: Radio): Attachment => ({ protocol: 'wpan', driver });
  switch (found.driver) {
    case 'node':
      return { protocol: 'st', driver: new CableNode(line, found.context, options.hostFor('st')) };
    case 'thread':
      return { protocol: 'thread-cli', driver: await ThreadBoard.start(line, onStatus) };
    case 'commune': {
      const tuning = settings.tuning ?? gateway.DEFAULT_TUNING;
      const driver = new Gateway(line, found.framing, options.hostFor('commune'), { tuning, onStatus });
      return { protocol: 'commune', driver };
    }
    case 'rcp':
      return radio(await RcpRadio.start(line, options.hostFor('wpan'), choose));
    case 'nordic':
      return radio(await NordicSniffer.start(line, options.hostFor('wpan'), choose));
    case 'sensniff':
      return radio(await Sensniff.start(line, options.hostFor('wpan'), choose));
    case 'sensniff-legacy':
      return radio(await Sensniff.startLegacy(line, options.hostFor('wpan'), choose));
    case 'ti':
      return radio(await TiSniffer.start(line, options.hostFor('wpan'), choose, settings.phyIndex));
  }
}

async function find(
  port: Port,
  { settings, gentle, signal, onBaudRate, onHeard }: AttachOptions,
): Promise<Found> {
  const { driver, baudRate, lastBaudRate, flowControl, framing } = settings;
  if (driver === 'commune') {
    return {
      line: await Line.open(port, { baudRate: baudRate ?? GATEWAY_BAUD_RATE, flowControl }),
      driver,
      framing,
    };
  }
  if (driver === 'sensniff-legacy') {
    const usual = SNIFFER_PROBES[driver].baudRates[0]!;
    return { line: await Line.open(port, { baudRate: baudRate ?? usual, flowControl }), driver };
  }
  const usbId = usbIdOf(port.getInfo());
  const wanted = driver === 'auto' ? ALL_DRIVERS : [driver];
  const likely = wanted
    .filter(isSniffer)
    .find((one) => one === driver || SNIFFER_PROBES[one].usbId === usbId);
  const only = baudRate ?? USUAL_BAUD_RATES[driver];
  const usual = isSniffer(driver) ? SNIFFER_PROBES[driver].baudRates : RCP_BAUD_RATES;
  const baudRates = only ? [only] : [...new Set([lastBaudRate ?? usual[0]!, ...usual])];
  return detect(port, {
    glances: likely && !only && !lastBaudRate ? SNIFFER_PROBES[likely].baudRates : [],
    baudRates,
    lastResorts:
      driver === 'auto' && !only && !baudRates.includes(TI_FAST_BAUD_RATE) ? [TI_FAST_BAUD_RATE] : [],
    flowControl,
    wanted,
    likely,
    gentle,
    signal,
    onBaudRate,
    onHeard,
  });
}
