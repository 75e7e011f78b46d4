/** A provisioning sheet: a CSV with a row per node, read as spreadsheets save it. */
import { equalBytes } from '../../codecs/core/bytes.js';
import { CodecError, attempt } from '../../codecs/core/error.js';
import { hexNumber } from '../../codecs/core/hex.js';
import { encodeText, formatCount, printable } from '../../codecs/core/text.js';
import { isLabel, readLabel } from '../label.js';
import { badCell, eitherBase, isBareHex, mayBeHex, readNodeId, readValue } from './cells.js';
import { MAX_PROBLEMS, SheetError, type SheetProblem, problemAt, sheetError } from './error.js';
import { type Table, keyOf, letterOf, tableOf } from './table.js';
import { textOf } from './text.js';

export { SECRET_KEYS } from './cells.js';
export { SheetError, type SheetProblem } from './error.js';
export { MAX_SHEET_BYTES } from './text.js';

export const MAX_SHEET_ROWS = 10_000;
/** A node's 255 settings, its id and its code. */
const MAX_COLUMNS = 257;
const MAX_KEY_BYTES = 32;
const MAX_LABEL_BYTES = 48;
/** 255 bytes as `0x12, `, with room to spare. */
const MAX_CELL_CHARACTERS = 2000;

export interface SheetRow {
  /** As the spreadsheet numbers it. */
  row: number;
  /** 16 lower-case hex digits. */
  nodeId: string;
  setupCode?: Uint8Array;
  /** By lower-cased heading, which is a setting's key or its label. Empty cells are left out. */
  values: Record<string, string>;
}

export interface SheetColumn {
  key: string;
  letter: string;
}

export interface Sheet {
  /** The settings' columns, so neither `id` nor `code`. */
  columns: SheetColumn[];
  rows: SheetRow[];
  /** What was assumed, for the user to check. */
  notes: string[];
}

/** Throws a SheetError with every problem, up to a hundred. */
export function readSheet(input: Uint8Array | string): Sheet {
  const notes: string[] = [];
  const table = tableOf(textOf(input, notes));
  const columns = columnsOf(table);
  const lines = linesOf(table);
  const reader = new RowReader(columns, lines, notes);
  const rows: SheetRow[] = [];
  for (const line of lines) {
    rows.push(reader.read(line));
    if (reader.problems.length > MAX_PROBLEMS) {
      const message = `There are more problems from row ${line.row} on`;
      throw new SheetError([...reader.problems.slice(0, MAX_PROBLEMS), { message }]);
    }
  }
  if (reader.problems.length > 0) throw new SheetError(reader.problems);
  return { columns: columns.filter(isSetting), rows, notes };
}

interface Line {
  row: number;
  cells: string[];
}

function isSetting({ key }: SheetColumn): boolean {
  return !['', 'id', 'code'].includes(key);
}

function columnsOf({ headerRow, keys }: Table): SheetColumn[] {
  const width = keys.findLastIndex(Boolean) + 1;
  if (width > MAX_COLUMNS) throw sheetError(`A sheet has at most ${MAX_COLUMNS} columns, not ${width}`);
  const columns = keys.slice(0, width).map((key, i) => ({ key, letter: letterOf(i) }));
  const problems = columns.flatMap(({ key, letter }, i) => {
    const at = (fault: string): SheetProblem[] => [problemAt(headerRow, { key: '', letter }, fault)];
    // Only a label is likely to have a space, or a letter from outside ASCII.
    const [kind, most] = /^[!-~]*$/.test(key) ? ['key', MAX_KEY_BYTES] : ['label', MAX_LABEL_BYTES];
    if (encodeText(key).length > most) return at(`A setting's ${kind} has at most ${most} bytes`);
    if (key in Object.prototype || printable(key) !== key) {
      return at(`"${printable(key)}" cannot be a setting's key`);
    }
    const first = keys.indexOf(key);
    return key && first < i ? at(`"${key}" already heads column ${letterOf(first)}`) : [];
  });
  if (problems.length > 0) throw new SheetError(problems.slice(0, MAX_PROBLEMS));
  return columns;
}

function linesOf(table: Table): Line[] {
  const lines: Line[] = [];
  const { keys, headerRow } = table;
  const idAt = keys.indexOf('id');
  table.eachRow((row, cells) => {
    // Two lists that were pasted one under the other bring the header twice.
    if (keyOf(cells[idAt] ?? '') === 'id' && keys.every((key, i) => keyOf(cells[i] ?? '') === key)) return;
    if (lines.push({ row, cells }) > MAX_SHEET_ROWS) {
      throw sheetError(`A sheet has at most ${formatCount(MAX_SHEET_ROWS)} nodes`);
    }
  });
  if (lines.length === 0) throw sheetError(`There are no nodes under the header in row ${headerRow}`);
  return lines;
}

