/** A named set of settings. Its values are text, as in a sheet, so that it fits any node that has those keys. */
import { equalBytes } from '../../codecs/core/bytes.js';
import { attempt } from '../../codecs/core/error.js';
import { printable, shorten } from '../../codecs/core/text.js';
import { CodecError, nodeLink } from '../../codecs/index.js';
import { formatValue } from '../../codecs/node-link/settings.js';
import { readValue } from '../sheet/cells.js';
import type { Snapshot } from '../store.js';
import { type Wanted, parseValue } from './values.js';

export interface ProfileEntry {
  key: string;
  /** Empty for a secret, which is in the vault. */
  text: string;
  secret: boolean;
}

export interface Profile {
  name: string;
  entries: ProfileEntry[];
  /** As the node that it was taken from describes them, so that values can be checked with no node at hand. */
  settings?: nodeLink.Setting[];
}

/** What makes one node's values its own. */
export interface Placeholders {
  /** Its place in the sheet, from 1. */
  n: number;
  nodeId: string;
}

const PLACEHOLDER = /\{([a-z][^{}]{0,20})\}/gi;

/** What the names of all of a profile's secrets start with, and those of no other's. */
export const profileSecretPrefix = (profile: string): string => `profile/[${JSON.stringify(profile)},`;

export const profileSecretName = (profile: string, key: string): string =>
  `${profileSecretPrefix(profile)}${JSON.stringify(key)}]`;

/** `{n}`, `{n+100}`, `{n:3}` with leading zeros; `{id}`, `{id:4}` for its last digits. Throws for any other. */
export function fillIn(template: string, { n, nodeId }: Placeholders): string {
  return template.replace(PLACEHOLDER, (whole, inside: string) => {
    const [, name, offset = '0', width = '0'] =
      /^(n|id(?![-+]))([-+]\d{1,9})?(?::(\d{1,2}))?$/.exec(inside.toLowerCase().replaceAll(' ', '')) ?? [];
    if (name === 'id') return nodeId.slice(-Number(width));
    if (name === 'n') return String(n + Number(offset)).padStart(Number(width), '0');
    throw new CodecError(
      'profile',
      'BadPlaceholder',
      `${printable(whole)} is not {n}, {n+100}, {n:3}, {id} or {id:4}`,
    );
  });
}

/** Keys with a fixed meaning are read as in a sheet. What fails here is refused, with its reason, by the check. */
function inOneSpelling(key: string, text: string): string {
  const spelt = attempt(() => readValue(key, text));
  return spelt instanceof CodecError ? text : spelt;
}

export function wantedBy(
  profile: Profile,
  placeholders: Placeholders,
  secrets: ReadonlyMap<string, string>,
): Wanted[] {
  const origin = `Profile “${printable(shorten(profile.name, 40))}”`;
  return profile.entries.map(({ key, text, secret }) => ({
    key,
    origin,
    secret,
    text: inOneSpelling(key, secret ? (secrets.get(key) ?? '') : fillIn(text, placeholders)),
  }));
}

/** Whether this text can be shown in a field, and would as a profile's value give these very bytes back. */
function standsFor(text: string, setting: nodeLink.Setting, value: Uint8Array): boolean {
  if (text === '' || printable(text) !== text || text.search(PLACEHOLDER) >= 0) return false;
  const parsed = parseValue(setting, text.trim());
  return typeof parsed !== 'string' && equalBytes(parsed, value);
}

/** What can be written and is the same for many nodes. A secret that is set gets an entry, to be typed in. */
export function profileFrom({ settings, values }: Snapshot): Profile {
  const entries = settings.flatMap((setting, i): ProfileEntry | [] => {
    const [key, secret] = [setting.key.toLowerCase(), nodeLink.hasFlag(setting, 'secret')];
    if (!nodeLink.isWritable(setting) || key === 'commune.id' || (secret && !values[i]![0])) return [];
    const text = secret ? '' : formatValue(setting, values[i]!);
    if (printable(key) !== key || (!secret && !standsFor(text, setting, values[i]!))) return [];
    if (key !== 'name' || secret) return { key, text, secret };
    return { key, secret, text: text.replace(/(?:\d+|(?<=\D))$/, (digits) => (digits ? '{n}' : ' {n}')) };
  });
  return { name: '', entries, settings };
}
