import { beforeEach, describe, expect, test, vi } from 'vitest';
import { nodeLink, st } from '../../../src/lib/codecs/index.js';
import { Air } from '../../../src/lib/demo/air.js';
import { designNode } from '../../../src/lib/demo/node-designs.js';
import { SimulatedGateway } from '../../../src/lib/demo/simulated-gateway.js';
import { SimulatedNode } from '../../../src/lib/demo/simulated-node.js';
import { LinkError } from '../../../src/lib/nodes/errors.js';
import { fillIn } from '../../../src/lib/nodes/provision/profile.js';
import { formatSetupCode } from '../../../src/lib/nodes/setup-code.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { IDLE_MS } from '../../../src/worker/keys/gate.js';
import { LONGEST_REST_MS } from '../../../src/worker/provision/shift.js';
import { DATASET, NETWORK_KEY, simulatedBoard, threadWorld } from '../../rig/boards.js';
import { hex, text } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort, useFakeClock } from '../../rig/devices.js';
import {
  adapterWith,
  codedSheet,
  entry,
  idOf,
  installer,
  nameOf,
  nodesOf,
  sheetOf,
} from '../../rig/installer.js';
import { change, seededRandom } from '../../rig/link.js';
import { radioNode } from '../../rig/radio-desk.js';
import { PASSPHRASE, portOf } from '../../rig/workspace.js';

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

