import { printable } from '../codecs/core/text.js';
import type { LogEntry } from './store.js';

/** A spreadsheet that expects semicolons starts a cell at each, inside the quotation marks too. */
const BEFORE_FORMULA = /(?:^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

/** Quoted, on one line, and with an apostrophe before anything that a spreadsheet would run as a formula. */
export function csvCell(text: string): string {
  return `"${printable(text).replace(BEFORE_FORMULA, "$&'").replaceAll('"', '""')}"`;
}

/** UTF-8 with a mark, which Excel needs. */
export function csvFile(rows: readonly string[][]): Blob {
  return new Blob(['\ufeff', ...rows.map((row) => `${row.map(csvCell).join(',')}\r\n`)], {
    type: 'text/csv',
  });
}

/** The colons keep a spreadsheet from reading an id as a number. */
export function idCell(nodeId: string): string {
  return nodeId.replace(/..(?!$)/g, '$&:');
}

export function logAsCsv(entries: readonly LogEntry[]): Blob {
  const rows = entries.map(({ timeMs, nodeId, nodeName, operator, action, outcome, detail = '' }) => [
    new Date(timeMs).toISOString(),
    idCell(nodeId),
    ...[nodeName, operator, action, outcome, detail],
  ]);
  return csvFile([['time', 'node', 'name', 'operator', 'action', 'outcome', 'detail'], ...rows]);
}
