/** A sheet and a profile, checked and joined into what each node is to be given. */
import { attempt } from '../../codecs/core/error.js';
import { CodecError, type nodeLink, toHex } from '../../codecs/index.js';
import { isBareHex, mayBeHex, readValue } from '../sheet/cells.js';
import type { Sheet } from '../sheet/index.js';
import type { Host } from '../store.js';
import { kindsOf, underItsKey } from './headings.js';
import { type Profile, wantedBy } from './profile.js';
import { type Wanted, describeFault, disclosureOf, isFromSheet, parseValue, settingFor } from './values.js';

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
  const inHex = new Set(
    [...letters.keys()].filter((key) => rows.some(({ values }) => isBareHex(values[key] ?? ''))),
  );
  return rows.map(({ nodeId, row, setupCode, values }, i) => {
    const own = Object.entries(values).map(([key, text]) => ({
      key,
      text,
      origin: `Row ${row}, column ${letters.get(key)}`,
      ...(inHex.has(key) && mayBeHex(text) && { mayBeHex: true }),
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

/** The job for a node with these settings: labels have become keys, and the sheet still wins over the profile. */
export function jobFor(job: Job, settings: readonly nodeLink.Setting[]): Job {
  const byKey = new Map<string, Wanted>();
  const overridden = [...(job.profile?.overridden ?? [])];
  for (const each of job.wanted.map((wanted) => underItsKey(wanted, settings))) {
    const earlier = byKey.get(each.key);
    if (!earlier) byKey.set(each.key, each);
    else if (!isFromSheet(each)) overridden.push(each.key);
    else byKey.set(each.key, { ...each, fault: `${earlier.origin} gives this setting too` });
  }
  return { ...job, wanted: [...byKey.values()], profile: job.profile && { ...job.profile, overridden } };
}

/**
 * Checks each value against the node's own description if that is known, or else the profile's, or else those of all
 * known nodes, one of which must take it. Returns the problems, in words.
 */
export function checkJobs(jobs: readonly Job[], hosts: readonly Host[], profile?: Profile): string[] {
  const own = new Map(hosts.map(({ nodeId, snapshot }) => [nodeId, snapshot?.settings]));
  const kinds = kindsOf(hosts);
  const problems = new Set<string>();
  const communeRows = new Map<string, number>();
  for (const job of jobs) {
    const nearest = [own.get(job.nodeId), profile?.settings].filter((settings) => settings !== undefined);
    const [near, far] = [
      nearest.map((each) => describerOf(job, each)),
      kinds.map((each) => describerOf(job, each)),
    ];
    for (const each of job.wanted) {
      const describedIn = (describers: Describer[]): Described[] =>
        describers.flatMap((describe) => describe(each) ?? []);
      const [first] = describedIn(near);
      const described = first ? [first] : describedIn(far);
      const faults = (described.length > 0 ? described : [{ wanted: each }]).map(faultOf);
      if (faults.every(Boolean)) problems.add(describeFault(each, faults[0]!));
      const { key, text } = described[0]?.wanted ?? each;
      if (key !== 'commune.id' || text === '' || described[0]?.overridden) continue;
      if (communeRows.has(text)) {
        problems.add(
          describeFault(each, `Rows ${communeRows.get(text)} and ${job.row} would have the same commune id`),
        );
      } else communeRows.set(text, job.row);
    }
    if (problems.size >= MAX_PROBLEMS) break;
  }
  return [...problems];
}

/** A value as one kind of node would take it. */
interface Described {
  wanted: Wanted;
  setting?: nodeLink.Setting;
  /** Another value of the job goes to the same setting, and is checked in its place. */
  overridden?: boolean;
}

/** Nothing for a value that this kind of node has no setting for. */
type Describer = (wanted: Wanted) => Described | undefined;

function describerOf(job: Job, settings: readonly nodeLink.Setting[]): Describer {
  const given = new Map(jobFor(job, settings).wanted.map((each) => [each.key, each]));
  return (typed) => {
    const wanted = given.get(underItsKey(typed, settings).key)!;
    const setting = settingFor(settings, wanted.key);
    const overridden = wanted.origin !== typed.origin;
    return setting || wanted.fault ? { wanted, setting, overridden } : undefined;
  };
}

/** A secret has no text until the vault is open. */
function faultOf({ wanted, setting, overridden }: Described): string | undefined {
  const { key, text, secret, fault } = wanted;
  if (overridden) return undefined;
  // The sheet's values have been read already.
  const read = secret === false ? attempt(() => readValue(key, text)) : text;
  if (read instanceof CodecError) return read.message;
  const value =
    fault ??
    (setting && (disclosureOf(setting, wanted) ?? (text === '' ? undefined : parseValue(setting, text))));
  return typeof value === 'string' ? value : undefined;
}
