/** The C node against the vectors, against the demo's node, and against damaged input. */
import { ed25519, ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js';
import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { identityOf } from '../../src/lib/nodes/identity.js';
import { CNode, HELPER, OWNER, STATUS, Session, VECTORS, entry, make, only } from '../rig/c-node.js';
import { bytes, hex, text } from '../rig/data.js';
import { change, seededRandom } from '../rig/link.js';
import { describeWith } from '../rig/needs.js';
import { useQuickCurves } from '../rig/quick-curves.js';

const { VERB } = st;
const { TYPE } = nodeLink;

function dice(seed: string) {
  const random = seededRandom(seed);
  const below = (limit: number) => Buffer.from(random(4)).readUInt32LE() % limit;
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const mutate = (original: Uint8Array) => {
    const changed = [...original];
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const added = Array(pick([0, 1, 1, 1, 2, 700])).fill(
        pick([0, 0x1b, 0x80, 0xff, below(256), below(256)]),
      );
      changed.splice(below(changed.length + 1), pick([0, 1, 1, 1, 40, 2000]), ...added);
    }
    return Uint8Array.from(changed);
  };
  return { random, below, pick, mutate };
}

useQuickCurves();

describeWith(['libsodium'], 'the C node', () => {
  beforeAll(() => void make('harness'));

  test.each(['cable', 'udp', 'commune'])(
    'gives every reply of the vectors byte for byte, by %s',
    async (way) => {
      const node = await CNode.started();
      for (const { note, toNode, fromNode, nodeRandom = '00' } of VECTORS.steps) {
        const wrap = (frame: string, txId: number, rxId: number) =>
          ({
            cable: [`0000${frame}`],
            udp: [frame],
            commune: nodeLink.toCommuneFrames(txId, rxId, bytes(frame)).map(hex),
          })[way]!;
        const sent = await node.run(
          `random ${nodeRandom}`,
          `feed ${way} ${wrap(toNode, 0x1234, 0x42).join('')}`,
          'pass 300',
        );
        const expected = way === 'cable' ? fromNode : fromNode?.replace(/^(09.*)905694d08a.*/, '$18000');
        const isBeat = ({ detail }) => detail.startsWith(way === 'cable' ? '000007' : '0042ffff');
        const answers = only(way, sent).filter((each) => !isBeat(each));
        expect(
          answers.map(({ detail }) => detail),
          note,
        ).toEqual(expected ? wrap(expected, 0x42, 0x1234) : []);
      }
    },
  );

  test('prints the label of the vectors', async () => {
    const [label] = await (await CNode.started()).run('label');
    expect(label.detail).toBe(hex(text(VECTORS.node.label)));
  });

  test('keeps its stored state and goes on through mutations of every message, on every carrier', async () => {
    const { mutate, pick } = dice('mutations');
    const node = await CNode.started();
    for (const [i, { note, toNode, fromNode, nodeRandom = '00' }] of VECTORS.steps.entries()) {
      await node.run(`random ${nodeRandom}`);
      expect(hex((await node.ask(bytes(toNode))) ?? bytes('')), note).toBe(fromNode ?? '');
      const before = await node.slots();
      const feeds = Array.from({ length: 200 }, () => {
        const way = pick(['cable', 'udp', 'all', 'commune']);
        if (way !== 'commune') return `feed ${way} ${hex(mutate(bytes(toNode)))}`;
        const frames = hex(
          mutate(Buffer.concat(nodeLink.toCommuneFrames(i, pick([0x42, 0xffff]), bytes(toNode)))),
        );
        return `feed commune ${frames.padEnd(64 * Math.ceil(frames.length / 64), '0')}`;
      });
      await node.run(...feeds, 'feed cable 0000', 'pass 501');
      expect(await node.slots(), note).toEqual(before);
    }
  });

  test.each(['one', 'two', 'three'])(
    'agrees with the demo’s node on random signed requests, seed %s',
    async (seed) => {
      const { random, below, pick, mutate } = dice(seed);
      const node = await CNode.started();
      const { id, privateKey, setupCode, settings } = VECTORS.node;
      let [drawn, nowMs] = [random(32), 0];
      const design = {
        ...VECTORS.node,
        ...{ nodeId: id, privateKey: bytes(privateKey), setupCode: bytes(setupCode) },
        settings: settings.map((setting) => ({ ...setting, initial: bytes(setting.default) })),
      };
      const model = new SimulatedNode(
        design,
        () => nowMs,
        () => drawn,
      );
      let modelAnswer: Uint8Array | undefined;
      const both = {
        context: () => node.context(),
        async ask(frame: Uint8Array) {
          await node.run(`random ${hex((drawn = random(32)))}`);
          modelAnswer = model.receive(frame, 'cable');
          return node.ask(frame);
        },
      };
      const keys = [OWNER, HELPER, ...Array.from({ length: 9 }, () => identityOf(random(32)))];
      const values = [
        change('name', 'Süd'),
        change('name', ''),
        change('radio.channel', 26),
        change('radio.channel', 27),
        change('radio.key', 'sixteen byte key'),
        change('role', '\x02'),
        change('led', '\0'),
        change('serial', 'x'),
      ];
      const trial = () => pick([0, 0, 7]);
      const bodies = {
        [VERB.SCAN]: () => Uint8Array.of(below(9)),
        [VERB.RECALL]: () => Uint8Array.of(below(9)),
        [VERB.REMEMBER]: (trialId = trial()) =>
          nodeLink.encodeWrite({
            revision: model.stored.revision,
            trialId,
            trialSeconds: trialId,
            changes: [pick(values), pick(values)],
          }),
        [VERB.COMPLETE]: () => nodeLink.encodeU32(7),
        [VERB.BACK]: () => nodeLink.encodeU32(trial()),
        [VERB.PERMIT]: () =>
          nodeLink.encodeOperator({ ...pick([HELPER, ...keys]), level: pick([1, 2, 3, 3]), name: 'né' }),
        [VERB.DENY]: () => pick(keys.slice(1)).publicKey,
      };
      const verbs = [...Object.keys(bodies).map(Number), VERB.REMEMBER, VERB.PERMIT, VERB.PERMIT, VERB.AUDIT];
      const sessions = new Map<unknown, Session>();
      const seen = new Set<string>();
      for (let step = 0; step < 400; step++) {
        const identity = pick([OWNER, OWNER, HELPER]);
        if (model.stored.operators.length === 0) sessions.set(OWNER, await Session.paired(both));
        const session = sessions.get(identity) ?? (await Session.open(both, identity));
        expect(session !== undefined).toBe(
          sessions.has(identity) || model.operator(identity.publicKey) !== undefined,
        );
        if (!session) continue;
        sessions.set(identity, session);
        const verb =
          below(25) === 0 ? pick([VERB.CLEAR, VERB.END_STREAM, VERB.STATS, VERB.STATS]) : pick(verbs);
        const body = bodies[verb]?.() ?? bytes('');
        const answer = await session.request(
          verb,
          below(4) ? body : mutate(body).slice(0, 512),
          pick([1, 2, 3, 3, 3, 3]),
        );
        // Where several errors apply, any may be given.
        const kindOf = (reply: string) => reply.replace(/^15../, 'error');
        expect(kindOf(answer), `step ${step}`).toBe(kindOf(session.read(modelAnswer)));
        if (answer.startsWith('open')) sessions.delete(identity);
        seen.add(answer.startsWith('06') ? `ok ${verb}` : answer);
        nowMs += 400;
        await node.run('pass 400');
      }
      expect([...seen]).toEqual(
        expect.arrayContaining(['1501', '1506', '1507', '1508', '150a', 'ok 26', 'ok 18']),
      );
    },
  );

  test('takes as text exactly what Node takes as UTF-8', async () => {
    const session = await Session.paired(await CNode.started());
    const edges = [
      0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
      0xf8,
    ];
    const tails = fc.sample(
      fc.array(fc.constantFrom(0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0x41), { maxLength: 3 }),
      { numRuns: 12, seed: 1 },
    );
    const known = [
      'ed9fbf',
      'eda080',
      'e09fbf',
      'e0a080',
      'f08fbfbf',
      'f0908080',
      'f48fbfbf',
      'f4908080',
    ].map(bytes);
    for (const value of [
      ...known,
      ...edges.flatMap((first) => tails.map((tail) => Uint8Array.of(first, ...tail))),
    ]) {
      expect((await session.write([{ key: 'name', value }])).startsWith('06'), hex(value)).toBe(
        isUtf8(value),
      );
    }
  });

  test('admits eight operators, and no key of small or mixed order', async () => {
    const session = await Session.paired(await CNode.started());
    for (const torsion of ED25519_TORSION_SUBGROUP.map((point) => ed25519.Point.fromHex(point))) {
      expect(await session.permit({ publicKey: torsion.toBytes() }, 1)).toBe('1508');
      const mixed = torsion.add(ed25519.Point.BASE).toBytes();
      if (!torsion.is0()) expect(await session.permit({ publicKey: mixed }, 1)).toBe('1508');
    }
    const replies: string[] = [];
    for (let i = 0; i < 8; i++) {
      replies.push(await session.permit(identityOf(new Uint8Array(32).fill(i)), 1, 'n'.repeat(24)));
    }
    expect(replies).toEqual([...Array(7).fill('06'), '150c']);
    expect(await session.permit(OWNER, 2)).toBe('150c');
    expect(nodeLink.decodeOperators(bytes((await session.request(VERB.AUDIT)).slice(2)))).toHaveLength(8);
  });

  test('gives up an ended session first, and then the least recently used', async () => {
    const node = await CNode.started();
    const third = identityOf(new Uint8Array(32));
    const owner = await Session.paired(node);
    for (const identity of [HELPER, third]) await owner.permit(identity, 3);
    const lives = async (session: Session) => (await session.request(VERB.AUDIT)).startsWith('06');
    await (await Session.open(node, HELPER)).request(VERB.END_STREAM);
    const evicted = await Session.open(node, third);
    expect([await lives(evicted), await lives(owner)]).toEqual([true, true]);
    const newest = await Session.open(node, HELPER);
    expect([await lives(newest), await lives(evicted), await lives(owner)]).toEqual([true, false, true]);
  });

  test('pages through 255 settings, and takes a body of 512 bytes that is all escapes', async () => {
    const settings = Array.from({ length: 255 }, (_, i) =>
      entry(`${i}`.padStart(i < 2 ? 1 : 32, 'k'), TYPE.bytes, {
        max: i < 2 ? 255 : 4,
        label: 'l'.repeat(48),
        extra: 'e'.repeat(i % 161),
      }),
    );
    const session = await Session.paired(await CNode.started(settings));
    const described: nodeLink.Setting[] = [];
    while (described.length < 255) {
      const page = await session.request(VERB.SCAN, Uint8Array.of(described.length));
      described.push(...nodeLink.decodeSettingsPage(bytes(page.slice(2))).items);
    }
    expect(settings).toMatchObject(described);
    const changes = [255, 237].map((length, i) => ({ key: `${i}`, value: new Uint8Array(length) }));
    expect(await session.writeBody(changes)).toHaveLength(512);
    expect(await session.write(changes)).toBe('0601000000');
    const { items } = await session.values();
    expect(items.map(({ length }) => length)).toEqual([255, 237, 0, 0, 0, 0]);
    expect(await session.request(VERB.REMEMBER, new Uint8Array(513))).toBe('open 1');
  });

  test('ends a trial on time while its clock wraps, and tells the application both times', async () => {
    const node = await CNode.started();
    await node.run(`clock ${2 ** 32 - 10_000}`, 'boot');
    const session = await Session.paired(node);
    const frame = session.frame(
      VERB.REMEMBER,
      nodeLink.encodeWrite({ revision: 0, trialId: 7, trialSeconds: 30, changes: [change('name', 'A')] }),
    );
    expect(await node.run(`feed cable ${hex(frame)}`, 'pass 60000')).toMatchObject([
      { name: 'cable' },
      { name: 'changed', ms: 2 ** 32 - 10_000, detail: '41' },
      { name: 'changed', ms: 20_000, detail: '' },
    ]);
  });

  test('is reset locally as by CLEAR', async () => {
    const node = await CNode.started();
    const session = await Session.paired(node);
    await session.write([change('name', 'Stored')]);
    await session.write([change('name', 'On trial')], 30);
    const before = await node.context();
    expect(await node.run('random 77', 'reset')).toMatchObject([
      { name: 'done' },
      { name: 'changed', detail: '' },
    ]);
    expect(await session.request(VERB.AUDIT)).toBe('open 2');
    const after = await node.context();
    expect(after).toMatchObject({
      nodeId: before.nodeId,
      paired: false,
      setupCode: bytes(VECTORS.node.setupCode),
    });
    expect(after.nodeKey).not.toEqual(before.nodeKey);
    expect(await (await Session.paired(node)).values()).toMatchObject({ revision: 2, trialId: 0 });
  });

  test.each([
    ['twice', [entry('twice', TYPE.bool), entry('twice', TYPE.bool)]],
    ['level', [entry('level', TYPE.bool, { writeLevel: 0 })]],
    ['type', [entry('type', 6)]],
    ['long', [entry('long', TYPE.text, { max: 256 })]],
    ['label', [entry('label', TYPE.bool, { label: 'l'.repeat(49) })]],
    ['range', [entry('range', TYPE.integer, { min: 5, max: 9 })]],
    ['choice', [entry('choice', TYPE.choice, { extra: 'a|b', default: '02' })]],
    ['default', [entry('default', TYPE.text, { default: '4142' })]],
    ['values_bytes', [entry('a', TYPE.integer)], { valuesBytes: 9 }],
    ['slot_bytes', [], { slotBytes: 543 }],
  ])('does not start with a wrong configuration, and names “%s”', async (problem, settings, sizes?) => {
    const node = new CNode();
    await node.design(settings, sizes);
    const happenings = await node.run('boot', 'feed cable 0500', 'reset');
    expect(happenings.map(({ name, detail }) => detail || name)).toEqual([
      STATUS.badConfig,
      hex(text(problem)),
      'failed',
    ]);
  });
});

describeWith(['arm-none-eabi-gcc'], 'the C node for a Cortex-M0+', () => {
  test('builds with no warning, no globals and no heap, within its flash and RAM', () => {
    expect(make('size')).toMatch(/cable.*\n.*commune.*\n.*datagram/);
  });
});
