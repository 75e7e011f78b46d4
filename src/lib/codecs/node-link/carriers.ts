/** How a message, which is one ST frame, is wrapped for each carrier. */
import { concatBytes } from '../core/bytes.js';
import { attempt } from '../core/error.js';
import * as commune from '../commune/index.js';
import type { Framing } from '../framing/index.js';
import { FrameSplitter } from '../st/index.js';

export const MAX_MESSAGE_BYTES = 1232;
export const CABLE_BAUD_RATE = 115_200;
export const COMMUNE_EVERYONE = 0xffff;

/** Two zeros come first, since a receiver in the midst of noise may take one as escaped. */
export const cable: Framing = {
  encode: (frame) => concatBytes([Uint8Array.of(0, 0), frame]),
  decoder: () => new FrameSplitter(MAX_MESSAGE_BYTES),
};

/** The commune id of a new node. */
export function defaultCommuneId(nodeId: string): number {
  const id = parseInt(nodeId.slice(-4), 16);
  return id === 0 || id === COMMUNE_EVERYONE ? 1 : id;
}

export function toCommuneFrames(txId: number, rxId: number, frame: Uint8Array): Uint8Array[] {
  return commune.encodeMessage(txId, rxId, frame).map(commune.encodeFrame);
}

/** The byte string in a commune message, if that is what it holds. */
export function fromCommuneMessage(message: commune.Message): Uint8Array | undefined {
  const item = attempt(() => commune.decodeMessage(message));
  return 'value' in item && item.value instanceof Uint8Array && item.value.length <= MAX_MESSAGE_BYTES
    ? item.value
    : undefined;
}

/** A commune id as a carrier address. */
export function communeAddress(id: number): string {
  return `commune:${id}`;
}

export function communeIdOf(address: string): number | undefined {
  const id = Number(/^commune:(\d{1,5})$/.exec(address)?.[1]);
  return id <= 0xffff ? id : undefined;
}
