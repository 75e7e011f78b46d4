/** Which setting a sheet's heading means: the one with that key, or else the one with that label. Each node has its own. */
import { attempt } from '../../codecs/core/error.js';
import { printable, shorten } from '../../codecs/core/text.js';
import { CodecError, type nodeLink } from '../../codecs/index.js';
import { FIXED_KEYS, SECRET_KEYS, eitherBase, readValue } from '../sheet/cells.js';
import type { Sheet } from '../sheet/index.js';
import { likelyMeant } from '../sheet/spelling.js';
import { keyOf } from '../sheet/table.js';
import type { Host } from '../store.js';
import type { Profile } from './profile.js';
import { THREAD_DATASET, type Wanted, isFromSheet, settingFor } from './values.js';

type Settings = readonly nodeLink.Setting[];

/** A long sheet asks for the same labels in every row. */
const labels = new WeakMap<Settings, string[]>();

function labelled(settings: Settings, heading: string): nodeLink.Setting[] {
  if (!labels.has(settings)) {
    labels.set(
      settings,
      settings.map(({ label }) => keyOf(label)),
    );
  }
  const headings = labels.get(settings)!;
  return heading === THREAD_DATASET ? [] : settings.filter((_, i) => headings[i] === heading);
}

/** A value that stands under a label, as if it stood under that setting's key. Any other stays as it is. */
export function underItsKey(wanted: Wanted, settings: Settings): Wanted {
  if (!isFromSheet(wanted) || settingFor(settings, wanted.key)) return wanted;
  const keys = labelled(settings, wanted.key).map(({ key }) => key.toLowerCase());
  const [key] = keys;
  if (key === undefined) return wanted;
  if (keys.length > 1) {
    const choice = printable(shorten(keys.join(' or '), 80));
    return { ...wanted, fault: `Several settings have this label. Head the column ${choice}` };
  }
  const text =
    key === 'radio.pan' && wanted.mayBeHex
      ? eitherBase(wanted.text)
      : attempt(() => readValue(key, wanted.text));
  return text instanceof CodecError ? { ...wanted, key, fault: text.message } : { ...wanted, key, text };
}

/** One description for each kind of known node. Two firmwares of a model may differ. */
export function kindsOf(hosts: readonly Host[]): Settings[] {
  const kinds = hosts.flatMap(({ model, snapshot }) =>
    snapshot
      ? [[[model, ...snapshot.settings.map(({ key }) => key)].join(), snapshot.settings] as const]
      : [],
  );
  return [...new Map(kinds).values()];
}

/**
 * Warns of each heading, and each key of the profile, that nodes are likely to lack. With no node known, that is one
 * which looks like a slip for a key with a fixed meaning; `unchecked` then has the others.
 */
export function checkHeadings(
  { columns, rows }: Sheet,
  hosts: readonly Host[] = [],
  profile?: Profile,
): { warnings: string[]; unchecked: string[] } {
  const kinds = [...kindsOf(hosts), ...(profile?.settings ? [profile.settings] : [])];
  const own = new Map(hosts.map(({ nodeId, snapshot }) => [nodeId, snapshot?.settings]));
  const words = new Set([
    ...kinds.flat().flatMap(({ key, label }) => [key, label].map(keyOf)),
    ...FIXED_KEYS,
  ]);
  const subjects = [
    ...columns.map(({ key, letter }) => ({
      key,
      place: `Column ${letter}`,
      users: rows.filter(({ values }) => Object.hasOwn(values, key)),
      isIn: (settings: Settings) => Boolean(settingFor(settings, key) ?? labelled(settings, key)[0]),
    })),
    ...(profile?.entries ?? []).map(({ key }) => ({
      key,
      place: 'The profile',
      users: rows,
      isIn: (settings: Settings) => Boolean(settingFor(settings, key)),
    })),
  ];

  const [warnings, unchecked] = [[] as string[], new Set<string>()];
  for (const { key, place, users, isIn } of subjects) {
    if (users.length === 0 || key === THREAD_DATASET) continue;
    const name = printable(shorten(key, 48));
    const warn = (finding: string): void =>
      void warnings.push(
        `${place}: ${finding} A node without that setting fails, and gets none of its values.`,
      );
    if (kinds.some(isIn)) {
      const lacking = users.find(({ nodeId }) => own.get(nodeId) && !isIn(own.get(nodeId)!));
      if (lacking) warn(`The node of row ${lacking.row} had no setting "${name}" when it was last read.`);
      continue;
    }
    const meant = likelyMeant(key, words);
    const question = meant ? ` Did you mean "${printable(meant)}"?` : '';
    if (kinds.length > 0) warn(`No known node has a setting "${name}".${question}`);
    else if (meant) warn(`"${name}" is not a known setting.${question}`);
    else if (!SECRET_KEYS.includes(key)) unchecked.add(name);
  }
  return { warnings, unchecked: [...unchecked] };
}
