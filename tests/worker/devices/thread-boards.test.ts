import { beforeEach, describe, expect, test, vi } from 'vitest';
import { SHELLS } from '../../../src/lib/demo/simulated-board.js';
import { memoryStorage } from '../../../src/lib/storage/storage.js';
import { type MemoryPort, MemoryPorts } from '../../../src/serial/ports/memory-port.js';
import { createWorkspace } from '../../../src/worker/workspace.js';
import { DATASET, DATASET_TLVS, NETWORK_KEY, PSKC, simulatedBoard, threadWorld } from '../../rig/boards.js';
import { bytes, hex, text } from '../../rig/data.js';
import { outcomeOf, pass, simulatedStick } from '../../rig/devices.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

type Board = ReturnType<typeof simulatedBoard>;

async function deskWith(...plugged: { port: MemoryPort }[]) {
  const ports = new MemoryPorts();
  const statuses: unknown[] = [];
  const workspace = createWorkspace(ports, memoryStorage(), expect.unreachable, () =>
    statuses.push(workspace.devices.status),
  );
  for (const { port } of plugged) ports.plug(port);
  await pass();
  const { devices, threadBoards: boards } = workspace;
  await outcomeOf(Promise.all(devices.status.map(({ id }) => devices.connect(id))));
  const provision = (dataset = DATASET) => outcomeOf(boards.provision(1, bytes(dataset)));
  return { ports, workspace, boards, statuses, provision, device: () => devices.status[0]! };
}

const held = ({ cli }: Board) =>
  [...cli.active!].map(([type, value]) => hex(Uint8Array.of(type, value.length, ...value))).sort();

/** Has the board answer commands that start with `start` in another way. */
function overrule({ cli }: Board, start: string, answer: (usual: () => string[]) => string[]) {
  const run = cli.run.bind(cli);
  cli.run = (words) => (words.join(' ').startsWith(start) ? answer(() => run(words)) : run(words));
}

describe.each([
  ['plain', 'plain'],
  ['zephyr', 'zephyr'],
  ['esp-idf 5', 'esp-idf'],
  ['esp-idf 6', 'esp-idf'],
] as const)('a board with the %s shell', (shell, flavour) => {
  test('is recognised on Connect, which changes nothing on it', async () => {
    const board = simulatedBoard(SHELLS[shell]);
    const { boards, device } = await deskWith(board);
    expect(device()).toMatchObject({
      state: 'connected',
      baudRate: 115_200,
      board: { flavour, role: 'disabled' },
    });
    expect(boards.present).toEqual([{ deviceId: 1, eui64: '18b4300000000002' }]);
    expect(board.typed().join()).not.toMatch(/thread |ifconfig|dataset (?!active -x)/);
  });

  test('joins a network in range, and its key gets into no status and no capture', async () => {
    const board = simulatedBoard(SHELLS[shell], threadWorld(NETWORK_KEY));
    const { provision, device, statuses, workspace } = await deskWith(board);
    expect(await provision()).toEqual({ role: 'child' });
    expect(held(board)).toEqual(DATASET_TLVS.toSorted());
    expect(device().board!.network).toEqual({ name: 'OpenThread-sim', channel: 15, pan: 0x1234 });
    expect(board.typed().join()).not.toContain('dataset commit');
    const spelt = JSON.stringify(statuses, (key, value) =>
      key === 'heard' && value ? `${Buffer.from(value).toString()} ${hex(value)}` : value,
    );
    expect(spelt).not.toMatch(/00112233|ccddeeff|c23a76e9|"0":/);
    expect([workspace.status.capture.frames, device().drops, device().notice]).toEqual([0, 0, undefined]);
  });

  test('takes a dataset that is longer than its line, unknown TLVs and all', async () => {
    const board = simulatedBoard(SHELLS[shell]);
    const extra = shell === 'plain' ? `c850${'5a'.repeat(80)}` : `c814${'5a'.repeat(20)}`;
    const { provision } = await deskWith(board);
    expect(await provision(DATASET + extra)).toMatchObject({ role: 'leader' });
    expect(held(board)).toEqual([...DATASET_TLVS, extra].sort());
    expect(board.typed().join()).not.toContain('dataset set active');
  });

  test('with old firmware gets every field by its command, a name with a space too', async () => {
    const board = simulatedBoard(SHELLS[shell]);
    const run = board.cli.run.bind(board.cli);
    for (const start of ['dataset set', 'dataset init tlvs']) {
      overrule(board, start, () => ['Error 7: InvalidArgs']);
    }
    overrule(board, 'dataset networkkey', () => ['Error 35: InvalidCommand']);
    overrule(board, `dataset masterkey ${NETWORK_KEY}`, () => run(['dataset', 'networkkey', NETWORK_KEY]));
    const tlvs = DATASET_TLVS.with(6, `0307${hex(text('My \\Net'))}`).with(2, '3506000400010000');
    const { provision } = await deskWith(board);
    expect(await provision(tlvs.join(''))).toMatchObject({ role: 'leader' });
    expect(held(board)).toEqual([...tlvs, '4a03000012'].sort());
  });
});

