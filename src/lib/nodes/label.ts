/** What a label's QR code holds: `FD1:`, the node id in upper-case hex, `:`, and the setup code's 28 characters. */
import { CodecError, attempt } from '../codecs/core/error.js';
import { formatSetupCode, parseSetupCode } from './setup-code.js';

/** A scanner may put the symbology's name first. It presses the keys of a US keyboard, so `:` may come out as anything. */
const SCANNED = /^(?:.Q\d)?FD1([^\dA-Z])([\dA-F]{16})\1(.*)$/iu;

export function labelText(nodeId: string, code: Uint8Array): string {
  return `FD1:${nodeId.toUpperCase()}:${formatSetupCode(code).replaceAll('-', '')}`;
}

export function isLabel(text: string): boolean {
  return SCANNED.test(text.trim());
}

/** A setup code as it is typed, or a whole label as a scanner types it. */
export function readLabel(text: string): { code: Uint8Array; nodeId?: string } {
  const [, colon, nodeId, code = ''] = SCANNED.exec(text.trim()) ?? [];
  if (!nodeId) return parseSetupCode(text);
  const read = attempt(() => parseSetupCode(`FD1:${nodeId}:${code}`));
  if (!(read instanceof CodecError)) return read;
  if (colon === ':') throw read;
  // Many of the layouts that move the colon also swap Y and Z.
  return parseSetupCode(
    `FD1:${nodeId}:${code.replace(/[yz]/gi, (letter) => (/y/i.test(letter) ? 'Z' : 'Y'))}`,
  );
}