describe('on the air', () => {
  test('nodes are moved to another channel, PAN and key, once each, through a lock in the middle', async () => {
    const air = new Air();
    const nodes = nodesOf(3).map((node) => radioNode(air, idOf(node)));
    const { start, until, phase, connectRadio, gate, act, provisioner } = await installer();
    await connectRadio(air);
    await start(codedSheet(nodes, 'radio.channel,radio.pan,radio.key', `20,0x1234,${KEY}`));
    await until(() => nodes.some((node) => nodeLink.decodeInteger(node.value('radio.channel')) === 20));
    gate.lock();
    expect((await act(provisioner.resume(), PASSPHRASE)).asked).toEqual(['prove']);
    await until(() => phase() === 'finished');
    await pass(30_000);
    expect(
      nodes.map((node) => [
        nodeLink.decodeInteger(node.value('radio.channel')),
        hex(node.value('radio.key')!),
        node.stored.revision,
      ]),
    ).toEqual(nodes.map(() => [20, KEY, 1]));
  });

  test('nodes behind a gateway can take each other’s commune ids', async () => {
    const nodes = nodesOf(3);
    const ids = [1, 2, 0].map((at) => nodes[at].communeId);
    const { start, until, phase, ports } = await installer();
    const port = recordingPort((data) => gateway.input(data));
    const gateway = new SimulatedGateway(
      [],
      nodes,
      (data) => port.emit(data),
      (action) => setTimeout(action, 5),
    );
    await start(
      codedSheet(nodes, 'commune.id', '')
        .split('\n')
        .map((line, i) => line + (ids[i - 1] ?? ''))
        .join('\n'),
    );
    ports.plug(port);
    await until(() => (gateway.announce(), phase() === 'finished'));
    expect(nodes.map((node) => [node.communeId, node.stored.revision])).toEqual(ids.map((id) => [id, 1]));
  });

  test('a node that is retried while others are in hand gets three tries again, and no more', async () => {
    const air = new Air();
    const nodes = nodesOf(2).map((node) => radioNode(air, idOf(node)));
    const { start, until, states, connectRadio, provisioner, nodes: api } = await installer();
    const tries = [0, 0];
    vi.spyOn(api, 'inBatch').mockImplementation(async (_, nodeId) => {
      const at = nodes.map(idOf).indexOf(nodeId);
      tries[at]++;
      await new Promise((resolve) => setTimeout(resolve, 1000 + 3000 * at));
      throw new LinkError('NoAnswer', 'The node does not answer');
    });
    await connectRadio(air);
    await start(codedSheet(nodes));
    await until(() => states().join() === 'failed,working');
    await provisioner.retryFailed();
    await until(() => !provisioner.status!.searching);
    expect([states(), tries]).toEqual([
      ['failed', 'failed'],
      [6, 3],
    ]);
  });

  test('a node that is done by cable while the silent ones are being reported stays verified', async () => {
    const nodes = nodesOf(16);
    const storage = memoryStorage();
    const { update } = storage.outcomes;
    storage.outcomes.update = (key, edit) =>
      new Promise((resolve) => setTimeout(resolve, key === idOf(nodes[15]) ? 0 : 2000)).then(() =>
        update(key, edit),
      );
    const { start, until, states, connectRadio, provisioner, ports } = await installer([], storage);
    const air = new Air();
    for (const node of nodes.slice(1, 9)) radioNode(air, idOf(node));
    await connectRadio(air);
    await start(codedSheet(nodes));
    await until(() => states()[0] === 'failed');
    ports.plug(portOf(nodes[15]));
    await until(() => states()[15] === 'verified');
    expect(provisioner.status!.searching).toBe(true);
    await until(() => !provisioner.status!.searching);
    expect(states().slice(14)).toEqual(['failed', 'verified']);
  });

  test('a cable batch goes on waiting when its first node, once powered, is done over the air', async () => {
    const [air, nodes] = [new Air(), nodesOf(3)];
    radioNode(air, idOf(nodes[0]));
    const { start, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(air);
    await start(codedSheet(nodes));
    await until(() => provisioner.status!.lastSearch);
    expect(states()).toEqual(['verified', 'waiting', 'waiting']);
  });

  test.each([
    ['without setup codes', sheetOf, { unheard: false, cableOnly: true }],
    ['with setup codes', codedSheet, { unheard: true, cableOnly: false }],
  ])('a cable batch %s waits for its nodes, though a radio is connected', async (_, sheet, lastSearch) => {
    const nodes = nodesOf(2);
    const { start, ports, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(new Air());
    await start(sheet(nodes));
    await until(() => provisioner.status!.lastSearch ?? provisioner.status!.counts.failed);
    expect([states(), provisioner.status!.lastSearch]).toEqual([['waiting', 'waiting'], lastSearch]);
    ports.plug(portOf(nodes[1]));
    await until(() => states().join() === 'waiting,verified');
  });

  test('a node that is heard but has no setup code waits for the cable, and one that comes late is found by a new search', async () => {
    const air = new Air();
    const [heard, late] = nodesOf(2);
    radioNode(air, idOf(heard));
    const { start, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(air);
    await start(`${codedSheet([late])}\n${idOf(heard)},,South`);
    await until(() => provisioner.status!.lastSearch ?? provisioner.status!.counts.failed);
    expect(states()).toEqual(['waiting', 'waiting']);
    radioNode(air, idOf(late));
    await provisioner.resume();
    await until(() => states()[0] === 'verified' && !provisioner.status!.searching);
    expect(states()[1]).toBe('waiting');
  });

  test('a node that was forgotten here is taken up after a question', async () => {
    const air = new Air();
    const node = radioNode(air);
    const { start, until, states, connectRadio, provisioner, act, nodes: api } = await installer();
    await connectRadio(air);
    await act(api.search());
    await act(api.pair(idOf(node), { code: formatSetupCode(node.design.setupCode) }), PASSPHRASE);
    await api.forget(idOf(node));
    await start(sheetOf([node]));
    await until(() => ['question', 'failed'].includes(states()[0]));
    expect(provisioner.lines()[0].reason).toContain('paired here and then forgotten');
    await provisioner.answer(idOf(node), provisioner.lines()[0].otherKey!.key, true);
    await until(() => states()[0] === 'verified');
  });

  test('a radio that is there for the capture does not fail the Thread boards that are still to come', async () => {
    const { port } = simulatedBoard(undefined, threadWorld(NETWORK_KEY), '18b4300000000001');
    const { start, ports, until, states, connectRadio, provisioner } = await installer();
    await connectRadio(new Air());
    await start(`id,thread.dataset\n18b4300000000001,${DATASET}\n18b4300000000002,${DATASET}`);
    ports.plug(port);
    await until(() => states()[0] === 'verified' && !provisioner.status!.searching);
    expect(states()[1]).toBe('waiting');
  });
});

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
