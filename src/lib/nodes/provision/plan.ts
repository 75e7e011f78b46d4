/** A sheet and a profile, checked and joined into what each node is to be given. */
import { attempt } from '../../codecs/core/error.js';
import { printable, shorten } from '../../codecs/core/text.js';
import { CodecError, type nodeLink, toHex } from '../../codecs/index.js';
import { readValue } from '../sheet/cells.js';
import { SECRET_KEYS, type Sheet } from '../sheet/index.js';
import type { Host } from '../store.js';
import { type Profile, wantedBy } from './profile.js';
import { type Wanted, describeFault, disclosureOf, parseValue, settingFor } from './values.js';

const MAX_PROBLEMS = 50;

/** It may hold secrets, whatever its keys are called, so it is only ever stored sealed. */
export interface Job {
  nodeId: string;
  row: number;
  /** In hex. */
  setupCode?: string;
  wanted: Wanted[];
  /** What its host keeps, for comparing it with the profile later. */
  profile?: Host['profile'];
}

export function jobsOf(
  { rows, columns }: Sheet,
  profile: Profile | undefined,
  secrets: ReadonlyMap<string, string>,
): Job[] {
  const letters = new Map(columns.map(({ key, letter }) => [key, letter]));
  return rows.map(({ nodeId, row, setupCode, values }, i) => {
    const own = Object.entries(values).map(([key, text]) => ({
      key,
      text,
      origin: `Row ${row}, column ${letters.get(key)}`,
    }));
    const shared = profile ? wantedBy(profile, { n: i + 1, nodeId }, secrets) : [];
    const overridden = shared.filter(({ key }) => Object.hasOwn(values, key)).map(({ key }) => key);
    return {
      nodeId,
      row,
      setupCode: setupCode && toHex(setupCode),
      wanted: [...own, ...shared.filter(({ key }) => !overridden.includes(key))],
      profile: profile && { name: profile.name, n: i + 1, overridden },
    };
  });
}

/**
 * Checks each value against the node's own description if that is known, or else the profile's, or else those of all
 * known nodes, one of which must take it. `unchecked` has the keys that nothing describes yet.
 */
export function checkJobs(
  jobs: readonly Job[],
  hosts: readonly Host[],
  profile?: Profile,
): { problems: string[]; unchecked: string[] } {
  const own = new Map(hosts.map(({ nodeId, snapshot }) => [nodeId, snapshot?.settings]));
  const models = [
    ...new Map(
      hosts.flatMap(({ model, snapshot }) => (snapshot ? [[model, snapshot.settings] as const] : [])),
    ).values(),
  ];
  const [problems, unchecked] = [new Set<string>(), new Set<string>()];
  const communeRows = new Map<string, number>();
  for (const { nodeId, row, wanted } of jobs) {
    for (const each of wanted) {
      const { key, text } = each;
      const describedIn = (lists: (nodeLink.Setting[] | undefined)[]): nodeLink.Setting[] =>
        lists.flatMap((list) => settingFor(list ?? [], key) ?? []);
      const nearest = describedIn([own.get(nodeId), profile?.settings]).slice(0, 1);
      const settings = nearest.length > 0 ? nearest : describedIn(models);
      if (settings.length === 0 && !SECRET_KEYS.includes(key)) unchecked.add(printable(shorten(key, 40)));
      const fault = faultOf(each, settings);
      if (fault) problems.add(describeFault(each, fault));
      if (key !== 'commune.id' || text === '') continue;
      if (communeRows.has(text)) {
        problems.add(
          describeFault(each, `Rows ${communeRows.get(text)} and ${row} would have the same commune id`),
        );
      } else communeRows.set(text, row);
    }
    if (problems.size >= MAX_PROBLEMS) break;
  }
  return { problems: [...problems], unchecked: [...unchecked] };
}

/** Why none of these settings can take the value. A secret has no text until the vault is open. */
function faultOf(wanted: Wanted, settings: readonly nodeLink.Setting[]): string | undefined {
  const { key, text, secret } = wanted;
  // Only a profile's value has `secret`. The sheet's have been read already.
  const read = secret === false ? attempt(() => readValue(key, text)) : text;
  if (read instanceof CodecError) return read.message;
  const values = settings.map(
    (setting) => disclosureOf(setting, wanted) ?? (text === '' ? undefined : parseValue(setting, text)),
  );
  return values.every((value) => typeof value === 'string') ? values[0] : undefined;
}
