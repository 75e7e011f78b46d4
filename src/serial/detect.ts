/** Finds out what is on a port and at which baud rate, since USB ids seldom tell either. */
import { NO_BYTES } from '../lib/codecs/core/bytes.js';
import { decodeText } from '../lib/codecs/core/text.js';
import type { nodeLink } from '../lib/codecs/index.js';
import { GATEWAY_BAUD_RATE, type GatewayFraming } from './drivers/gateway.js';
import {
  LAUNCHPAD_USB_ID,
  SNIFFER_PROBES,
  type SnifferDriver,
  isSniffer,
} from './drivers/sniffers/probes.js';
import { showsShell } from './drivers/thread-cli/cli-lines.js';
import { DeviceError } from './errors.js';
import {
  BOARD_PROBES,
  FLASH_RCP,
  FOREIGN_PROBES,
  GATEWAY_PROBE,
  NODE_PROBE,
  SPINEL_PROBE,
  recogniseBoard,
  recogniseNode,
  recogniseForeign,
  recogniseGateway,
  recogniseGatewayStatus,
  recogniseSpinel,
  withoutKeys,
} from './firmware.js';
import type { Line } from './line.js';
import type { Port, PortOptions } from './ports/port.js';
import { usbIdOf } from './ports/usb-ids.js';
import { RateOpener } from './rate-opener.js';
import { sleep } from './timing.js';

export const RCP_BAUD_RATES: readonly number[] = [460_800, 115_200, 921_600, 1_000_000, 230_400];

/** Opening the port may reboot the stick, so the likely rates get time for that. */
const LIKELY_RATES: readonly number[] = RCP_BAUD_RATES.slice(0, 2);
const TICK_MS = 25;
const TICKS = {
  likely: 90,
  unlikely: 24,
  glance: 5,
  probeEvery: 10,
  nodeProbeAt: 5,
  gatewayProbeAt: 7,
  boardProbeEvery: 4,
  foreignFrom: 32,
  foreignEvery: 3,
  /** The sniffers that nothing points to are asked once the others have had their turn. */
  tiFrom: 13,
  /** Z-Stack takes this question for the start of a long packet, which would swallow its own. */
  sensniffFrom: 44,
  nordicAfterShell: 18,
} as const;
const EXAMINED_BYTES = 4096;
const SHOWN_BYTES = 64;

/** By USB id: boards whose firmware may talk on another port than this one. */
const OTHER_PORTS: Readonly<Record<string, string>> = {
  [LAUNCHPAD_USB_ID]: 'A LaunchPad has two serial ports, and only one answers: try the other.',
  '303a:1001':
    'This is the ESP32’s own USB socket, where the stock RCP firmware is silent. Use the socket marked UART, or build ot_rcp to talk over USB.',
};

export interface Search {
  /** Rates that get a moment before the others: those of a likely sniffer, which answers at once. */
  glances: readonly number[];
  baudRates: readonly number[];
  /** Rates that are tried when all else has failed. */
  lastResorts: readonly number[];
  flowControl: PortOptions['flowControl'];
  /** The drivers that may be found. */
  wanted: readonly Found['driver'][];
  /** The sniffer to ask for first. */
  likely?: SnifferDriver;
  /** Ask only for what is wanted, and leave the control lines be: for a device that may not be the one that is wanted. */
  gentle: boolean;
  signal: AbortSignal;
  onBaudRate(baudRate: number): void;
  /** Gets the last bytes of a device that is not recognised yet, whenever it has sent more. */
  onHeard?: (bytes: Uint8Array) => void;
}

/** The line is open, and still holds all that the device has sent on it. */
export type Found = { line: Line } & (
  | { driver: 'rcp' }
  | { driver: SnifferDriver }
  | { driver: 'thread' }
  | { driver: 'commune'; framing: GatewayFraming }
  | { driver: 'node'; context: nodeLink.Context }
);

export async function detect(port: Port, search: Search): Promise<Found> {
  const { baudRates, flowControl } = search;
  const opener = new RateOpener(port, flowControl);
  let heard = NO_BYTES;
  const tryRate = async (baudRate: number, ticks: number, reset = false): Promise<Found | undefined> => {
    search.signal.throwIfAborted();
    search.onBaudRate(baudRate);
    const line = await opener.open(baudRate);
    if (!line) return undefined;
    let found: Found | undefined;
    try {
      if (!reset || (await pulseReset(line))) found = await probe(line, ticks, search);
      if (line.held.length > 0 && (heard.length === 0 || LIKELY_RATES.includes(baudRate))) {
        heard = withoutKeys(line.held.subarray(-EXAMINED_BYTES)).slice(-SHOWN_BYTES);
      }
      return found;
    } finally {
      if (!found) await line.close();
    }
  };

  const ticksAt = (baudRate: number): number =>
    baudRate === baudRates[0] || LIKELY_RATES.includes(baudRate) ? TICKS.likely : TICKS.unlikely;

  let found: Found | undefined;
  for (const baudRate of search.glances) found ??= await tryRate(baudRate, TICKS.glance);
  for (const baudRate of baudRates) found ??= await tryRate(baudRate, ticksAt(baudRate));
  if (found) return found;
  opener.checkOpened();
  // The port may only have been busy for a moment.
  for (const baudRate of opener.refused) found ??= await tryRate(baudRate, ticksAt(baudRate));
  // Some boards start in their bootloader, which is silent.
  const mayReset = heard.length === 0 && !search.gentle && flowControl === 'none';
  const resetRate = baudRates.find((baudRate) => !opener.refused.includes(baudRate));
  if (mayReset && resetRate) found ??= await tryRate(resetRate, TICKS.likely, true);
  for (const baudRate of search.lastResorts) found ??= await tryRate(baudRate, TICKS.unlikely);
  if (found) return found;
  const rates = baudRates.length === 1 ? `${baudRates[0]} baud` : 'any usual baud rate';
  const message =
    heard.length === 0
      ? `Nothing answered at ${rates}`
      : 'The device talks, but not as a radio or a node does';
  const untried = opener.refused.filter((baudRate) => baudRates.includes(baudRate));
  const advice = [
    OTHER_PORTS[usbIdOf(port.getInfo())],
    untried.length > 0 &&
      `The port did not open at ${untried.join(' or ')} baud, which its adapter may lack.`,
    search.wanted.includes('rcp') && `Is it an 802.15.4 radio? ${FLASH_RCP}`,
  ].filter(Boolean);
  throw new DeviceError('NoAnswer', message, { advice: advice.join(' ') || undefined, heard });
}

