/** Framedeck's own files are JSON objects that name their `format` and `version`. */
import { CodecError } from './error.js';
import { decodeText, decodeTextFile, printable } from './text.js';

export interface DocumentKind {
  format: string;
  /** The latest that this program reads. */
  version: number;
  /** For messages, as in "This is not a back-up". */
  noun: string;
  maxBytes: number;
}

export function documentError(message: string): CodecError {
  return new CodecError('document', 'BadDocument', message);
}

/** Reads the file as an editor or a mail program may have saved it again. What its other members hold is for the caller to check. */
export async function readDocument(
  file: Blob,
  { format, version, noun, maxBytes }: DocumentKind,
): Promise<Record<string, unknown>> {
  if (file.size > maxBytes) {
    throw documentError(`This file is too large for a ${noun}: the limit is ${maxBytes >> 20} MiB`);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const text = decodeTextFile(bytes);
  if (!(text ?? decodeText(bytes)).includes(format)) throw documentError(`This is not a Framedeck ${noun}`);
  if (text === undefined) throw documentError(`This ${noun} is not in UTF-8. Save it again as that`);
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(text) as Record<string, unknown> | null;
  } catch (error) {
    throw documentError(
      `This ${noun} is cut short or damaged, and no longer JSON (${printable((error as Error).message)})`,
    );
  }
  if (parsed?.format !== format) throw documentError(`This is not a Framedeck ${noun}`);
  if (!Number.isInteger(parsed.version)) {
    throw documentError(`This ${noun} is damaged: its version is not a number`);
  }
  if (Number(parsed.version) > version) {
    throw documentError(`This ${noun} is from a newer Framedeck. Update, then try again`);
  }
  return parsed;
}

export function writeDocument({ format, version }: DocumentKind, members: object): Blob {
  return new Blob([`${JSON.stringify({ format, version, ...members }, null, 2)}\n`], {
    type: 'application/json',
  });
}
