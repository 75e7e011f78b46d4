/** Lumberjack frames made with Node's own Buffer and zlib, so that they do not pass through the code under test. */
import { deflateSync } from 'node:zlib';
import { joined, text } from './data.js';

export function u32(value: number) {
  const word = Buffer.alloc(4);
  word.writeUInt32BE(value);
  return word;
}

const sized = (body: Uint8Array | string) =>
  joined([u32(Buffer.byteLength(body)), typeof body === 'string' ? text(body) : body]);

export const W = (count: number) => joined([text('2W'), u32(count)]);
export const A = (seq: number) => joined([text('2A'), u32(seq)]);
export const J = (seq: number, payload: Uint8Array | string = '{}') =>
  joined([text('2J'), u32(seq), sized(payload)]);
export const D = (seq: number, ...strings: string[]) =>
  joined([text('2D'), u32(seq), u32(strings.length / 2), ...strings.map(sized)]);
export const rawC = (zlib: Uint8Array) => joined([text('2C'), sized(zlib)]);
export const C = (...frames: Uint8Array[]) => rawC(deflateSync(joined(frames), { level: 4 }));

/** A window of `count` events in one compressed frame. */
export const batch = (count: number, payload = '{}') =>
  joined([W(count), C(joined(Array.from({ length: count }, (_, i) => J(i + 1, payload))))]);

let packedBomb: Uint8Array | undefined;
/** One byte more than 64 MiB, in some 64 KiB. */
export const bomb = () => (packedBomb ??= C(new Uint8Array((64 << 20) + 1))).slice();
