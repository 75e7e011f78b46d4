import { type FilterError, problemOf } from '../lib/analysis/filter/error.js';
import { printable } from '../lib/codecs/core/text.js';

/** A fault of the command line or its surroundings. Like a CodecError, it has a `code` that names it. */
export class CommandError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export function usageError(message: string): CommandError {
  return new CommandError('Usage', `${message}. See framedeck --help`);
}

/** Node's own message without its code and system call. */
export function cannotRead(path: string, error: Error): CommandError {
  return new CommandError('CannotRead', `${path}: ${error.message.replace(/^\w+: |, \w+( '.*')?$/gs, '')}`);
}

/** Prints the error and makes the exit status 1. */
export function report({ code, message }: { code: string; message: string }, where?: string): void {
  process.stderr.write(`${printable(`framedeck: ${code}: ${where ? `${where}: ` : ''}${message}`)}\n`);
  process.exitCode = 1;
}

/** Adds the filter, with carets under the place. */
export function reportFilter(error: FilterError, text: string): void {
  const { before, marked, after } = problemOf(error, text);
  const carets = ' '.repeat([...before].length) + '^'.repeat([...marked].length || 1);
  report(error);
  process.stderr.write(`  ${before}${marked}${after}\n  ${carets}\n`);
}
