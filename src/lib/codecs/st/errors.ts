import { CodecError } from '../core/error.js';

export const ERROR_CODES = [
  'FrameTooShort',
  'FrameTooLarge',
  'MissingEndMarker',
  'InvalidVerb',
  'InvalidEscape',
  'PayloadError',
  'InvalidAddress',
  'AuthRequired',
  'AuthFailed',
  'InvalidAuthBlock',
  'InsufficientPrivileges',
  'InvalidSession',
  'UnknownHost',
] as const;

export function stError(code: (typeof ERROR_CODES)[number], message: string, offset = 0): CodecError {
  return new CodecError('st', code, message, offset);
}
