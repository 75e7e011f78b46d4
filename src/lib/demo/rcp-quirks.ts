/** How real RCP firmware departs from an ideal radio, after OpenThread's source and the makers' radio drivers. */
import { wpan } from '../codecs/index.js';
import type { Addresses } from './air.js';

export interface RcpQuirks {
  /** A change of promiscuous mode waits for the next explicit receive, transmit or scan. */
  defersMode?: boolean;
  /** In promiscuous mode it sends once, and reports success without waiting for an ack. */
  sniffsWithoutAckWait?: boolean;
  acksWhileSniffing?: boolean;
  dropsAcks?: boolean;
  /** A frame that asks for an ack is passed up only if this radio acked it. */
  dropsUnacked?: boolean;
  scansOnlyAsleep?: boolean;
}

/** By the platform, which is the second part of the version string. */
const QUIRKS: Readonly<Record<string, RcpQuirks>> = {
  esp32c6: { defersMode: true, sniffsWithoutAckWait: true },
  esp32h2: { defersMode: true, sniffsWithoutAckWait: true },
  CC13XX_CC26XX: { dropsAcks: true, dropsUnacked: true },
  CC2652: { dropsAcks: true, scansOnlyAsleep: true },
  NRF52840: { acksWhileSniffing: true },
  Zephyr: { acksWhileSniffing: true },
};

export function quirksOf(version: string): RcpQuirks {
  return QUIRKS[version.split('; ')[1] ?? ''] ?? {};
}

const [NO_ADDRESS, RESERVED, SHORT, EXTENDED] = [0, 1, 2, 3];

interface Control {
  isAck: boolean;
  security: boolean;
  ackRequest: boolean;
  panCompression: boolean;
  noSequence: boolean;
  dstMode: number;
  is2015: boolean;
  srcMode: number;
}

/** OpenThread reads these bits alike in every type and version of frame. In a frame of one byte, it reads on into the FCS. */
export function controlOf(frame: Uint8Array): Control {
  const [low = 0, high = 0] = frame.length > 1 ? frame : wpan.appendFcs(frame);
  return {
    isAck: (low & 7) === 2,
    security: (low & 0x08) !== 0,
    ackRequest: (low & 0x20) !== 0,
    panCompression: (low & 0x40) !== 0,
    noSequence: (high & 1) !== 0,
    dstMode: (high >> 2) & 3,
    is2015: ((high >> 4) & 3) === 2,
    srcMode: high >> 6,
  };
}

/** Once a frame with "header updated" has been sent, `sub_mac.cpp` asserts that it can find the security header. */
export function hangsAfterSending(frame: Uint8Array): boolean {
  const { security, dstMode, srcMode } = controlOf(frame);
  return security && (frame.length < 2 || dstMode === RESERVED || srcMode === RESERVED);
}

/** To make an ack, `mac_frame.cpp` asserts that the frame has a sequence number. */
export function hangsOnAcking(frame: Uint8Array, own: Addresses): boolean {
  const { isAck, ackRequest, noSequence, panCompression, dstMode, is2015, srcMode } = controlOf(frame);
  if (isAck || !ackRequest || !noSequence) return false;
  const hasPan = is2015
    ? !(panCompression && dstMode === EXTENDED && srcMode === EXTENDED)
    : dstMode !== NO_ADDRESS;
  const buffer = new Uint8Array(wpan.MAX_PSDU_BYTES);
  buffer.set(wpan.appendFcs(frame));
  const view = new DataView(buffer.buffer);
  if (hasPan && ![own.pan, wpan.BROADCAST].includes(view.getUint16(2, true))) return false;
  if (dstMode < SHORT) return !is2015;
  const at = hasPan ? 4 : 2;
  const dst = dstMode === SHORT ? view.getUint16(at, true) : view.getBigUint64(at, true);
  if (dst === wpan.BROADCAST) return !is2015;
  return (dst === own.shortAddress || dst === own.extendedAddress) && (!is2015 || srcMode >= SHORT);
}
