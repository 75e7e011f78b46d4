import { createReadStream } from 'node:fs';
import { parseArgs } from 'node:util';
import { printable } from '../lib/codecs/core/text.js';
import { checkHeadings } from '../lib/nodes/provision/headings.js';
import { formatSetupCode } from '../lib/nodes/setup-code.js';
import {
  MAX_SHEET_BYTES,
  SECRET_KEYS,
  SheetError,
  type SheetRow,
  readSheet,
} from '../lib/nodes/sheet/index.js';
import { cannotRead, report, usageError } from './errors.js';

const MASK = '(hidden)';
/** With the label that our own nodes give `radio.key`. */
const SECRET_HEADINGS = [...SECRET_KEYS, 'network key'];

export async function plan(args: string[]): Promise<void> {
  const options = { 'show-secrets': { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const [path] = positionals;
  if (path === undefined || positionals.length > 1) throw usageError('plan takes one file');
  try {
    const sheet = readSheet(await read(path));
    const { rows, notes } = sheet;
    const lines = rows.map((row) => `  ${printable(jsonOf(row, values['show-secrets'] ?? false))}`);
    console.log(`[\n${lines.join(',\n')}\n]`);
    for (const note of notes) console.error(`Note: ${note}`);
    for (const warning of checkHeadings(sheet).warnings) console.error(`Warning: ${warning}`);
  } catch (error) {
    if (!(error instanceof SheetError)) throw error;
    for (const { message } of error.problems) report({ code: error.code, message }, path === '-' ? '' : path);
  }
}

/** Stops once it has enough for the sheet to be refused as too large. */
async function read(path: string): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of (path === '-'
      ? process.stdin
      : createReadStream(path)) as AsyncIterable<Uint8Array>) {
      chunks.push(chunk);
      if ((size += chunk.length) > MAX_SHEET_BYTES) break;
    }
  } catch (error) {
    throw cannotRead(path, error as Error);
  }
  return Buffer.concat(chunks);
}

function jsonOf({ nodeId, setupCode, values }: SheetRow, showSecrets: boolean): string {
  const flat = { id: nodeId, code: setupCode && formatSetupCode(setupCode), ...values };
  return JSON.stringify(flat, (key, value: unknown) =>
    value && !showSecrets && SECRET_HEADINGS.includes(key) ? MASK : value,
  );
}
