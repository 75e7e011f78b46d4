import { beforeEach, describe, expect, test, vi } from 'vitest';
import { nodeLink } from '../../../src/lib/codecs/index.js';
import { designNode } from '../../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { IDLE_MS } from '../../../src/worker/keys/gate.js';
import { LONGEST_REST_MS } from '../../../src/worker/provision/provision-runner.js';
import { DATASET, NETWORK_KEY, simulatedBoard, threadWorld } from '../../rig/boards.js';
import { hex, text } from '../../rig/data.js';
import { outcomeOf, pass, useFakeClock } from '../../rig/devices.js';
import { adapterWith, entry, idOf, installer, nameOf, nodesOf, sheetOf } from '../../rig/installer.js';
import { change, seededRandom } from '../../rig/link.js';
import { useQuickCurves } from '../../rig/quick-curves.js';
import { PASSPHRASE, portOf } from '../../rig/workspace.js';

useQuickCurves();
beforeEach(useFakeClock);

const KEY = hex(text('sixteen byte key'));

/** Another device, with a key and a setup code of its own, that uses the same id. */
function doubleOf(node: SimulatedNode) {
  const random = seededRandom('double');
  return new SimulatedNode(designNode(idOf(node), 'valve', random), () => Date.now(), random);
}

test('on the cable, each node that is plugged in is done with no further press, and one that is not on the sheet is left alone', async () => {
  const [stranger, ...nodes] = nodesOf(4);
  const { start, ports, until, states, provisioner, phase, storage, gate } = await installer();
  expect((await start(sheetOf(nodes))).asked).toEqual(['create']);
  for (const node of [nodes[2], stranger, nodes[0], nodes[1]]) {
    const port = portOf(node);
    ports.plug(port);
    await until(() =>
      node === stranger
        ? provisioner.status!.strangers[0] === idOf(node)
        : states()[nodes.indexOf(node)] === 'verified',
    );
    ports.unplug(port);
    await pass(100);
  }
  expect(nodes.map((node) => [nameOf(node), hex(node.value('role')!), node.stored.revision])).toEqual(
    [1, 2, 3].map((n) => [`Bay ${n}`, '02', 1]),
  );
  expect([stranger.stored.operators, stranger.stored.revision, gate.prompt]).toEqual([[], 0, undefined]);
  expect([phase(), (await storage.runs.all())[0].box]).toEqual(['finished', undefined]);
});

test('nodes that are swapped on one adapter are noticed, but not while the run is paused', async () => {
  const nodes = nodesOf(2);
  const { start, ports, until, states, provisioner } = await installer();
  await start(sheetOf(nodes));
  const { port, wire } = adapterWith(nodes[0]);
  ports.plug(port);
  await until(() => states()[0] === 'verified');
  provisioner.pause();
  wire(nodes[1]);
  await pass(20_000);
  expect(nodes[1].stored.operators).toEqual([]);
  await provisioner.resume();
  await until(() => states()[1] === 'verified');
});

