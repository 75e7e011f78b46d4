/** From text to a header and the rows under it. */
import Papa from 'papaparse';
import { SheetError, sheetError } from './error.js';

const DELIMITERS = [',', ';', '\t'];
const MAX_ROWS_ABOVE_HEADER = 100;

/** Keys that are known whatever parts their words, by their letters alone. */
const KNOWN_KEYS = new Map([
  ['nodeid', 'id'],
  ['setupcode', 'code'],
  ...['radio.channel', 'radio.pan', 'radio.key', 'commune.id', 'thread.dataset'].map(
    (key) => [key.replace('.', ''), key] as const,
  ),
]);

export interface Table {
  headerRow: number;
  /** By column; empty where there is no heading. */
  keys: string[];
  /** Calls back for each row that holds something, with its number and its cells, tidied. */
  eachRow(visit: (row: number, cells: string[]) => void): void;
}

export function tableOf(whole: string): Table {
  // Excel obeys this line and does not show it, so it is no row.
  const [hint = '', hinted] = /^"?sep=(.)"?[,;\t]*\n/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const [header] = (hinted ? [hinted] : DELIMITERS)
    .flatMap((delimiter) => {
      const { data } = Papa.parse<string[]>(text, {
        delimiter,
        newline: '\n',
        preview: MAX_ROWS_ABOVE_HEADER,
      });
      const at = data.findIndex((cells) => cells.some((cell) => cell.length < 100 && keyOf(cell) === 'id'));
      return at < 0 ? [] : [{ delimiter, headerRow: at + 1, keys: data[at]!.map(keyOf) }];
    })
    .sort((a, b) => a.headerRow - b.headerRow || b.keys.length - a.keys.length);
  if (!header) {
    throw sheetError(
      text.trim() === ''
        ? 'The sheet is empty'
        : 'No column is headed "id". A sheet needs a header row such as id,code,name, parted by commas, semicolons or tabs',
    );
  }
  const { delimiter, headerRow, keys } = header;
  const eachRow: Table['eachRow'] = (visit) => {
    let row = 0;
    Papa.parse<string[]>(text, {
      delimiter,
      newline: '\n',
      step({ data, errors }) {
        if (++row <= headerRow) return;
        if (errors.length > 0) {
          const column = letterOf(
            Math.max(
              0,
              data.findIndex((cell) => /["\n]/.test(cell)),
            ),
          );
          const message = `Row ${row}, column ${column}: A quotation mark opens the cell and none ends it. Inside a quoted cell, write "" for "`;
          throw new SheetError([{ row, column, message }]);
        }
        const cells = data.map(tidy);
        if (cells.some(Boolean)) visit(row, cells);
      },
    });
  };
  return { headerRow, keys, eachRow };
}

export function keyOf(heading: string): string {
  const key = tidy(heading)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ ?\. ?/g, '.');
  return KNOWN_KEYS.get(key.replace(/[ ._-]/g, '')) ?? key;
}

/** A, B, ... Z, AA. */
export function letterOf(index: number): string {
  return (index < 26 ? '' : letterOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/** Without the space around it, and without what people add to keep a spreadsheet from reading a number or a formula. */
function tidy(cell: string): string {
  const bare = cell.replace(/[\u200b\u2060\ufeff]/g, '').trim();
  // After a space, the parser takes quotation marks for part of the value.
  const quoted = (cell.startsWith(' ') ? /^=?"(.*)"$/ : /^="(.*)"$/).exec(bare)?.[1];
  return quoted?.replaceAll('""', '"').trim() ?? bare.replace(/^'(?=[=+@-]|\d+$)/, '');
}
