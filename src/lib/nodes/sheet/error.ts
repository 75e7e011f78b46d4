export interface SheetProblem {
  row?: number;
  /** Its letter, as a spreadsheet shows it. */
  column?: string;
  /** A whole sentence, with the row and column. It never holds a secret. */
  message: string;
}

export const MAX_PROBLEMS = 100;

export class SheetError extends Error {
  override readonly name: string = 'SheetError';
  readonly code: string = 'BadSheet';

  constructor(readonly problems: SheetProblem[]) {
    super(problems.map(({ message }) => message).join('\n'));
  }
}

/** For a fault of the file as a whole. */
export function sheetError(message: string): SheetError {
  return new SheetError([{ message }]);
}

export function problemAt(row: number, column: { key: string; letter: string }, fault: string): SheetProblem {
  const { key, letter } = column;
  return { row, column: letter, message: `Row ${row}, column ${letter}${key && ` (${key})`}: ${fault}` };
}