/** The tick from which a sniffer is asked for at this rate, if it is at all. */
function firstAskFor(
  driver: SnifferDriver,
  baudRate: number,
  { likely, baudRates }: Search,
  shellSince?: number,
): number | undefined {
  // Words go only to something that waits for them, and has not answered as a Thread board.
  if (driver === 'nordic') return driver === likely ? 0 : shellSince && shellSince + TICKS.nordicAfterShell;
  if (baudRates.length > 1 && !SNIFFER_PROBES[driver].baudRates.includes(baudRate)) return undefined;
  if (driver === likely) return 0;
  return driver === 'ti' ? TICKS.tiFrom : TICKS.sensniffFrom;
}

async function probe(line: Line, ticks: number, search: Search): Promise<Found | undefined> {
  const { wanted, gentle, signal, onHeard } = search;
  const sniffers = wanted.filter(isSniffer);
  const asked = new Set<SnifferDriver>();
  const greets = wanted.includes('commune') && line.options.baudRate === GATEWAY_BAUD_RATE;
  let examined = 0;
  let shellSince = wanted.every((driver) => driver === 'thread') ? 0 : undefined;
  for (let tick = 0; tick < ticks; tick++) {
    // A write that fails shows as silence, or as the end of the line.
    for (const driver of sniffers) {
      const { question } = SNIFFER_PROBES[driver];
      const since = tick - (firstAskFor(driver, line.options.baudRate, search, shellSince) ?? Infinity);
      if (!question || since < 0 || since % TICKS.probeEvery !== 0) continue;
      asked.add(driver);
      line.write(question).catch(() => {});
    }
    const foreign = gentle ? undefined : FOREIGN_PROBES[(tick - TICKS.foreignFrom) / TICKS.foreignEvery];
    if (wanted.includes('rcp') && tick % TICKS.probeEvery === 0) line.write(SPINEL_PROBE).catch(() => {});
    if (wanted.includes('node') && tick % TICKS.probeEvery === (wanted.length > 1 ? TICKS.nodeProbeAt : 0)) {
      line.write(NODE_PROBE).catch(() => {});
    }
    if (greets && tick % TICKS.probeEvery === TICKS.gatewayProbeAt) line.write(GATEWAY_PROBE).catch(() => {});
    if (foreign) line.write(foreign).catch(() => {});
    if (shellSince !== undefined) {
      const ask = BOARD_PROBES[((tick - shellSince) / TICKS.boardProbeEvery) % BOARD_PROBES.length];
      if (ask) line.write(ask).catch(() => {});
    }
    await sleep(TICK_MS, signal);
    signal.throwIfAborted();
    if (line.ending?.cause === 'lost') throw new DeviceError('Closed', 'The device was unplugged');
    // Errors without end are what a wrong baud rate looks like.
    if (line.ending) return undefined;
    if (line.held.length === examined) continue;

    examined = line.held.length;
    const heard = line.held.subarray(-EXAMINED_BYTES);
    if (wanted.includes('rcp') && recogniseSpinel(heard)) return { line, driver: 'rcp' };
    const context = wanted.includes('node') && recogniseNode(heard);
    if (context) return { line, driver: 'node', context };
    if (greets && recogniseGatewayStatus(heard)) return { line, driver: 'commune', framing: 'cobs' };
    const sniffer = sniffers.find((driver) => SNIFFER_PROBES[driver].recognise(heard, asked.has(driver)));
    if (sniffer) return { line, driver: sniffer };
    const framing = wanted.includes('commune') && recogniseGateway(heard);
    if (framing) return { line, driver: 'commune', framing };
    onHeard?.(withoutKeys(heard).slice(-SHOWN_BYTES));
    if (!wanted.includes('thread')) continue;
    if (recogniseBoard(heard)) return { line, driver: 'thread' };
    if (showsShell(decodeText(heard))) shellSince ??= tick + 1;
  }
  const foreign = recogniseForeign(line.held.subarray(-EXAMINED_BYTES));
  if (foreign) throw foreign;
  return undefined;
}

/** Restarts a TI or ESP board into its application. Both lines change in one call: other orders start the bootloader. */
async function pulseReset(line: Line): Promise<boolean> {
  for (const requestToSend of [false, true, false]) {
    if (!(await line.setSignals({ dataTerminalReady: false, requestToSend }))) return false;
    await sleep(150);
  }
  return line.setSignals({ dataTerminalReady: true, requestToSend: true });
}
