/** What a node says, in the open and under its session's key. */
import { nodeLink, st } from '../../../src/lib/codecs/index.js';
import { describeValue } from '../../../src/lib/codecs/node-link/settings.js';
import { planChanges, rangeOf, textOf } from '../../../src/lib/compose/setting-draft.js';
import { designNode } from '../../../src/lib/demo/node-designs.js';
import { LinkError } from '../../../src/lib/nodes/errors.js';
import { HealthMonitor } from '../../../src/lib/nodes/health.js';
import { writeNodeList } from '../../../src/lib/nodes/node-list.js';
import { profileFrom, wantedBy } from '../../../src/lib/nodes/provision/profile.js';
import { compare } from '../../../src/lib/nodes/provision/values.js';
import { placesOf, settledAddresses } from '../../../src/lib/nodes/radio-places.js';
import { readSnapshot } from '../../../src/lib/nodes/reading.js';
import { openReply, sealReply } from '../../../src/lib/nodes/sealing.js';
import type { Snapshot } from '../../../src/lib/nodes/store.js';
import { Link, NODE_ID, change, seededRandom } from '../../rig/link.js';
import * as seeds from '../seeds.js';
import { type Target, checkInert, inRuns, orRefused, orRejected, reach } from '../target.js';
import { type Understudy, hurried, talkingTo } from '../understudy.js';

/** The form, a profile and a shared list are all made from what the node has said of itself. */
function use(snapshot: Snapshot) {
  const { settings, values } = snapshot;
  for (const [i, setting] of settings.entries()) {
    reach(`${Math.min(setting.type, 6)} ${setting.flags & 7} ${values[i].length < 5 && values[i].length}`);
    rangeOf(setting);
    describeValue(setting, values[i]);
  }
  planChanges(
    snapshot,
    new Map(settings.map((setting, i) => [setting.key, `${textOf(setting, values[i])}1`])),
  );
  const wanted = orRefused(() => wantedBy(profileFrom(snapshot), { n: 1, nodeId: NODE_ID }, new Map()));
  for (const { found } of compare(snapshot, wanted ?? [])) checkInert(found, 'A comparison');
  const addresses = settledAddresses(NODE_ID, ['wpan:15/fd01/0001'], snapshot);
  const host = { nodeId: NODE_ID, name: '', model: '', key: new Uint8Array(32), addresses, snapshot };
  placesOf(host);
  writeNodeList([host]);
}

function pagesOf(model: 'valve' | 'vent', carrier?: 'wpan') {
  const link = new Link('pages', designNode(NODE_ID, model, seededRandom(model), carrier));
  const { settings } = link.node.design;
  const values = settings.map(({ key }) => link.node.value(key)!);
  return [0, 5].map((first) => {
    const total = settings.slice(first, first + 7).length;
    return [
      nodeLink.encodeSettingsPage({ total, items: settings.slice(first, first + 7) }),
      nodeLink.encodeValuesPage({ revision: 1, trialId: 0, total, items: values.slice(first, first + 7) }),
    ];
  });
}

/** Pairs, reads, writes on trial and lists the operators, as far as each goes. */
function operate(meddle: (frame: Uint8Array, link: Link, understudy: Understudy) => Uint8Array) {
  return talkingTo(async (understudy) => {
    const link = new Link('fuzz');
    link.meddle = (frame, toNode) => [toNode ? frame : meddle(frame, link, understudy)];
    const tried = <T>(work: Promise<T>) => orRejected(hurried(work), LinkError);
    await tried(link.pair());
    await tried(link.read());
    const snapshot = (await link.host())?.snapshot;
    if (!snapshot) return;
    use(snapshot);
    if (snapshot.settings.some(({ key }) => key === 'commune.id')) {
      await tried(link.write(change('commune.id', 7)));
    }
    await tried(link.fleet.operators(link.grant, NODE_ID));
  }, 3);
}

export const NODES: Record<string, Target> = {
  open: operate((frame, _, understudy) => understudy(frame)),
  sealed: operate((frame, { node }, understudy) => {
    const message = nodeLink.messageIn(frame)!;
    if (message.kind !== 'reply') return frame;
    const keys = node.sessionKeys.find((each) => openReply(each, message.n, message))!;
    const plain = understudy(openReply(keys, message.n, message)!);
    return nodeLink.encodeMessage(sealReply(keys, message.n, plain));
  }),
  /** The same replies with no curve arithmetic around them, which is a thousand times as quick. */
  settings: {
    seeds: () => [...pagesOf('valve'), ...pagesOf('vent', 'wpan')],
    quick: 500,
    async run(input) {
      const retry = async (_: unknown, decode: (body: Uint8Array) => unknown) =>
        decode(input.shift() ?? new Uint8Array());
      const snapshot = await orRejected(
        readSnapshot({ retry, deps: { nowMs: () => 0 } } as never),
        LinkError,
      );
      if (snapshot) use(snapshot);
    },
  },
  heartbeats: {
    seeds: () => inRuns(seeds.VARTA_FRAMES, 6),
    maxBytes: 100,
    run(input) {
      let nowMs = 0;
      const monitor = new HealthMonitor(() => (nowMs += 1000));
      monitor.setNodes([{ nodeId: NODE_ID, addresses: ['here'], heartbeatS: 1 }]);
      for (const beat of input) {
        monitor.hear(st.encodeFrame({ verb: st.VERB.ALERT, payload: seeds.withVartaCrc(beat) }), {
          address: 'here',
          medium: 'air',
        });
        reach(String(monitor.report().get(NODE_ID)?.condition));
      }
    },
  },
};