test('a profile gives per-node values and secrets, the sheet overrides it, and no secret is stored or reported in clear', async () => {
  const nodes = nodesOf(2);
  const { start, profiles, act, until, phase, provisioner, storage, nodes: api } = await installer(nodes);
  const entries = [
    entry('Name', 'valve-{n:2}'),
    entry('interval', '{n+29} s'),
    entry('led', 'off'),
    entry('radio.key', KEY),
  ];
  expect(await act(profiles.save({ name: 'Barn', entries }, true), PASSPHRASE)).toEqual({
    asked: ['create'],
    outcome: undefined,
  });
  const codes = nodes.map(({ design }) => formatSetupCode(design.setupCode));
  await start(`id,code,name\n${idOf(nodes[0])},${codes[0]},\n${idOf(nodes[1])},${codes[1]},=SUM(A1)`, 'Barn');
  await until(() => phase() === 'finished');
  expect(
    nodes.map((node) => [
      nameOf(node),
      nodeLink.decodeInteger(node.value('interval')),
      hex(node.value('radio.key')!),
    ]),
  ).toEqual([
    ['valve-01', 30, KEY],
    ['=SUM(A1)', 31, KEY],
  ]);

  const report = await (await provisioner.report()).text();
  expect(report.split('\r\n')[2]).toMatch(
    /^"3","f4:ce:36:00:1b:7a:01:11","'=SUM\(A1\)","verified","","\d{4}-.*","cable","31 s","off","set"$/,
  );
  const tables = await Promise.all(
    [storage.profiles, storage.runs, storage.outcomes, storage.hosts, storage.log, storage.secrets].map(
      (table) => table.all(),
    ),
  );
  const kept =
    report + JSON.stringify(tables, (_, value) => (value instanceof Uint8Array ? hex(value) : value));
  expect(
    [KEY, hex(text(KEY)), codes[0], hex(nodes[0].design.setupCode)].filter((secret) => kept.includes(secret)),
  ).toEqual([]);

  const id = idOf(nodes[1]);
  await act(api.write(id, (await api.snapshot(id))!, [change('interval', 99)]));
  const verdicts = async () =>
    (await profiles.drift(id, 'Barn', (await profiles.assignmentOf(id))!.n)).map(({ verdict }) => verdict);
  expect(await verdicts()).toEqual(['own', 'differs', 'same', 'unknown']);
  await act(profiles.apply(id, 'Barn', 2), PASSPHRASE);
  expect([await verdicts(), nameOf(nodes[1])]).toEqual([['own', 'same', 'same', 'unknown'], '=SUM(A1)']);
});

test('Thread boards take part, and one that makes a network of its own is pointed out', async () => {
  const [near, far] = [threadWorld(NETWORK_KEY), threadWorld()].map((world, i) =>
    simulatedBoard(undefined, world, `18b430000000000${i + 1}`),
  );
  const { start, ports, until, phase, provisioner } = await installer();
  await start(`id,thread.dataset\n18b4300000000001,${DATASET}\n18:B4:30:00:00:00:00:02,${DATASET}`);
  for (const { port } of [near, far]) ports.plug(port);
  await until(() => phase() === 'finished');
  expect([near, far].map(({ cli }) => hex(cli.active!.get(5)!))).toEqual([NETWORK_KEY, NETWORK_KEY]);
  expect(provisioner.lines()).toMatchObject([
    { state: 'verified', via: 'Thread CLI, not signed', reason: undefined },
    { state: 'verified', reason: expect.stringContaining('leader') },
  ]);
  expect(JSON.stringify([provisioner.lines(), await (await provisioner.report()).text()])).not.toContain(
    NETWORK_KEY,
  );
});

test('a stop at any write to storage, and then a reload, ends with the node set exactly once', async () => {
  for (let stopAt = 0, stopped = true; stopped; stopAt++) {
    const [node] = nodesOf(1);
    const storage = memoryStorage();
    let writes = -Infinity;
    stopped = false;
    const dying = Object.fromEntries(
      Object.entries(storage).map(([name, table]) => {
        if (!table.update) return [name, name === 'lock' ? memoryStorage().lock : table];
        const step = () => {
          stopped ||= writes++ === stopAt;
          return stopped ? new Promise(() => {}) : Promise.resolve();
        };
        return [
          name,
          {
            ...table,
            update: (key, edit) =>
              step()
                .then(() => table.update(key, edit))
                .then((row) => step().then(() => row)),
          },
        ];
      }),
    );
    const first = await installer([], dying as never);
    await first.start(`id,name,radio.key\n${idOf(node)},North,${KEY}`);
    writes = 0;
    first.ports.plug(portOf(node));
    await first.until(() => stopped || first.phase() === 'finished');
    await pass(100);
    vi.clearAllTimers();

    const second = await installer([node], storage);
    await second.act(second.provisioner.resume(), PASSPHRASE);
    await second.until(() => second.phase() === 'finished');
    expect(
      [nameOf(node), hex(node.value('radio.key')!), node.stored.revision, node.stored.operators.length],
      `at ${stopAt}`,
    ).toEqual(['North', KEY, 1, 1]);
    if (!stopped) expect(stopAt).toBeGreaterThan(30);
  }
});