/** Reads rows in order. What a cell means can hang on the rest of its column. */
class RowReader {
  readonly problems: SheetProblem[] = [];
  readonly #rowOfId = new Map<string, number>();
  #panNoted = false;
  /** Whether an id that looks like a number has come through whole, which shows that the column is text. */
  readonly #idsAreText: boolean;
  readonly #pansAreHex: boolean;

  constructor(
    readonly columns: SheetColumn[],
    lines: Line[],
    readonly notes: string[],
  ) {
    const cellsOf = (key: string): string[] => {
      const at = this.#indexOf(key);
      return lines.map(({ cells }) => cells[at] ?? '');
    };
    this.#idsAreText = cellsOf('id').some((id) => /^(?:0\d{15}|\d{15}[1-9])$/.test(id));
    this.#pansAreHex = cellsOf('radio.pan').some(isBareHex);
  }

  read({ row, cells }: Line): SheetRow {
    const cell = <T>(at: number, read: (text: string) => T): T | undefined => {
      const text = cells[at] ?? '';
      const value =
        text.length > MAX_CELL_CHARACTERS
          ? badCell('The cell is too long for any setting')
          : attempt(() => read(text));
      if (!(value instanceof CodecError)) return value;
      this.problems.push(
        problemAt(row, this.columns[at] ?? { key: '', letter: letterOf(at) }, value.message),
      );
      return undefined;
    };
    const [idAt, codeAt] = [this.#indexOf('id'), this.#indexOf('code')];
    const typed = cells[codeAt] ? cell(codeAt, readLabel) : undefined;
    const node = cell(idAt, (text) => this.#identify(row, text, typed));
    const values: SheetRow['values'] = {};
    this.columns.forEach((column, at) => {
      const value = cells[at] && isSetting(column) && cell(at, (text) => this.#value(row, column, text));
      if (value) values[column.key] = value;
    });
    // Left of the first heading stand row numbers and ticks. Further right, a value has most likely slipped.
    const first = this.columns.findIndex(({ key }) => key);
    const stray = cells.findIndex((text, at) => text && at > first && !this.columns[at]?.key);
    if (stray >= 0) {
      const fault = 'This value has no heading. If it is part of the cell before it, put that cell in quotes';
      this.problems.push(problemAt(row, { key: '', letter: letterOf(stray) }, fault));
    }
    return { row, nodeId: '', ...node, values };
  }

  #indexOf(key: string): number {
    return this.columns.findIndex((column) => column.key === key);
  }

  /** A scanned label gives both id and code, in either column. */
  #identify(
    row: number,
    text: string,
    typed?: ReturnType<typeof readLabel>,
  ): Pick<SheetRow, 'nodeId' | 'setupCode'> {
    const label = isLabel(text) ? readLabel(text) : undefined;
    const nodeId = label?.nodeId ?? readNodeId(text || (typed?.nodeId ?? ''));
    if (typed?.nodeId && typed.nodeId !== nodeId) {
      throw badCell(`The label in the code column is that of another node, ${typed.nodeId}`);
    }
    if (label && typed && !equalBytes(label.code, typed.code)) {
      throw badCell('This label and the code column give different setup codes');
    }
    if (/^[1-9]\d{14}0$/.test(text) && !this.#idsAreText && !typed?.nodeId) {
      throw badCell(
        `A spreadsheet keeps 15 digits of a number, so the last 0 may stand for another digit. If the id is right, write 0x${text}`,
      );
    }
    const earlier = this.#rowOfId.get(nodeId);
    if (earlier) throw badCell(`The id ${nodeId} is repeated: it is already in row ${earlier}`);
    this.#rowOfId.set(nodeId, row);
    const setupCode = (label ?? typed)?.code;
    return setupCode ? { nodeId, setupCode } : { nodeId };
  }

  #value(row: number, column: SheetColumn, text: string): string {
    const value = readValue(column.key, text);
    if (column.key !== 'radio.pan' || !mayBeHex(text)) return value;
    if (this.#pansAreHex) throw eitherBase(text);
    if (!this.#panNoted) {
      const note = `${text} was read as decimal, which is PAN ${hexNumber(Number(text), 4)}. For hex, write 0x${text}`;
      this.notes.push(problemAt(row, column, note).message);
      this.#panNoted = true;
    }
    return value;
  }
}
