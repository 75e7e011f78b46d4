/** Hex dumps, whose offsets and text column must not be taken for bytes. */
import { CodecError } from './error.js';
import { printable, shorten } from './text.js';

/** An offset, then up to 16 bytes: singly (Wireshark, od, `hexdump -C`) or after a colon in pairs (xxd, tcpdump). */
const DUMP_LINE =
  /^(?:0x)?(0[0-9a-f]{3,7})(?:(:?\s+)((?:[0-9a-f]{2}(?: {1,2}|$)){1,16})|(:\s+)((?:[0-9a-f]{2,4} ?){1,8})|$)/i;

interface DumpLine {
  offset: number;
  digits: string;
  /** Whether more than one space parts the offset from the bytes. */
  setOff: boolean;
}

function readLine(line: string): DumpLine | undefined {
  const match = DUMP_LINE.exec(line);
  if (!match) return undefined;
  const digits = (match[3] ?? match[5] ?? '').replaceAll(' ', '');
  return { offset: parseInt(match[1]!, 16), digits, setOff: (match[2] ?? match[4]) !== ' ' };
}

/** The bytes of a dump as plain hex; nothing for any other text. */
export function dumpedHex(text: string): string | undefined {
  const lines = text
    .replaceAll('\u00a0', ' ')
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  const first = readLine(lines[0] ?? '');
  if (!first?.digits || first.offset % 8 !== 0) return undefined;
  if (!first.setOff && readLine(lines[1] ?? '')?.offset !== first.offset + first.digits.length / 2) {
    if (first.offset !== 0 || /\s\w{3}/.test(lines[0]!)) return undefined;
    throw new CodecError(
      'hex',
      'BadHex',
      'The zeros at the start may be an offset or bytes. Leave them out, or write them as 00 00',
    );
  }

  let hex = '';
  for (const line of lines) {
    const offset = first.offset + hex.length / 2;
    const read = readLine(line);
    if (read?.offset !== offset) {
      const fault =
        line === '*'
          ? 'leaves lines out; make it with -v'
          : `does not go on at offset 0x${offset.toString(16).padStart(4, '0')} in "${printable(shorten(line, 24))}"`;
      throw new CodecError('hex', 'BadHex', `This looks like a hex dump, but it ${fault}`);
    }
    hex += read.digits;
  }
  return hex;
}