test.each([
  [true, 'verified', 'Bay 1'],
  [false, 'skipped', ''],
])('an id that is paired under another key stops for a question (answer: %s)', async (yes, state, name) => {
  const [node] = nodesOf(1);
  const before = await installer([node]);
  await before.act(before.nodes.pair(idOf(node)), PASSPHRASE);
  node.carryOut({ publicKey: new Uint8Array(), level: 3 }, 0x0c, new Uint8Array());
  const { start, until, states, provisioner, phase } = await installer([node], before.storage);
  await start(sheetOf([node]));
  await until(() => states()[0] === 'question');
  await pass(20_000);
  expect(node.stored.operators).toEqual([]);
  await provisioner.answer(idOf(node), provisioner.lines()[0].otherKey!.key, yes);
  await until(() => phase() === 'finished');
  expect([states()[0], nameOf(node)]).toEqual([state, name]);
});

test('a node that fails has its reason, is not tried without end, and can be retried', async () => {
  const [node] = nodesOf(1);
  node.storageBroken = true;
  const { start, until, states, provisioner, storage } = await installer([node]);
  await start(sheetOf([node]));
  await until(() => states()[0] === 'failed');
  await pass(20_000);
  expect([provisioner.lines()[0].reason, (await storage.log.all()).length]).toEqual([
    'The node could not store the change',
    1,
  ]);
  node.storageBroken = false;
  await provisioner.retryFailed();
  await until(() => states()[0] === 'verified');
});

test('a bad value is refused with its row and column: by the node before it is set, and beforehand once such a node is known', async () => {
  const nodes = nodesOf(2);
  const sheet = `id,name,role\n${idOf(nodes[0])},North,pump\n${idOf(nodes[1])},South,relay`;
  const problem = 'Row 2, column C (role): This takes one of sensor, relay, valve';
  const { start, until, states, provisioner } = await installer(nodes);
  expect((await provisioner.check(sheet)).notes).toEqual([
    expect.stringContaining('No known node describes name, role'),
  ]);
  await start(sheet);
  await until(() => states().join() === 'failed,verified');
  expect([provisioner.lines()[0].reason, nodes[0].stored.revision]).toEqual([
    `${problem}. No setting was changed`,
    0,
  ]);
  await provisioner.close();
  expect(await start(sheet)).toMatchObject({ asked: [], outcome: { message: problem } });
  expect(
    (await provisioner.check(`id,commune.id\n${idOf(nodes[0])},7\n${idOf(nodes[1])},7`)).problems,
  ).toEqual([expect.stringContaining('Rows 2 and 3')]);
});

test.each(['a lock', 'a long rest'])('%s stops the run, and going on asks again', async (cause) => {
  const { start, gate, phase, act, provisioner } = await installer();
  await start(sheetOf(nodesOf(1)));
  if (cause === 'a lock') gate.lock();
  await pass(cause === 'a lock' ? 100 : LONGEST_REST_MS + 2000);
  expect(phase()).toBe('stopped');
  expect([(await act(provisioner.resume(), PASSPHRASE)).asked, phase()]).toEqual([['prove'], 'running']);
});

test('a run does not open a stick from the chooser that another program may be using', async () => {
  const [node] = nodesOf(1);
  const { start, ports, workspace, states, until } = await installer();
  await start(sheetOf([node!]));
  // A grant, unlike a plugging in, comes with no event.
  vi.spyOn(ports, 'list').mockResolvedValue([portOf(node!)]);
  const id = await outcomeOf(workspace.devices.connectChosen(0, 'serial', true));
  await pass(5000);
  expect(workspace.devices.status).toMatchObject([{ id, state: 'idle' }]);
  await outcomeOf(workspace.devices.connect(id));
  await until(() => states()[0] === 'verified');
});

test('a long rest stops the run also when the clock has been set back', async () => {
  const { start, phase } = await installer();
  await start(sheetOf(nodesOf(1)));
  vi.setSystemTime(Date.now() - 3_600_000);
  await pass(LONGEST_REST_MS + 2000);
  expect(phase()).toBe('stopped');
});

