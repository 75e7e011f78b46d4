/** What a Smart Tree daemon lets a session do. */
import { equalBytes } from '../core/bytes.js';
import type { AuthBlock } from './auth.js';
import { stError } from './errors.js';
import { type Level, VERB_NAMES, levelOf } from './verbs.js';

export interface SecurityContext {
  readonly sessionId: Uint8Array;
  readonly level: Level;
  /** 32 bytes. */
  readonly user?: Uint8Array;
}

export function permits(context: SecurityContext, verb: number): boolean {
  return levelOf(verb) <= context.level;
}

/** A level that is not higher changes nothing. */
export function elevate(context: SecurityContext, level: Level, user?: Uint8Array): SecurityContext {
  return level > context.level ? { ...context, level, user: user ?? context.user } : context;
}

/**
 * Throws unless a request may go ahead: `AuthRequired`, `InvalidSession`, `AuthFailed` for a block that claims more
 * than its session has, or `InsufficientPrivileges`. It checks no signature.
 */
export function authorize(
  context: SecurityContext,
  { verb, path, block }: { verb: number; path?: string; block?: AuthBlock },
): void {
  const needed = Math.max(levelOf(verb), pathLevel(path ?? ''));
  const what = `${VERB_NAMES[verb]} needs level ${needed}`;
  if (needed === 0) return;
  if (!block) throw stError('AuthRequired', `${what}, and has no auth block`);
  if (!equalBytes(block.sessionId, context.sessionId)) {
    throw stError('InvalidSession', 'The auth block is of another session');
  }
  if (block.level > context.level) {
    throw stError('AuthFailed', `The session has level ${context.level}, not ${block.level}`);
  }
  if (block.level < needed) throw stError('InsufficientPrivileges', `${what}, not ${block.level}`);
}

const PROTECTED: readonly string[] = ['~/.claude/', '~/.config/', '~/.ssh/', '~/.gnupg/', '/etc/'];
const SENSITIVE: readonly string[] = ['/.claude/', '/.ssh/', '/.gnupg/'];

export function isProtectedPath(path: string): boolean {
  return PROTECTED.some((part) => path.includes(part));
}

export function pathLevel(path: string): Level {
  if (SENSITIVE.some((part) => path.includes(part))) return 2;
  if (path.startsWith('/etc/')) return 3;
  return isProtectedPath(path) ? 1 : 0;
}
