import { beforeAll, describe, expect, test } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { CNode, HELPER, STATUS, Session, VECTORS, entry, make, only } from '../rig/c-node.js';
import { bytes, hex, text } from '../rig/data.js';
import { change } from '../rig/link.js';
import { describeWith } from '../rig/needs.js';

const { VERB } = st;
const { TYPE } = nodeLink;
const SECRET = 'sixteen byte key';

async function configured() {
  const node = await CNode.started();
  const session = await Session.paired(node);
  await session.permit(HELPER, 1);
  await session.write([change('name', 'Old'), change('radio.key', SECRET)]);
  return { node, session };
}

/** The messages of a whole visit. With the same random bytes a node accepts them again, and answers the same. */
async function recorded(node: CNode, visit: (session: Session) => Promise<unknown>) {
  const feeds: string[] = [];
  const ask = (frame: Uint8Array) => (feeds.push(`feed cable ${hex(frame)}`), node.ask(frame));
  await visit(await Session.open({ ask, context: () => node.context() }));
  return feeds;
}

describeWith(['libsodium'], 'the C node’s storage', () => {
  beforeAll(() => void make('harness'));

  describe.each(['flash', 'eeprom'])('on %s, with the power cut at every byte', (medium) => {
    test.each([
      ['a write', (session: Session) => session.write([change('name', 'New'), change('radio.channel', 20)])],
      ['a DENY', (session: Session) => session.request(VERB.DENY, HELPER.publicKey)],
      ['a CLEAR', (session: Session) => session.request(VERB.CLEAR)],
    ])('%s leaves the old state or the new, and the new if it was confirmed', async (_, act) => {
      const { node } = await configured();
      await node.run(`fault ${medium}`, 'random 77', 'keep');
      const look = await recorded(node, async (session) => [
        await session.values(),
        await session.request(VERB.AUDIT),
      ]);
      const action = await recorded(node, act);
      const answersTo = async (...commands: string[]) =>
        only('cable', await node.run(...commands)).map(({ detail }) => detail);
      const confirmation = (await answersTo('restore', 'boot', ...action)).at(-1);
      const state = async () => (await answersTo('boot', 'feed cable 0900', ...look)).join();
      const after = await state();
      await node.run('restore');
      const before = await state();
      expect(before).not.toBe(after);

      const outcomes = new Set<string>();
      for (let budget = 0; budget <= 2 * (64 + 704); budget++) {
        const confirmed =
          (await answersTo('restore', 'boot', `power ${budget}`, ...action, 'power -1')).at(-1) ===
          confirmation;
        const found = await state();
        outcomes.add(
          `${confirmed ? 'confirmed' : 'refused'}, ${found === after ? 'new' : found === before ? 'old' : budget}`,
        );
      }
      expect([...outcomes]).toEqual(['refused, old', 'confirmed, new']);
    });

    test('a first start leaves a node that can start', async () => {
      const node = new CNode();
      await node.design(VECTORS.node.settings);
      await node.run(`fault ${medium}`, 'keep');
      const statuses = new Set<string>();
      for (let budget = 0; budget <= 2 * (64 + 704); budget++) {
        const starts = only(
          'status',
          await node.run('restore', `power ${budget}`, 'boot', 'power -1', 'boot'),
        );
        statuses.add(starts.map(({ detail }) => detail).join());
      }
      expect([...statuses]).toEqual([`${STATUS.storageFailed},${STATUS.ok}`, `${STATUS.ok},${STATUS.ok}`]);
    });
  });

  test.each(['worn', 'sync'])(
    'with the fault “%s” a change is refused, and is not there after a reboot',
    async (fault) => {
      const { node, session } = await configured();
      const look = async (through: Session) => [await through.values(), await through.request(VERB.AUDIT)];
      const before = await look(session);
      await node.run(`fault ${fault}`);
      expect([
        await session.write([change('name', 'New')]),
        await session.request(VERB.DENY, HELPER.publicKey),
        await session.request(VERB.CLEAR),
      ]).toEqual(['150b', '150b', '150b']);
      expect(await look(session)).toEqual(before);
      await node.run('fault none', 'boot');
      expect(await look(await Session.open(node))).toEqual(before);
    },
  );

  test('a flipped bit anywhere in one slot loses nothing', async () => {
    const { node } = await configured();
    const before = await node.slots();
    for (let at = 0; at < 2 * 704; at++) {
      await node.run(`flip ${at % 2} ${at >> 1}`, 'boot');
      expect(await node.slots()).toEqual(before);
    }
  });

  test.each([0, 1])('slot %i may be unreadable', async (slot) => {
    const { node } = await configured();
    expect(await node.run(`fault read${slot}`, 'boot')).toMatchObject([
      { detail: STATUS.ok },
      { detail: hex(text('Old')) },
    ]);
  });

  test.each([0, 1])(
    'after slot %i has refused a write, damage to the other neither unpairs nor undoes',
    async (slot) => {
      const { node, session } = await configured();
      await node.run(`fault balky${slot}`);
      await session.request(VERB.DENY, HELPER.publicKey);
      await node.run('fault none', `flip ${1 - slot} 40`);
      expect(await node.boot()).toBe(STATUS.damaged);
    },
  );

  test('two slots that are damaged or unreadable stop the node rather than unpair it', async () => {
    const { node } = await configured();
    expect(await node.run('fault read', 'boot', 'feed cable 0900')).toMatchObject([
      { detail: STATUS.storageFailed },
    ]);
    await node.run('fault none', 'flip 0 40', 'flip 1 50');
    const damaged = await node.slots();
    expect(await node.run('boot', 'feed cable 0900')).toMatchObject([{ detail: STATUS.damaged }]);
    expect(await node.slots()).toEqual(damaged);
    await node.run('reset');
    expect([await node.boot(), (await node.context()).paired]).toEqual([STATUS.ok, false]);
  });

  test('a trial is not stored, even by another request during it', async () => {
    const { node, session } = await configured();
    await session.write([change('name', 'On trial')], 30);
    await session.permit(HELPER, 2);
    expect(only('changed', await node.run('boot'))).toMatchObject([{ detail: hex(text('Old')) }]);
  });

  test('a CLEAR leaves no old key or secret in either slot', async () => {
    const { node, session } = await configured();
    const secrets = [VECTORS.node.privateKey, hex(text(SECRET))];
    const stored = async () =>
      (await node.slots()).flatMap((slot) => secrets.filter((secret) => slot.includes(secret)));
    expect(await stored()).toHaveLength(4);
    await node.run('random 77', 'fault eeprom');
    await session.request(VERB.CLEAR);
    expect(await stored()).toEqual([]);
  });

  test('a firmware with another table keeps the operators and each value that still fits', async () => {
    const { node } = await configured();
    await node.design([
      entry('added', TYPE.integer, { max: 9, default: '09000000' }),
      entry('radio.key', TYPE.bytes, { max: 8 }),
      entry('name', TYPE.text, { max: 200 }),
      entry('serial', TYPE.text, { flags: nodeLink.FLAG.readOnly, max: 9, default: '42' }),
    ]);
    await node.boot();
    const { revision, items } = await (await Session.open(node, HELPER)).values();
    expect([revision, ...items]).toEqual([1, bytes('09000000'), bytes(''), text('Old'), text('B')]);
  });
});
