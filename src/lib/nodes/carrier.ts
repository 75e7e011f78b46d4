/** The ways to a node. An address is text that names its carrier: `cable`, `commune:66` or `wpan:15/fd01/…`. */
import { attempt } from '../codecs/core/error.js';
import { commune, nodeLink } from '../codecs/index.js';

export interface Carrier {
  /** On the air, anyone can send, and a setting can cut the link. */
  readonly overAir: boolean;
  readonly everyone: string;
  reaches(address: string): boolean;
  /** Whether what comes from `from` can answer what was sent to `address`. */
  covers(address: string, from: string): boolean;
  /** Where a node with these settings listens, if they are enough to tell. */
  addressOf(nodeId: string, settings: ReadonlyMap<string, Uint8Array>): string | undefined;
  /** Of a carrier that is on one channel at a time. It sends and hears only while it is held there. */
  readonly tuner?: {
    /** The same for all addresses that can be reached together. */
    tuningOf(address: string): string;
    hold(address: string, task: () => Promise<void>): Promise<void>;
  };
  /** Sends one ST frame. */
  send(to: string, frame: Uint8Array): Promise<void>;
  /** Returns the way to stop. */
  listen(listener: (from: string, frame: Uint8Array) => void): () => void;
}

export interface Route {
  carrier: Carrier;
  address: string;
}

/** A device's frames in both directions. */
export interface Pipe {
  send(frames: Uint8Array[]): Promise<void>;
  listen(listener: (frame: Uint8Array) => void): () => void;
}

export const CABLE = 'cable';

/** Where a node is on the air while it is new, or after a reset. */
export function newNodeAddresses(nodeId: string): string[] {
  return [
    nodeLink.communeAddress(nodeLink.defaultCommuneId(nodeId)),
    nodeLink.radioAddress(nodeLink.newNodePlace(nodeId)),
  ];
}

export function cableCarrier(pipe: Pipe): Carrier {
  return {
    overAir: false,
    everyone: CABLE,
    reaches: (address) => address === CABLE,
    covers: () => true,
    addressOf: () => CABLE,
    send: (_, frame) => pipe.send([frame]),
    listen: (listener) => pipe.listen((frame) => listener(CABLE, frame)),
  };
}

export function communeCarrier(pipe: Pipe, ownId: number, nowMs: () => number): Carrier {
  const everyone = nodeLink.communeAddress(nodeLink.COMMUNE_EVERYONE);
  return {
    overAir: true,
    everyone,
    covers: (address, from) => address === from || address === everyone,
    reaches: (address) => nodeLink.communeIdOf(address) !== undefined,
    addressOf: (nodeId, settings) =>
      nodeLink.communeAddress(
        nodeLink.decodeInteger(settings.get('commune.id')) ?? nodeLink.defaultCommuneId(nodeId),
      ),
    send: (to, frame) => pipe.send(nodeLink.toCommuneFrames(ownId, nodeLink.communeIdOf(to)!, frame)),
    listen: (listener) => listenToCommune(pipe, [ownId], nowMs, listener),
  };
}

/** Hears the ST frames in the messages to any of these ids. Returns the way to stop. */
export function listenToCommune(
  pipe: Pipe,
  rxIds: readonly number[],
  nowMs: () => number,
  listener: (from: string, frame: Uint8Array) => void,
): () => void {
  const reassembler = new commune.Reassembler();
  return pipe.listen((bytes) => {
    const message = attempt(() => reassembler.push(commune.decodeFrame(bytes), nowMs()));
    if (!message || message instanceof Error || !rxIds.includes(message.rxId)) return;
    const frame = nodeLink.fromCommuneMessage(message);
    if (frame) listener(nodeLink.communeAddress(message.txId), frame);
  });
}
