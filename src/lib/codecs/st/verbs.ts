/** ST's opcodes are the ASCII control characters, less NUL and ESC. */

/** Never sent. */
export const VERSION = 1;

// prettier-ignore
export const VERB = {
  SCAN: 0x01, FORMAT: 0x02, SEARCH: 0x03, END_STREAM: 0x04, PING: 0x05, OK: 0x06, ALERT: 0x07, BACK: 0x08,
  CONTEXT: 0x09, NEXT: 0x0a, STATS: 0x0b, CLEAR: 0x0c, COMPLETE: 0x0d, AUTH_START: 0x0e, AUTH_END: 0x0f, AUDIO: 0x10,
  PERMIT: 0x11, DENY: 0x12, ELEVATE: 0x13, AUDIT: 0x14, ERROR: 0x15, SUBSCRIBE: 0x16, UNSUBSCRIBE: 0x17, CANCEL: 0x18,
  M8_WAVE: 0x19, REMEMBER: 0x1a, RECALL: 0x1c, FORGET: 0x1d, SESSION: 0x1e, USER: 0x1f,
} as const;

export const VERB_NAMES: Readonly<Record<number, string>> = Object.fromEntries(
  Object.entries(VERB).map(([name, verb]) => [verb, name]),
);

/** 0 none, 1 session, 2 FIDO, 3 FIDO with a PIN. */
export type Level = 0 | 1 | 2 | 3;

const { SCAN, FORMAT, SEARCH, PING, CONTEXT, STATS, AUDIO, M8_WAVE, REMEMBER, RECALL, FORGET } = VERB;
const OPEN: readonly number[] = [
  SCAN,
  FORMAT,
  SEARCH,
  PING,
  CONTEXT,
  STATS,
  AUDIO,
  M8_WAVE,
  REMEMBER,
  RECALL,
  FORGET,
];
const HIGHEST: readonly number[] = [VERB.PERMIT, VERB.DENY, VERB.AUDIT];
const FLAGGED: readonly number[] = [
  FORMAT,
  VERB.CLEAR,
  VERB.PERMIT,
  VERB.DENY,
  VERB.ELEVATE,
  REMEMBER,
  FORGET,
];

/** The level that a Smart Tree daemon demands. The node link has a table of its own. */
export function levelOf(verb: number): Level {
  if (OPEN.includes(verb)) return 0;
  if (HIGHEST.includes(verb)) return 3;
  return verb === VERB.ELEVATE ? 2 : 1;
}

/** A flag that ST defines beside the level, and at odds with it. The daemon goes by the level. */
export function requiresAuth(verb: number): boolean {
  return FLAGGED.includes(verb);
}
