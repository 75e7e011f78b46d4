import { nodeLink, st } from '../codecs/index.js';
import type { NodeSession } from './node-session.js';
import { LinkError } from './errors.js';
import type { Snapshot } from './store.js';

const MAX_REREADS = 5;

export type Values = Pick<Snapshot, 'values' | 'revision' | 'trialId'>;

/** All pages of a list as one. It starts over if `same` finds that the node has changed between two of them. */
async function readPages<Item, Page extends nodeLink.Page<Item>>(
  session: NodeSession,
  verb: number,
  decode: (body: Uint8Array) => Page & nodeLink.Page<Item>,
  same: (a: Page, b: Page) => boolean,
): Promise<Page> {
  const ask = (first: number): Promise<Page> =>
    session.retry({ level: 1, verb, body: Uint8Array.of(first) }, decode);
  for (let reads = 0; reads < MAX_REREADS; reads++) {
    const whole = await ask(0);
    let page = whole;
    while (same(whole, page) && whole.items.length < whole.total && page.items.length > 0) {
      page = await ask(whole.items.length);
      whole.items.push(...page.items);
    }
    if (!same(whole, page)) continue;
    if (whole.items.length === whole.total) return whole;
    throw new LinkError(
      'BadReply',
      `The node announces ${whole.total} settings and gives ${whole.items.length}`,
    );
  }
  throw new LinkError('BadReply', 'The node’s settings keep changing while they are read');
}

export async function readValues(session: NodeSession): Promise<Values> {
  const same = (a: nodeLink.ValuesPage, b: nodeLink.ValuesPage): boolean =>
    a.revision === b.revision && a.trialId === b.trialId && a.total === b.total;
  const { items, revision, trialId } = await readPages(
    session,
    st.VERB.RECALL,
    nodeLink.decodeValuesPage,
    same,
  );
  return { values: items, revision, trialId };
}

export async function readSnapshot(session: NodeSession): Promise<Snapshot> {
  const { items: settings } = await readPages(
    session,
    st.VERB.SCAN,
    nodeLink.decodeSettingsPage,
    (a, b) => a.total === b.total,
  );
  if (new Set(settings.map(({ key }) => key)).size < settings.length) {
    throw new LinkError('BadReply', 'The node has two settings with one key');
  }
  return snapshotOf(settings, await readValues(session), session.deps.nowMs());
}

export function snapshotOf(
  settings: nodeLink.Setting[],
  { values, revision, trialId }: Values,
  readMs: number,
): Snapshot {
  if (values.length !== settings.length) {
    throw new LinkError('BadReply', `The node has ${settings.length} settings and ${values.length} values`);
  }
  // Should a faulty node send a secret itself, it is not kept.
  const kept = values.map((value, i) =>
    nodeLink.hasFlag(settings[i]!, 'secret') ? Uint8Array.of(Number(value.some(Boolean))) : value,
  );
  return { settings, values: kept, revision, trialId, readMs };
}

export function valuesByKey(snapshot: Snapshot | undefined): Map<string, Uint8Array> {
  return new Map(snapshot?.settings.map(({ key }, i) => [key, snapshot.values[i]!]));
}
