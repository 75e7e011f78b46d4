import { beforeEach, describe, expect, test, vi } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { addHosts } from '../../src/lib/nodes/hosts.js';
import { logAsCsv } from '../../src/lib/nodes/log-export.js';
import { mergeHosts } from '../../src/lib/nodes/host-merge.js';
import { readNodeList, writeNodeList } from '../../src/lib/nodes/node-list.js';
import { memoryStorage } from '../../src/lib/storage/storage.js';
import { bytes, hex, text } from '../rig/data.js';
import { outcomeOf } from '../rig/devices.js';
import { Link, NODE_ID, change, grantFor, seededRandom } from '../rig/link.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const { VERB } = st;
const paired = (design?) => new Link('fleet', design).paired();
const verbsSince = (link: Link, from: number) =>
  link.sent.slice(from).map((message) => ('verb' in message ? st.VERB_NAMES[message.verb] : message.kind));

describe('pairing', () => {
  test('with a wrong code says so, and stores neither host nor code', async () => {
    const link = new Link('fleet');
    const outcome = await outcomeOf(
      link.fleet.pair(link.grant, NODE_ID, { setupCode: new Uint8Array(16), operatorName: '' }),
    );
    expect([outcome.code, await link.host(), await link.store.secrets.all()]).toEqual([
      'WrongCode',
      undefined,
      [],
    ]);
  });

  test('a known id again needs the word of the user, and keeps the old key if it fails', async () => {
    const link = await paired();
    const before = await link.host();
    expect(await outcomeOf(link.pair())).toMatchObject({ code: 'NotAllowed' });
    expect(await outcomeOf(link.pair(true))).toMatchObject({ code: 'AlreadyPaired' });
    expect(await link.host()).toEqual(before);
  });

  test('an id from a shared list needs that word too', async () => {
    const link = new Link('fleet');
    await addHosts(link.store, [
      { nodeId: NODE_ID, name: '', model: '', addresses: ['commune:66'], newKey: new Uint8Array(32) },
    ]);
    expect(await outcomeOf(link.pair())).toMatchObject({ code: 'NotAllowed' });
  });

  test('after a reset uses the code that was stored', async () => {
    const link = await paired();
    await outcomeOf(link.fleet.reset(link.grant, NODE_ID));
    expect(await link.host()).toBeUndefined();
    expect(await outcomeOf(link.fleet.pair(link.grant, NODE_ID, { operatorName: 'Again' }))).toBeUndefined();
    expect(link.node.stored.operators).toMatchObject([{ name: 'Again' }]);
  });
});

describe('a session', () => {
  test('is resumed by the next console with no handshake, and replaced after a reboot', async () => {
    const link = await paired();
    const from = link.sent.length;
    link.restartConsole();
    await outcomeOf(link.read());
    link.node.reboot();
    await outcomeOf(link.read());
    expect(verbsSince(link, from)).toEqual(['SCAN', 'RECALL', 'SCAN', 'session', 'SCAN', 'RECALL']);
  });

  test('gives two consoles on one storage different counters, even with no lock between them', async () => {
    const link = await paired();
    const counters = new Set<number>();
    link.meddle = (frame, toNode) => (
      toNode && counters.add((nodeLink.messageIn(frame) as nodeLink.SealedRequest).n),
      [frame]
    );
    vi.spyOn(link.fleet['deps'].store, 'lock').mockImplementation((_, task) => task());
    await outcomeOf(Promise.allSettled([link.read(), link.read()]));
    expect(counters.size).toBeGreaterThanOrEqual(4);
    link.expectNoNonceReused();
  });

  test('sends nothing if its counter cannot be stored', async () => {
    const link = await paired();
    const from = link.sent.length;
    vi.spyOn(link.store.sessions, 'update').mockRejectedValue(new Error('full'));
    expect([await outcomeOf(link.write(change('name', 'x'))), verbsSince(link, from)]).toEqual([
      new Error('full'),
      [],
    ]);
  });

  test('signs no level above the one that was confirmed', async () => {
    const link = await paired();
    link.grant = { ...link.grant, level: 1 };
    expect(await outcomeOf(link.write(change('commune.id', 5)))).toMatchObject({ code: 'NotAllowed' });
  });
});