test.each([
  ['in the midst of a TLV', 127],
  ['between two TLVs, which the board accepts', 'ot dataset set active '.length + DATASET.length - 12],
])('a line that a small build cuts %s is made up for', async (_, longestLine) => {
  const board = simulatedBoard({ ...SHELLS.zephyr, longestLine });
  expect(await (await deskWith(board)).provision()).toMatchObject({ role: 'leader' });
  expect(held(board)).toEqual(DATASET_TLVS.toSorted());
});

test('a board with a prompt of its own is found once its driver is set', async () => {
  const { workspace, device } = await deskWith(simulatedBoard({ ...SHELLS.plain, prompt: 'my board | ' }));
  await outcomeOf(workspace.devices.connect(1, { ...device().settings, driver: 'thread' }));
  expect(device().board).toMatchObject({ eui64: '18b4300000000002' });
});

test('a board that leads alone is warned of, until it finds the others', async () => {
  const board = simulatedBoard();
  const { provision, device } = await deskWith(board);
  const warning = expect.stringContaining('leader of a network of its own');
  expect(await provision()).toEqual({ role: 'leader', warning });
  await pass(10_000);
  expect(device().board).toMatchObject({ warning });
  board.cli.role = 'router';
  await pass(3000);
  expect([device().board!.role, device().board!.warning]).toEqual(['router', undefined]);
});

test('a network that is made here is led without a warning, and a second board joins it', async () => {
  const world = threadWorld();
  const [first, second] = [
    simulatedBoard(SHELLS.plain, world),
    simulatedBoard(SHELLS.zephyr, world, '00000000000000b2'),
  ];
  const { boards } = await deskWith(first, second);
  expect(await outcomeOf(boards.join(1, { kind: 'new', name: 'Barn', channel: 20 }))).toEqual({
    role: 'leader',
  });
  expect(await outcomeOf(boards.join(2, { kind: 'board', deviceId: 1 }))).toEqual({ role: 'child' });
  expect(held(second)).toEqual(held(first));
});

test('a board that holds the dataset in another order is left alone if attached, and else is started', async () => {
  const board = simulatedBoard(SHELLS.plain, threadWorld(NETWORK_KEY));
  const { provision } = await deskWith(board);
  await provision(`4a03000012${DATASET_TLVS.toReversed().join('')}`);
  board.port.written.length = 0;
  expect(await provision()).toEqual({ role: 'child' });
  expect(board.typed()).toEqual(['', 'eui64', 'state', 'dataset active -x', '']);
  board.cli.role = 'disabled';
  expect([await provision(), board.typed()]).toEqual([
    { role: 'child' },
    expect.arrayContaining(['thread start']),
  ]);
});

test('a bad dataset is refused before the board is touched', async () => {
  const board = simulatedBoard();
  const { provision } = await deskWith(board);
  board.port.written.length = 0;
  expect((await provision(DATASET.replace('000300000f', '000300001b'))).message).toMatch(/11 to 26, not 27/);
  expect(board.port.written).toEqual([]);
});