test('a question for the passphrase, well into a run, does not count as left open', async () => {
  const { start, gate, phase, keys, act } = await installer();
  await start(sheetOf(nodesOf(1)));
  await act(keys.unlock());
  await pass(IDLE_MS + 1000);
  keys.backUp().catch(() => {});
  await pass(30_000);
  expect([gate.prompt?.kind, phase()]).toEqual(['prove', 'running']);
  await pass(IDLE_MS);
  expect([gate.prompt, phase()]).toEqual([undefined, 'stopped']);
});

describe('on one adapter', () => {
  test('a node whose wire came off goes on when it is back', async () => {
    const [node] = nodesOf(1);
    const { start, ports, until, states, provisioner, workspace } = await installer();
    const { port, wire } = adapterWith(node);
    ports.plug(port);
    await pass();
    await outcomeOf(workspace.devices.connect(1));
    wire();
    await start(sheetOf([node]));
    await until(() => states()[0] === 'failed');
    const { revision } = provisioner.status!;
    await pass(60_000);
    expect(provisioner.status!.revision).toBe(revision);
    wire(node);
    await until(() => states()[0] === 'verified');
  });

  test('a swap is noticed while the devices keep changing', async () => {
    const nodes = nodesOf(2);
    const { start, ports, until, states, provisioner } = await installer();
    const { port, wire } = adapterWith(nodes[0]);
    await start(sheetOf(nodes));
    ports.plug(port);
    await until(() => states()[0] === 'verified');
    wire(nodes[1]);
    await until(() => (provisioner.wake(), states()[1] === 'verified'));
  });

  test.each([
    [true, 'Bay 1'],
    [false, ''],
  ])('a second device with a verified id does not pass for done (answer: %s)', async (yes, name) => {
    const nodes = nodesOf(2);
    const double = doubleOf(nodes[0]);
    const { start, ports, until, states, provisioner } = await installer();
    const { port, wire } = adapterWith(nodes[0]);
    await start(sheetOf(nodes));
    ports.plug(port);
    await until(() => states()[0] === 'verified');
    wire(double);
    await until(() => states()[0] === 'question');
    await provisioner.answer(idOf(double), provisioner.lines()[0].otherKey!.key, yes);
    await pass(20_000);
    expect([states()[0], nameOf(double), nodes[0].stored.revision]).toEqual(['verified', name, 1]);
  });
});

test('a device that is taken for a known node is paired with its own setup code', async () => {
  const [node] = nodesOf(1);
  const before = await installer([node]);
  await before.act(before.nodes.pair(idOf(node)), PASSPHRASE);
  const { start, until, states, provisioner } = await installer([doubleOf(node)], before.storage);
  await start(sheetOf([node]));
  await until(() => states()[0] === 'question');
  await provisioner.answer(idOf(node), provisioner.lines()[0].otherKey!.key, true);
  await until(() => states()[0] === 'verified');
});

test('the sheet leaves the vault also when the last node is skipped while the run is stopped', async () => {
  const [node] = nodesOf(1);
  const before = await installer([node]);
  await before.act(before.nodes.pair(idOf(node)), PASSPHRASE);
  const { start, until, states, provisioner, gate, phase, storage } = await installer(
    [doubleOf(node)],
    before.storage,
  );
  await start(sheetOf([node]));
  await until(() => states()[0] === 'question');
  gate.lock();
  await pass(100);
  await provisioner.answer(idOf(node), provisioner.lines()[0].otherKey!.key, false);
  expect([phase(), (await storage.runs.all())[0].box]).toEqual(['finished', undefined]);
});

test('a node on the cable that was forgotten here is not taken for someone else’s, but theirs is', async () => {
  const nodes = nodesOf(2);
  const other = await installer([nodes[1]]);
  await other.act(other.nodes.pair(idOf(nodes[1])), PASSPHRASE);
  const { start, until, states, provisioner, act, nodes: api } = await installer(nodes);
  await act(api.pair(idOf(nodes[0])), PASSPHRASE);
  await api.forget(idOf(nodes[0]));
  await start(sheetOf(nodes));
  await until(() => states().every((state) => state === 'verified' || state === 'failed'));
  expect(provisioner.lines()).toMatchObject([
    { state: 'verified', name: 'Bay 1' },
    { state: 'failed', reason: expect.stringContaining('paired with someone else') },
  ]);
});

