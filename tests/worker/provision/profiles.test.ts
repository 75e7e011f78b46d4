import { beforeEach, describe, expect, test } from 'vitest';
import { nodeLink, st } from '../../../src/lib/codecs/index.js';
import { fillIn } from '../../../src/lib/nodes/provision/profile.js';
import { hex, text } from '../../rig/data.js';
import { useFakeClock } from '../../rig/devices.js';
import { entry, idOf, installer, nodesOf, sheetOf } from '../../rig/installer.js';
import { change } from '../../rig/link.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { PASSPHRASE, portOf } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(useFakeClock);

const KEY = hex(text('sixteen byte key'));

describe('a profile', () => {
  test('has its values checked for every row, also with no node known', async () => {
    const { profiles, provisioner } = await installer();
    const entries = [entry('radio.channel', '{n+24}'), entry('commune.id', '0x{id:4}')];
    expect(await profiles.save({ name: 'Barn', entries }, true)).toBeUndefined();
    expect((await provisioner.check(sheetOf(nodesOf(3)), 'Barn')).problems).toEqual([
      'Profile “Barn” (radio.channel): This takes a whole number from 11 to 26, not 27',
    ]);
  });

  test('is applied by what the node has now, and not by the last reading or by values on trial', async () => {
    const [node] = nodesOf(1);
    const { profiles, act, nodes: api } = await installer([node]);
    await act(api.pair(idOf(node)), PASSPHRASE);
    await profiles.save({ name: 'Barn', entries: [entry('interval', '60')] }, true);
    const apply = async () => (await act(profiles.apply(idOf(node), 'Barn', 1))).outcome;
    const setByAnother = (trialId: number) => {
      const write = {
        revision: node.stored.revision,
        trialId,
        trialSeconds: trialId && 20,
        changes: [change('interval', 99)],
      };
      node.carryOut(
        { publicKey: new Uint8Array(32), level: 3 },
        st.VERB.REMEMBER,
        nodeLink.encodeWrite(write),
      );
    };
    setByAnother(0);
    expect([await apply(), hex(node.value('interval')!)]).toEqual([1, '3c000000']);
    expect([await apply(), node.stored.revision]).toEqual([0, 2]);
    setByAnother(7);
    expect((await apply()).message).toContain('on trial');
  });

  test('that is edited or removed during a run is reported, also after a reload, and the run keeps its values', async () => {
    const [node] = nodesOf(1);
    const { profiles, act, start, provisioner, storage, ports, until, phase } = await installer();
    const save = (interval: string, key: string) =>
      act(
        profiles.save(
          { name: 'Barn', entries: [entry('interval', interval), entry('radio.key', key)] },
          false,
        ),
        PASSPHRASE,
      );
    await save('30', KEY);
    await start(sheetOf([node]), 'Barn');
    await save('30', '');
    expect(await provisioner.profileChange()).toBeUndefined();
    await save('45', '');
    expect(await (await installer([], storage)).provisioner.profileChange()).toEqual({
      name: 'Barn',
      change: 'edited',
    });
    await save('30', '');
    expect(await provisioner.profileChange()).toBeUndefined();
    const entries = [entry('interval', '30'), entry('radio.key', 'ab'.repeat(16))];
    await act(profiles.save({ name: 'Barn', entries }, false), 'confirm');
    expect((await provisioner.profileChange())?.change).toBe('edited');
    await profiles.remove('Barn');
    expect((await provisioner.profileChange())?.change).toBe('removed');
    ports.plug(portOf(node));
    await until(() => phase() === 'finished');
    expect(hex(node.value('radio.key')!)).toBe(KEY);
  });

  test.each(['a\nb', ' padded', 'x{id}'])(
    'that is taken from a node leaves out %j, which it would write back changed',
    async (name) => {
      const [node] = nodesOf(1);
      node.stored.values[0] = text(name);
      const { profiles, act, nodes: api } = await installer([node]);
      await act(api.pair(idOf(node)), PASSPHRASE);
      expect((await profiles.draftFrom(idOf(node))).entries[0]).toEqual(entry('led', 'on'));
    },
  );

  test('cannot give an id or a setup code', async () => {
    const { profiles, act } = await installer();
    const { outcome } = await act(
      profiles.save({ name: 'Barn', entries: [entry('ID', '1'), entry('code', 'x')] }, true),
    );
    expect(Object.keys(outcome)).toEqual(['0', '1']);
  });

  test('keeps its secret from a setting that the node would give back', async () => {
    const nodes = nodesOf(2);
    const { profiles, act, start, until, states, provisioner, storage } = await installer([nodes[0]]);
    await act(profiles.save({ name: 'Barn', entries: [entry('name', 'hunter2', true)] }, true), PASSPHRASE);
    await start(`id\n${idOf(nodes[0])}`, 'Barn');
    await until(() => ['failed', 'verified'].includes(states()[0]));
    const kept = [await (await provisioner.report()).text(), await storage.log.all(), provisioner.lines()];
    expect(JSON.stringify(kept)).not.toContain('hunter2');
    const fault = expect.stringContaining('does not keep this setting secret');
    expect(provisioner.lines()[0].reason).toEqual(fault);
    expect((await provisioner.check(`id\n${idOf(nodes[1])}`, 'Barn')).problems).toEqual([fault]);
    expect(await profiles.drift(idOf(nodes[0]), 'Barn', 1)).toMatchObject([
      { verdict: 'impossible', found: fault },
    ]);
  });

  test('has its secrets checked against known nodes before any is touched', async () => {
    const nodes = nodesOf(2);
    for (const { design } of nodes) {
      design.settings.find(({ key }) => key === 'name')!.flags = nodeLink.FLAG.secret;
    }
    const { profiles, act, start, phase, nodes: api } = await installer([nodes[0]]);
    await act(api.pair(idOf(nodes[0])), PASSPHRASE);
    await act(profiles.save({ name: 'Barn', entries: [entry('name', 'x'.repeat(33))] }, true), 'confirm');
    expect([(await start(`id\n${idOf(nodes[1])}`, 'Barn')).outcome?.message, phase()]).toEqual([
      'Profile “Barn” (name): This takes 0 to 32 bytes, not 33',
      undefined,
    ]);
  });

  test('takes along, when it is removed, a secret that a back-up has brought for an earlier form of it', async () => {
    const { profiles, act, keys, storage } = await installer();
    for (const name of ['Barn', 'Barn 2']) {
      await act(
        profiles.save({ name, entries: [entry('radio.key', KEY)] }, true),
        name === 'Barn' ? PASSPHRASE : 'confirm',
      );
    }
    const { outcome: backUp } = await act(keys.backUp(), PASSPHRASE);
    await profiles.save({ name: 'Barn', entries: [entry('led', 'off')] }, false);
    await act(keys.restore(backUp), PASSPHRASE, PASSPHRASE);
    await profiles.remove('Barn');
    expect((await storage.secrets.all()).map(({ name }) => name)).toEqual([
      expect.stringContaining('Barn 2'),
    ]);
  });

  test.each([
    ['valve-{n}', 'valve-7'],
    ['{N:3}/{n+100}/{n-1}', '007/107/6'],
    ['{id:4} {id}', '0042 f4ce36001b7a0042'],
    ['{"a": 1} {}', '{"a": 1} {}'],
  ])('fills %s in as %s', (template, filled) =>
    expect(fillIn(template, { n: 7, nodeId: 'f4ce36001b7a0042' })).toBe(filled),
  );

  test('with a fault is not stored, and each fault is at its entry', async () => {
    const { profiles } = await installer();
    const entries = [
      entry('name', '{m}'),
      entry('radio.channel', '27'),
      entry('NAME', 'x'),
      entry('radio.key', KEY.slice(2)),
      entry('led', ''),
    ];
    const errors = await profiles.save({ name: ' ', entries }, true);
    expect(Object.keys(errors!)).toEqual(['0', '1', '2', '3', '4', 'name']);
    expect([JSON.stringify(errors).includes(KEY.slice(2)), await profiles.list()]).toEqual([false, []]);
  });

  test('is taken from a node, goes into a back-up with its secret, and takes that along when it is removed', async () => {
    const [node] = nodesOf(1);
    const { profiles, act, nodes: api, keys, storage } = await installer([node]);
    await act(api.pair(idOf(node)), PASSPHRASE);
    await act(
      api.write(idOf(node), (await api.snapshot(idOf(node)))!, [
        change('name', 'valve-12'),
        change('radio.key', 'sixteen byte key'),
      ]),
      PASSPHRASE,
    );
    const draft = await profiles.draftFrom(idOf(node));
    expect(draft.entries).toEqual(
      expect.arrayContaining([
        entry('name', 'valve-{n}'),
        entry('role', 'sensor'),
        entry('radio.key', '', true),
      ]),
    );
    expect(draft.entries.filter(({ key }) => ['commune.id', 'serial'].includes(key))).toEqual([]);
    draft.entries.find(({ secret }) => secret)!.text = KEY;
    await act(profiles.save({ ...draft, name: 'Valves' }, true), 'confirm');

    const other = await installer();
    await other.act(other.keys.restore((await act(keys.backUp(), PASSPHRASE)).outcome), PASSPHRASE);
    const [restored] = await other.profiles.list();
    expect(
      (await other.act(other.gate.allow(1, '', (grant) => other.profiles.secretsOf(grant, restored))))
        .outcome,
    ).toEqual(new Map([['radio.key', KEY]]));
    await profiles.remove('Valves');
    expect((await storage.secrets.all()).filter(({ name }) => name.startsWith('profile/'))).toEqual([]);
  });
});
