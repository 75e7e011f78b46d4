/** From the text in a sheet or a profile to a node's values. */
import { equalBytes } from '../../codecs/core/bytes.js';
import { attempt } from '../../codecs/core/error.js';
import { encodeText, printable, shorten } from '../../codecs/core/text.js';
import { CodecError, nodeLink, parseHex } from '../../codecs/index.js';
import { describeValue, faultOf } from '../../codecs/node-link/settings.js';
import type { Snapshot } from '../store.js';

const { TYPE } = nodeLink;

/** Not a node's setting, but what a board with the OpenThread CLI is given. */
export const THREAD_DATASET = 'thread.dataset';

const SWITCH: Readonly<Record<string, number>> = {
  on: 1,
  yes: 1,
  true: 1,
  1: 1,
  off: 0,
  no: 0,
  false: 0,
  0: 0,
};

export interface Wanted {
  /** In lower case. */
  key: string;
  text: string;
  /** Where it was written, for a person: "Row 4, column C". */
  origin: string;
  /** Whether the profile keeps it in the vault. A sheet's value does not have this. */
  secret?: boolean;
  /** It is digits alone, and other cells of its column are hex without `0x`. */
  mayBeHex?: boolean;
  /** Why it cannot go to the setting that its heading names. */
  fault?: string;
}

export function isFromSheet({ secret }: Wanted): boolean {
  return secret === undefined;
}

export function settingFor(settings: readonly nodeLink.Setting[], key: string): nodeLink.Setting | undefined {
  return (
    settings.find((setting) => setting.key === key) ??
    settings.find((setting) => setting.key.toLowerCase() === key)
  );
}

function bytesOf(setting: nodeLink.Setting, text: string): Uint8Array | string {
  const { type, extra } = setting;
  const word = text.trim().toLowerCase();
  if (type === TYPE.text) return encodeText(text);
  if (type === TYPE.bool) {
    return Object.hasOwn(SWITCH, word) ? Uint8Array.of(SWITCH[word]!) : 'This takes on or off';
  }
  if (type === TYPE.choice) {
    const choices = nodeLink.choicesOf(setting);
    const index = choices.findIndex((choice) => choice.trim().toLowerCase() === word);
    return index >= 0
      ? Uint8Array.of(index)
      : `This takes one of ${printable(shorten(choices.join(', '), 80))}`;
  }
  if (type !== TYPE.integer) {
    const bytes = attempt(() => parseHex(text));
    return bytes instanceof CodecError ? 'This takes bytes in hex' : bytes;
  }
  // A spreadsheet may give a whole number a ".0" or ",00". Three zeros might be thousands.
  const bare = (extra && word.endsWith(extra.toLowerCase()) ? word.slice(0, -extra.length) : word)
    .trim()
    .replace(/[.,]00?$/, '');
  const number = /^(?:[-+]?\d+|0x[\da-f]+)$/.test(bare) ? Number(bare) : NaN;
  return (number | 0) === number ? nodeLink.encodeInteger(number) : new Uint8Array(0);
}

/** The value, or why the setting cannot take it. The reason never quotes the text, which may be a secret. */
export function parseValue(setting: nodeLink.Setting, text: string): Uint8Array | string {
  const value = bytesOf(setting, text);
  return typeof value === 'string' ? value : (faultOf(setting, value) ?? value);
}

/** A value that a node gives back is in its stored settings, the log and the report, where no secret may be. */
export function disclosureOf(
  setting: nodeLink.Setting,
  { secret }: Pick<Wanted, 'secret'>,
): string | undefined {
  return secret && !nodeLink.hasFlag(setting, 'secret')
    ? 'The node does not keep this setting secret, so the log and the report would show it'
    : undefined;
}

export interface Comparison {
  wanted: Wanted;
  /** A secret that is set is `unknown`, since it cannot be read back. */
  verdict: 'same' | 'differs' | 'unknown' | 'impossible';
  setting?: nodeLink.Setting;
  /** Present unless it is the same, or impossible. */
  change?: nodeLink.Change;
  /** The node's value in words, or what makes it impossible. */
  found: string;
}

export function compare({ settings, values }: Snapshot, wanted: readonly Wanted[]): Comparison[] {
  return wanted.flatMap((each): Comparison | [] => {
    if (each.fault) return { wanted: each, verdict: 'impossible', found: each.fault };
    const setting = settingFor(settings, each.key);
    if (!setting) {
      return each.key === THREAD_DATASET
        ? []
        : { wanted: each, verdict: 'impossible', found: 'The node has no such setting' };
    }
    const present = values[settings.indexOf(setting)]!;
    const known = { wanted: each, setting, found: printable(describeValue(setting, present)) };
    const disclosure = disclosureOf(setting, each);
    if (disclosure) return { ...known, verdict: 'impossible', found: disclosure };
    const [value, isSecret] = [bytesOf(setting, each.text), nodeLink.hasFlag(setting, 'secret')];
    if (typeof value !== 'string' && !isSecret && equalBytes(value, present)) {
      return { ...known, verdict: 'same' };
    }
    const fault = typeof value === 'string' ? value : faultOf(setting, value);
    if (fault) return { ...known, verdict: 'impossible', found: fault };
    return {
      ...known,
      verdict: isSecret && present[0] ? 'unknown' : 'differs',
      change: { key: setting.key, value: value as Uint8Array },
    };
  });
}

export function describeFault({ origin, key }: Wanted, fault: string): string {
  return `${origin} (${printable(shorten(key, 40))}): ${fault}`;
}