test.each([
  { how: 'reset from here', forgotten: false },
  { how: 'forgotten and reset by its button', forgotten: true },
])(
  'a node that was $how and then paired by a colleague is theirs, and is not kept',
  async ({ forgotten }) => {
    const [node] = nodesOf(1);
    const id = idOf(node);
    const first = await installer([node]);
    await first.act(first.nodes.pair(id), PASSPHRASE);
    if (forgotten) {
      await first.nodes.forget(id);
      node.carryOut({ publicKey: new Uint8Array(), level: 3 }, 0x0c, new Uint8Array());
    } else await first.act(first.nodes.reset(id), PASSPHRASE);
    const colleague = await installer([node]);
    await colleague.act(colleague.nodes.pair(id), PASSPHRASE);
    const { start, until, states, provisioner, storage, nodes } = await installer([node], first.storage);
    await start(sheetOf([node]));
    await until(() => states()[0] === 'failed');
    expect(provisioner.lines()[0].reason).toContain('paired with someone else');
    expect(await storage.hosts.all()).toEqual([]);
    expect([await nodes.wasForgotten(id), await nodes.knowsSetupCode(id)]).toEqual([forgotten, true]);
  },
);

test('a node that was reset, paired here again and then forgotten counts as forgotten', async () => {
  const [node] = nodesOf(1);
  const { act, nodes } = await installer([node]);
  for (const action of ['pair', 'reset', 'pair'] as const) {
    await act(
      nodes[action](idOf(node)).then(() => {}),
      PASSPHRASE,
    );
  }
  await nodes.forget(idOf(node));
  expect(await nodes.wasForgotten(idOf(node))).toBe(true);
});

describe('a second tab', () => {
  test('can neither work on a run nor close it while the first is at it', async () => {
    const first = await installer();
    await first.start(sheetOf(nodesOf(2)));
    const { act, provisioner, phase, storage } = await installer([], first.storage);
    const refused = { asked: [], outcome: { message: expect.stringContaining('another tab') } };
    expect(await act(provisioner.resume(), PASSPHRASE)).toMatchObject(refused);
    expect(await act(provisioner.close())).toMatchObject(refused);
    expect(await storage.runs.all()).toHaveLength(1);
    first.gate.lock();
    await act(provisioner.resume(), PASSPHRASE);
    expect(phase()).toBe('running');
  });

  test('says that the first has the run, follows it, and calls it stopped only once it is', async () => {
    const nodes = nodesOf(2);
    const first = await installer();
    await first.start(sheetOf(nodes));
    const second = await installer([], first.storage);
    expect(second.phase()).toBe('elsewhere');
    first.ports.plug(portOf(nodes[0]));
    await second.until(() => (void second.provisioner.follow(), second.states()[0] === 'verified'));
    expect(second.phase()).toBe('elsewhere');
    first.gate.lock();
    await second.until(() => second.phase() === 'stopped');
    await first.act(first.provisioner.resume(), PASSPHRASE);
    await second.until(() => (void second.provisioner.follow(), second.phase() === 'elsewhere'));
  });

  test('reports what the first has done, and does not undo it', async () => {
    const [node] = nodesOf(1);
    node.storageBroken = true;
    const first = await installer([node]);
    await first.start(sheetOf([node]));
    await first.until(() => first.states()[0] === 'failed');
    const [second, third] = [await installer([], first.storage), await installer([], first.storage)];
    node.storageBroken = false;
    await first.provisioner.retryFailed();
    await first.until(() => first.phase() === 'finished');
    await second.act(second.provisioner.retryFailed());
    expect(await first.storage.outcomes.all()).toMatchObject([{ state: 'verified' }]);
    expect(await (await third.provisioner.report()).text()).toContain('"verified"');
  });
});
