import { printable, shorten } from '../../codecs/core/text.js';

/** A stretch of a filter's text, in UTF-16 units. It is empty where something is missing. */
export interface Span {
  start: number;
  end: number;
}

export type FilterErrorCode =
  'BadSyntax' | 'BadValue' | 'UnknownField' | 'WrongType' | 'Unsupported' | 'TooLong';

/** A FilterError as plain data, with the text around its place cut to fit a line. */
export interface FilterProblem extends Span {
  message: string;
  before: string;
  marked: string;
  after: string;
}

const CONTEXT_CHARACTERS = 48;

export function problemOf({ message, start, end }: FilterError, text: string): FilterProblem {
  const from = Math.max(0, start - CONTEXT_CHARACTERS);
  const shown = (part: string): string => printable(part.replace(/\s/g, ' '));
  return {
    message,
    start,
    end,
    before: (from > 0 ? '…' : '') + shown(text.slice(from, start)),
    marked: shown(shorten(text.slice(start, end), CONTEXT_CHARACTERS)),
    after: shown(shorten(text.slice(end), CONTEXT_CHARACTERS)),
  };
}

/** Why a text is no filter, and where. */
export class FilterError extends Error implements Span {
  override readonly name: string = 'FilterError';
  readonly start: number;
  readonly end: number;

  constructor(
    readonly code: FilterErrorCode,
    message: string,
    { start, end }: Span,
  ) {
    super(message);
    this.start = start;
    this.end = end;
  }
}
