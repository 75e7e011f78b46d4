/** Reads what people type into a form, and collects an error for each field that is wrong. */
import { attempt } from '../codecs/core/error.js';
import { printable, shorten } from '../codecs/core/text.js';
import { CodecError, wpan } from '../codecs/index.js';

/** What a form comes to: the frames to send, or no frames and the errors by field name. */
export interface Composed {
  frames?: Uint8Array[];
  errors: Record<string, string>;
}

export class Form {
  readonly errors: Record<string, string> = {};

  get valid(): boolean {
    return Object.keys(this.errors).length === 0;
  }

  /** The value of `parse`, or nothing, with its error put at the field `name`. */
  read<T>(name: string, parse: () => T): T | undefined {
    const value = attempt(parse);
    if (!(value instanceof CodecError)) return value;
    this.errors[name] ??= value.message;
    return undefined;
  }

  /** Builds the frames if no field has an error. An error in building them goes to the field `name`. */
  finish(name: string, build: () => Uint8Array[]): Composed {
    return { frames: this.valid ? this.read(name, build) : undefined, errors: this.errors };
  }
}

export function inputError(message: string): CodecError {
  return new CodecError('input', 'BadInput', message);
}

function refuse(text: string, wanted: string): CodecError {
  return inputError(
    text.trim() === '' ? `Enter ${wanted}` : `"${printable(shorten(text.trim(), 24))}" is not ${wanted}`,
  );
}

/** Decimal, or hex after `0x`. */
export function parseNumber(text: string, min: number, max: number): number {
  const bare = text.trim().replace('−', '-');
  const value = /^(?:[-+]?\d+|0x[0-9a-f]+)$/i.test(bare) ? Number(bare) : NaN;
  if (value >= min && value <= max) return value;
  throw refuse(text, `a whole number from ${min} to ${max}`);
}

function hexDigits(text: string): string {
  const bare = text.trim().toLowerCase();
  return bare === 'broadcast' ? 'ffff' : bare.replace(/^0x|[\s:._-]/g, '');
}

/** Always hex, with or without `0x`, as PAN ids and addresses are written everywhere. */
export function parseHexNumber(text: string, digits: number): number {
  const bare = hexDigits(text);
  if (/^[0-9a-f]+$/.test(bare) && bare.length <= digits) return parseInt(bare, 16);
  throw refuse(text, `a hex number of up to ${digits} digits`);
}

export function parseExtendedAddress(text: string): bigint {
  const bare = hexDigits(text);
  if (/^[0-9a-f]{16}$/.test(bare)) return BigInt(`0x${bare}`);
  throw refuse(text, 'an extended address of 16 hex digits');
}

export function parseAddress(text: string): wpan.Address {
  const bare = hexDigits(text);
  if (/^[0-9a-f]{1,4}$/.test(bare)) return parseInt(bare, 16);
  if (/^[0-9a-f]{16}$/.test(bare)) return parseExtendedAddress(bare);
  throw refuse(text, 'an address: up to 4 hex digits for a short one, 16 for an extended one');
}

/** Nothing for an empty field. */
export function optional<T>(text: string, parse: (text: string) => T): T | undefined {
  return text.trim() === '' ? undefined : parse(text);
}

/** `securityBytes` are yet to be added. */
export function checkFitsAir(frame: Uint8Array, securityBytes = 0): Uint8Array {
  const over = frame.length + securityBytes + wpan.FOOTER_BYTES.fcs16 - wpan.MAX_PSDU_BYTES;
  if (over <= 0) return frame;
  throw inputError(
    `The frame is ${over} over the ${wpan.MAX_PSDU_BYTES} bytes that a radio sends, counting its FCS${securityBytes ? ' and its security' : ''}`,
  );
}