test.each([
  [
    'stores another key',
    'dataset active -x',
    [DATASET.replace(NETWORK_KEY, PSKC), 'Done'],
    /differs in: network key$/,
  ],
  [
    'refuses',
    'dataset',
    [`Error 3: NoBufs ${NETWORK_KEY}`],
    /^The board refused “dataset clear”: NoBufs \(error 3\)$/,
  ],
  ['prints only its prompt', 'dataset set', [], /^The board did not answer “dataset set active”$/],
])('a board that %s is not started, and the reason holds no key', async (_, start, answer, reason) => {
  const board = simulatedBoard();
  const { provision, device } = await deskWith(board);
  overrule(board, start, () => answer);
  expect((await provision()).message).toMatch(reason);
  expect([device().board!.failure, board.cli.role]).toEqual([expect.stringMatching(reason), 'disabled']);
});

test.each([
  ['detached', /found no network in 90 seconds/],
  ['disabled', /stopped before it attached/],
])('a board that stays %s is reported', async (role, reason) => {
  const board = simulatedBoard();
  overrule(board, 'state', () => [role, 'Done']);
  expect((await (await deskWith(board)).provision()).message).toMatch(reason);
});

test('the late end of one command is not taken for that of the next', async () => {
  const board = simulatedBoard(SHELLS.plain, threadWorld(NETWORK_KEY));
  const { provision } = await deskWith(board);
  let late = true;
  overrule(board, 'thread stop', (usual) => (late ? [] : usual()));
  expect((await provision()).message).toContain('did not answer');
  late = false;
  const { onData } = board.port;
  board.port.onData = (data) => {
    board.port.onData = onData;
    board.port.emit(text('Error 5: Busy\r\nDone\r\n'));
    onData(data);
  };
  expect(await provision()).toEqual({ role: 'child' });
});

test('an unplug ends the wait, and the next board is picked up with no press', async () => {
  const [first, next] = [
    simulatedBoard(),
    simulatedBoard(SHELLS.zephyr, threadWorld(NETWORK_KEY), 'F4CE36000000AB01'),
  ];
  const { ports, boards, provision, device } = await deskWith(first);
  setTimeout(() => ports.unplug(first.port), 1500);
  expect([await provision(), boards.present]).toEqual([expect.objectContaining({ code: 'Closed' }), []]);
  ports.plug(next.port);
  await pass(1000);
  expect(boards.present).toEqual([{ deviceId: 1, eui64: 'f4ce36000000ab01' }]);
  expect([device().board!.failure, await provision()]).toEqual([undefined, { role: 'child' }]);
});

test('a board that is swapped behind its serial adapter is not taken for the one before', async () => {
  const [first, next] = [simulatedBoard(), simulatedBoard(SHELLS.plain, threadWorld(), '00000000000000b2')];
  const { boards, provision } = await deskWith(first);
  first.cli.run = (words) => next.cli.run(words);
  expect((await provision()).message).toContain('another');
  await pass(1000);
  expect([boards.present, next.cli.active]).toEqual([
    [{ deviceId: 1, eui64: '00000000000000b2' }],
    undefined,
  ]);
});

test('one press gives the key to the capture, and has a radio sniff on the channel', async () => {
  const stick = simulatedStick();
  const { boards, provision, workspace } = await deskWith(simulatedBoard(), stick);
  expect((await outcomeOf(boards.giveToCapture(1))).message).toBe('The board holds no dataset');
  await workspace.devices.configure(2, { mode: 'node' });
  await provision(DATASET.replace('000300000f', '0003000019'));
  expect(await outcomeOf(boards.giveToCapture(1))).toBe('nRF52840 dongle 2');
  const [key] = workspace.status.networkKeys.keys;
  expect([key!.label, hex(workspace.networkKeys.keyOf(key!.id))]).toEqual(['OpenThread-sim', NETWORK_KEY]);
  expect([stick.rcp.channel, workspace.status.devices[1]!.radio!.settings.mode]).toEqual([25, 'sniff']);
});
