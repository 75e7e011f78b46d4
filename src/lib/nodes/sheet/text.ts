/** From a saved file to its text. */
import { decodeText, decodeTextFile } from '../../codecs/core/text.js';
import { sheetError } from './error.js';

export const MAX_SHEET_BYTES = 4 << 20;

/** How the files begin that people give in place of a CSV. */
const OTHER_FORMATS: [start: string, name: string][] = [
  ['PK\x03\x04', 'a workbook (.xlsx, .ods or .numbers) or a zip file'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook (.xls)'],
  ['%PDF-', 'a PDF'],
  ['{\\rtf', 'rich text'],
];

/** What other scripts' code pages look like as Windows-1252: whole words of accents and signs, or bytes that it lacks. */
const NOT_WESTERN = /[\xa1-\xff]{4}|[\x80-\x9f]/;

/** Lines end in LF, whatever they ended in. */
export function textOf(input: Uint8Array | string, notes: string[]): string {
  if (input.length > MAX_SHEET_BYTES) throw sheetError(`A sheet has at most ${MAX_SHEET_BYTES >> 20} MiB`);
  const text = typeof input === 'string' ? input : decode(input, notes);
  if (text.includes('\0')) throw sheetError('This is not text. Save the sheet as CSV');
  // DOS ends a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text)
    .replace(/^\ufeff+/, '')
    .replace(/\r{0,2}\n|\r/g, '\n');
}

function decode(bytes: Uint8Array, notes: string[]): string {
  const head = String.fromCharCode(...bytes.subarray(0, 8));
  const other = OTHER_FORMATS.find(([start]) => head.startsWith(start));
  if (other) throw sheetError(`This is ${other[1]}. Save the sheet as CSV, or copy its cells and paste them`);
  const text = decodeTextFile(bytes);
  if (text !== undefined) return text;
  // Text in a code page hardly ever forms a UTF-8 sequence, so a file with more of those than strays is damaged UTF-8.
  const lossy = decodeText(bytes);
  const strays = lossy.split('\ufffd').length - 1;
  if (lossy.startsWith('\ufeff') || lossy.replace(/\p{ASCII}+/gu, '').length >= 2 * strays) {
    const line = lineAt(lossy, lossy.indexOf('\ufffd'));
    throw sheetError(
      `The file is UTF-8, but a character in line ${line} is not. Type that again, and save as CSV UTF-8`,
    );
  }
  // Without `stream`, some releases of Node decode Latin-1, which lacks € and the curly quotes.
  const western = new TextDecoder('windows-1252').decode(bytes, { stream: true });
  const foreign = western.search(NOT_WESTERN);
  if (foreign >= 0) {
    throw sheetError(
      `The file is not Unicode, and line ${lineAt(western, foreign)} is not Windows-1252 either. Save it as CSV UTF-8`,
    );
  }
  notes.push(
    'The file is not Unicode, and was read as Windows-1252. If letters look wrong, save it as CSV UTF-8',
  );
  return western;
}

function lineAt(text: string, at: number): number {
  return text.slice(0, at).split(/\r?\n|\r/).length;
}