describe('replies that are not the node’s', () => {
  const forgeries: [string, (frame: Uint8Array, earlier: Uint8Array) => Uint8Array][] = [
    ['altered', (frame) => frame.with(-2, frame.at(-2) === 1 ? 2 : 1)],
    ['replayed', (_, earlier) => earlier],
    ['cut', (frame) => frame.subarray(0, 9)],
    ['an open OK', () => bytes('0600')],
    ...[1, 2, 3, 4, 5].map((code): (typeof forgeries)[number] => [
      `open error ${code}`,
      (frame) =>
        nodeLink.encodeMessage({
          tag: new Uint8Array(4),
          n: 0,
          ...nodeLink.messageIn(frame),
          kind: 'error',
          code,
        }),
    ]),
  ];

  test.each(forgeries)(
    '%s: is passed over for the true one, and alone is no success and changes no pairing',
    async (_, forge) => {
      const link = new Link('fleet');
      let earlier: Uint8Array;
      link.meddle = (frame) => [(earlier = frame)];
      await link.paired();
      link.meddle = (frame, toNode) => (toNode ? [frame] : [forge(frame, earlier), frame]);
      expect(await outcomeOf(link.write(change('name', 'one')))).toBeUndefined();

      const before = await link.host();
      link.meddle = (frame, toNode) => [toNode ? frame : forge(frame, earlier)];
      expect(await outcomeOf(link.write(change('name', 'two')))).toMatchObject({ name: 'LinkError' });
      expect(await link.host()).toEqual(before);
    },
  );

  test.each([
    ['is cut', '07 846e61'],
    ['never gets to its total', '07'],
  ])('a sealed reply that %s is refused, and the last reading stays', async (_, body) => {
    const link = await paired();
    const { snapshot } = (await link.host())!;
    vi.spyOn(link.node, 'carryOut').mockReturnValue(bytes(body));
    expect([(await outcomeOf(link.read())).code, (await link.host())!.snapshot]).toEqual([
      'BadReply',
      snapshot,
    ]);
  });
});

describe('writing', () => {
  test('over the air tries what may cut the link, and follows the node to its new id', async () => {
    const link = await paired();
    const from = link.sent.length;
    await outcomeOf(link.write(change('commune.id', 77)));
    expect([...new Set(verbsSince(link, from))]).toEqual(['RECALL', 'REMEMBER', 'COMPLETE']);
    expect((await link.host())!.addresses[0]).toBe('commune:77');
  });

  test('a value that does cut the link ends with the old one back, and says so', async () => {
    const link = await paired();
    expect(await outcomeOf(link.write(change('nrf24.channel', 3)))).toMatchObject({ code: 'Reverted' });
    expect([link.node.stored.revision, nodeLink.decodeInteger(link.node.value('nrf24.channel'))]).toEqual([
      0, 76,
    ]);
  });

  test('over what another has changed is refused, and their values are shown', async () => {
    const link = await paired();
    link.node.carryOut(
      { publicKey: bytes(''), level: 3 },
      VERB.REMEMBER,
      nodeLink.encodeWrite({ revision: 0, trialId: 0, trialSeconds: 0, changes: [change('name', 'theirs')] }),
    );
    expect(await outcomeOf(link.write(change('name', 'mine')))).toMatchObject({ code: 'Refused' });
    expect((await link.host())!.name).toBe('theirs');
  });

  test('to a node that cannot store says so', async () => {
    const link = await paired();
    link.node.storageBroken = true;
    expect((await outcomeOf(link.write(change('name', 'x')))).message).toContain('could not store');
    expect((await link.store.log.all()).map(({ outcome }) => outcome)).toEqual(['done', 'failed']);
  });

  test('a trial that was left running can be ended', async () => {
    const link = await paired();
    link.node.carryOut(
      { publicKey: bytes(''), level: 3 },
      VERB.REMEMBER,
      nodeLink.encodeWrite({
        revision: 0,
        trialId: 9,
        trialSeconds: 600,
        changes: [change('name', 'tried')],
      }),
    );
    await outcomeOf(link.read());
    expect((await link.host())!.snapshot!.trialId).toBe(9);
    await outcomeOf(link.fleet.revertTrial(link.grant, NODE_ID, 9));
    expect(await link.host()).toMatchObject({ name: '', snapshot: { trialId: 0 } });
  });
});

