/** `framedeck/codecs`: bytes to values and back, with no I/O, clock or DOM. Exports are added, never taken away. */
export * as capture from './capture/index.js';
export * as cbor from './cbor/index.js';
export * as coap from './coap/index.js';
export * as commune from './commune/index.js';
export * as framing from './framing/index.js';
export * as gateway from './gateway/index.js';
export * as ipv6 from './ipv6/index.js';
export * as lowpan from './lowpan/index.js';
export * as lumberjack from './lumberjack/index.js';
export * as nodeLink from './node-link/index.js';
export * as redwire from './redwire/index.js';
export * as resp from './resp/index.js';
export * as sniffers from './sniffers/index.js';
export * as spinel from './spinel/index.js';
export * as st from './st/index.js';
export * as thread from './thread/index.js';
export * as varta from './varta/index.js';
export * as wpan from './wpan/index.js';
export * as zigbee from './zigbee/index.js';

export { CodecError, FatalStreamError } from './core/error.js';
export type { Field, FieldType, FieldValue, Trace } from './core/field.js';
export { parseHex, toHex } from './core/hex.js';
export type { Span } from './core/reader.js';
export { type StreamDecoder, drain } from './core/stream.js';
