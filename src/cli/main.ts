import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { FIELD_TABLE } from '../lib/analysis/views/fields.js';
import { CodecError } from '../lib/codecs/index.js';
import { decode } from './decode.js';
import { CommandError, report, usageError } from './errors.js';

const DEFAULT_PORT = 15154;
const HELP = `Framedeck: a control console for low-power radio networks.

  framedeck [--port N]                       Serve the app on http://localhost:${DEFAULT_PORT}
  framedeck decode FILE [options]            Print a line per frame of a pcap, pcapng, .psd, .dcf or .gz file; - is standard input
  framedeck decode --as PROTOCOL --hex HEX   Print a JSON line per frame of wpan, commune, st, varta, redwire, lumberjack or resp
  framedeck fields                           List the names that -e and -Y take
  framedeck plan FILE [--show-secrets]       Check a provisioning sheet (CSV) and print its rows as JSON; - is standard input

Options of decode:
  -Y FILTER       Print only the frames that match, as in Wireshark: -Y 'wpan.src16 in {1, 2}'
  -e FIELD        Print this field, as tshark -T fields does. Repeat it for more columns
  --json          Print a JSON object per frame
  --footer KIND   What ends a MAC frame where the input does not say: none, fcs16, fcs32 or cc24xx
  --length-byte   Each MAC frame has the PHY's length byte before it
  --key KEY       Try this key, or Thread dataset, as a MAC, Thread and Zigbee key. It can be repeated, as can:
  --context N=PREFIX         A 6LoWPAN context
  --address SHORT=EXTENDED   Whose short address this is
  --key-sequence N           A Thread key sequence

On a pipe, decode prints each frame as it comes. A key that is learnt later does not open a frame that is already printed.

Bad input gives exit status 1, with the error's name and cause on standard error.`;

const PACKAGE_ROOT = new URL('../../', import.meta.url);

export async function main(args: string[]): Promise<void> {
  // A reader such as `head` may leave before the output ends.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') report({ code: 'CannotWrite', message: error.message });
    process.exit();
  });
  try {
    await run(args);
  } catch (error) {
    if (error instanceof CodecError || error instanceof CommandError) report(error);
    else if (isArgumentError(error)) report(usageError(error.message.split(/\.?\n|\. /, 1)[0]!));
    else throw error;
  }
}

async function run(args: string[]): Promise<void> {
  const [command = '', ...rest] = args;
  if (command === 'help' || args.includes('--help') || args.includes('-h')) return console.log(HELP);
  if (command === '--version') return console.log(version());
  if (command === 'decode') return decode(rest);
  if (command === 'plan') return (await import('./plan.js')).plan(rest);
  if (command === 'fields') return FIELD_TABLE.forEach(({ name, label }) => console.log(`${name}\t${label}`));
  if (/^[^-]/.test(command)) throw usageError(`There is no command "${command}"`);

  const { port = String(DEFAULT_PORT) } = parseArgs({ args, options: { port: { type: 'string' } } }).values;
  if (!/^\d{1,5}$/.test(port) || Number(port) > 0xffff) {
    throw usageError(`--port takes a number up to 65535, not "${port}"`);
  }
  const { serve } = await import('./serve.js');
  const site = await serve(fileURLToPath(new URL('build', PACKAGE_ROOT)), Number(port));
  console.log(
    `Framedeck is at ${site.url}\nOpen it in Chrome or Edge. After the first visit it works without this server.`,
  );
}

function version(): string {
  return (JSON.parse(readFileSync(new URL('package.json', PACKAGE_ROOT), 'utf8')) as { version: string })
    .version;
}

function isArgumentError(error: unknown): error is Error {
  return error instanceof Error && 'code' in error && String(error.code).startsWith('ERR_PARSE_ARGS');
}
