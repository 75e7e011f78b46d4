/** An nRF24 address as people write it: `FDECK`, or its bytes in the same order. */
import { attempt } from '../codecs/core/error.js';
import { decodeText, encodeText } from '../codecs/core/text.js';
import { CodecError, gateway, parseHex, toHex } from '../codecs/index.js';
import { inputError } from './input.js';

const AS_TEXT = /^[!-~]{5}$/;

export function parseNrf24Address(text: string): Uint8Array {
  const bare = text.trim();
  if (AS_TEXT.test(bare)) return encodeText(bare);
  const bytes = attempt(() => parseHex(bare));
  if (!(bytes instanceof CodecError) && bytes.length === gateway.ADDRESS_BYTES) return bytes;
  throw inputError('Enter 5 ASCII characters, or 5 bytes in hex');
}

export function formatNrf24Address(address: Uint8Array): string {
  const text = decodeText(address);
  return AS_TEXT.test(text) ? text : toHex(address, ' ');
}