describe('a node with 255 long settings', () => {
  const design = designNode(NODE_ID, 'big', seededRandom('big'));
  const long = (i: number) => ({
    ...design.settings[0]!,
    key: `k${i}`,
    max: 255,
    flags: i === 0 ? 4 : 0,
    initial: text('v'.repeat(i % 40)),
  });
  design.settings = Array.from({ length: 255 }, (_, i) => long(i));

  test('is read in pages, and again if it changes meanwhile', async () => {
    const link = await paired(design);
    const carryOut = link.node.carryOut.bind(link.node);
    let pages = 0;
    link.node.carryOut = (caller, verb, body) => {
      if (verb === VERB.RECALL && ++pages === 3) {
        link.node.stored = {
          ...link.node.stored,
          revision: 1,
          values: link.node.stored.values.with(1, text('new')),
        };
      }
      return carryOut(caller, verb, body);
    };
    await outcomeOf(link.read());
    expect((await link.host())!.snapshot).toMatchObject({ revision: 1, values: link.node.stored.values });
  });

  test('is written in parts, with what may cut the link last', async () => {
    const link = await paired(design);
    const changes = [0, 1, 2, 3].map((i) => change(`k${i}`, 'x'.repeat(200)));
    expect(nodeLink.splitChanges(design.settings, changes).map((part) => part.map(({ key }) => key))).toEqual(
      [['k1', 'k2'], ['k3'], ['k0']],
    );
    await outcomeOf(link.write(...changes));
    expect([link.node.stored.revision, link.node.stored.values.slice(0, 4)]).toEqual([
      3,
      changes.map(({ value }) => value),
    ]);
  });
});

test('this browser’s own key can be neither revoked nor lowered, and a bad key is not admitted', async () => {
  const link = await paired();
  const own = link.grant.identities[0].publicKey;
  const tries = [
    link.fleet.revoke(link.grant, NODE_ID, own),
    ...[own, new Uint8Array(32)].map((publicKey) =>
      link.fleet.permit(link.grant, NODE_ID, { publicKey, level: 1, name: '' }),
    ),
  ];
  expect((await Promise.allSettled(tries)).map(({ status }) => status)).toEqual(Array(3).fill('rejected'));
  link.grant = grantFor(link.random(32));
  expect(await outcomeOf(link.read())).toMatchObject({ code: 'NotAdmitted' });
});

test('the log says who changed what, with no secret and no formula', async () => {
  const link = await paired();
  await outcomeOf(link.write(change('name', '=1+1')));
  await outcomeOf(link.write(change('interval', 27), change('radio.key', '0123456789abcdef')));
  const csv = await logAsCsv(await link.store.log.all()).text();
  expect(csv.trimEnd().split('\r\n').at(-1)).toMatch(
    /^"[^"]+","f4:ce:36:00:1b:7a:00:42","'=1\+1","[-\w]{24}","Report every: 60 s → 27 s; Network key: not set → a new secret","done",""$/,
  );
  expect(csv).not.toMatch(new RegExp(`0123456789abcdef|${hex(text('01234567'))}`));
});

describe('the host cache', () => {
  const host = (i: number) => ({
    nodeId: i.toString(16).padStart(16, '0'),
    name: `Süd ${i}`,
    model: '',
    addresses: [],
    key: new Uint8Array(32).fill(i),
  });

  test('holds more than it has aliases, and gives a freed alias out again', async () => {
    const store = memoryStorage();
    await addHosts(
      store,
      Array.from({ length: 200 }, (_, i) => host(i)),
    );
    await store.hosts.update(host(4).nodeId, () => undefined);
    await addHosts(store, [host(200)]);
    expect((await store.hosts.all()).map(({ alias }) => alias).slice(-76)).toEqual([
      126,
      127,
      ...Array(73).fill(undefined),
      5,
    ]);
  });

  test.each([
    ['as written', (json: string) => json],
    ['with a mark and CR LF', (json: string) => `\ufeff${json.replaceAll('\n', '\r\n')}`],
    ['as UTF-16', (json: string) => Buffer.from(`\ufeff${json}`, 'utf16le')],
  ])('takes a shared list %s, and never replaces a key with it', async (_, resave) => {
    const store = memoryStorage();
    await addHosts(store, [{ ...host(1), key: new Uint8Array(32) }]);
    const list = await readNodeList(new Blob([resave(await writeNodeList([host(1), host(2)]).text())]));
    expect(await mergeHosts(store, list)).toEqual({ added: 1, conflicts: [host(1).nodeId] });
    expect(await store.hosts.all()).toMatchObject([
      { key: new Uint8Array(32) },
      { name: 'Süd 2', newKey: host(2).key },
    ]);
  });

  test.each([
    [
      '{"format": "framedeck-nodes", "version": 1, "nodes": [{"id": "12"}]}',
      /Node 1 of the list has no "id"/,
    ],
    ['{"format": "framedeck-nodes", "version": 2}', /newer Framedeck/],
    ['{"format": "framedeck-nodes", "ver', /cut short/],
    [Buffer.from('{"format": "framedeck-nodes", "name": "Süd"}', 'latin1'), /not in UTF-8/],
    ['null', /not a Framedeck node list/],
  ])('refuses bad list %#', async (json, message) => {
    await expect(readNodeList(new Blob([json]))).rejects.toThrow(message);
  });
});
