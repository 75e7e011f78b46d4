/** The saved log of each mode, from the port to the file's text. */
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { parseCommand } from '../../../src/lib/compose/resp-line.js';
import { composeSt, newStDraft } from '../../../src/lib/compose/st-draft.js';
import { logOf } from '../../../src/lib/ui/terminal/log.js';
import { printerFor } from '../../../src/lib/ui/terminal/printers.js';
import type { TerminalSettings } from '../../../src/worker/terminal/settings.js';
import { bytes, dataPath, hex, joined, text } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';
import { scriptedServer, wire } from '../../rig/redwire.js';
import { openTerminal } from '../../rig/terminal.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const KEY = '00112233445566778899aabbccddeeff';
const MASKED = '  [secret masked]';
const spaced = (digits: string) => digits.replace(/..(?!$)/g, '$& ');

async function open(settings: Partial<TerminalSettings>, port?: ReturnType<typeof recordingPort>) {
  const rig = await openTerminal(settings, port);
  const file = (style = {}) =>
    logOf(rig.terminal.log(), { hex: false, timestamps: false, echo: false, keepKeys: false, ...style });
  /** Without the heading and the times. */
  const logged = (style = {}) =>
    file(style)
      .trimEnd()
      .split('\n')
      .slice(1)
      .map((line) => line.replace(/^\d\d:\d\d:\d\d\.\d{3} /, ''));
  /** The digits of the Hex view's log, in one run. */
  const dumped = () =>
    logged({ hex: true })
      .map((line) => line.slice(2, 50).replaceAll(' ', ''))
      .join('');
  async function hearOnSecondPort(data: Uint8Array) {
    const second = recordingPort();
    rig.ports.plug(second);
    await pass();
    await outcomeOf(rig.terminal.choose(2));
    await outcomeOf(rig.terminal.open());
    second.emit(data);
    await pass();
  }
  return { ...rig, ...rig.terminal.dialogues, file, logged, dumped, hearOnSecondPort };
}

describe('frames', () => {
  test('of both directions are logged whole, each marked as text or hex, as on the screen', async () => {
    const { framed, hear, file, logged, entries } = await open({ mode: 'framed', framing: 'slip' });
    const long = 'fe01'.repeat(300);
    await hear(bytes(`c0 80dbdcff c0 c0 ${long} c0`));
    await framed.send([text('41 42'), bytes('4142ff'), text('ok\r\n')]);
    expect(file()).toMatch(/^--- .+: Frames \(SLIP, Raw\) ---\n\d\d:\d\d:\d\d\.\d{3} </);
    expect(logged()).toEqual([
      '< hex   80 c0 ff',
      `< hex   ${spaced(long)}`,
      '> text  41 42',
      '> hex   41 42 ff',
      '> text  "ok\\r\\n"',
    ]);
    expect(entries().map(({ format }) => format)).toEqual(['hex', 'hex', 'text', 'hex', 'text']);
  });

  test('with a payload have their bytes and their meaning, and bytes in no frame are told apart', async () => {
    const { hear, logged } = await open({ mode: 'framed', payload: 'cbor' });
    await hear(text('boot'));
    await pass(1100);
    await hear(bytes('05 a1616101 00'));
    expect(logged()).toEqual([
      '< text  boot  [in no frame]',
      expect.stringMatching(/^< note {2}No frame/),
      '< hex   a1 61 61 01',
      '< note  CBOR: {"a": 1}',
    ]);
  });

  test.each([
    ['hexLines', `< hex   ${spaced(KEY)}`],
    ['lines', `< text  ${KEY}`],
  ] as const)('in %s that only look like a key are not masked', async (framing, line) => {
    const { hear, logged, dumped } = await open({ mode: 'framed', framing });
    await hear(text(`${KEY}\n`));
    expect([logged(), dumped()]).toEqual([[line], hex(text(`${KEY}\n`))]);
  });

  test('lose a key that is named or asked for, unless keys are wanted', async () => {
    const { framed, hear, logged, dumped, file } = await open({ mode: 'framed', framing: 'lines' });
    await hear(text(`Network Key: ${KEY}\n`));
    await framed.send([text('pskc')]);
    await hear(text(`${KEY}\nDone\n${'ab'.repeat(16)}\n`));
    const stars = '*'.repeat(32) + MASKED;
    expect(logged()).toEqual([
      `< text  Network Key: ${stars}`,
      '> text  pskc',
      `< text  ${stars}`,
      '< text  Done',
      `< text  ${'ab'.repeat(16)}`,
    ]);
    expect(dumped()).not.toContain(hex(text(KEY)));
    expect(file({ keepKeys: true })).toContain(`Network Key: ${KEY}\n`);
  });
});

describe('a setup code', () => {
  const { node, steps } = JSON.parse(readFileSync(dataPath('node-link.json'), 'utf8'));
  const spelt = 'ATAD-12HE-AFZW-NR63-20Z5-NNQP-0YX2';
  const framings = ['cobs', 'slip', 'hdlc', 'fixed', 'lines', 'hexLines'] as const;

  test.each([
    { mode: 'st' } as const,
    ...framings.map((framing) => ({ mode: 'framed', framing, frameBytes: 7 }) as const),
  ])('does not reach the log of a node that is read as $mode $framing', async (settings) => {
    const { hear, file, dumped, terminal } = await open(settings);
    // The first bytes open a frame in SLIP and HDLC-lite.
    for (const part of [bytes('c07e'), text(`code ${spelt}\n${node.label}\n`), bytes(steps[1].fromNode)]) {
      for (let at = 0; at < part.length; at += 5) await hear(part.subarray(at, at + 5));
    }
    await pass(1100);
    await outcomeOf(terminal.close());
    const pieces = [
      node.setupCode.slice(8, 16),
      node.setupCode.slice(16, 24),
      hex(text('NR63')),
      hex(text('AFZW')),
      'NR63',
      'AFZW',
    ];
    const all = file().replaceAll(' ', '') + dumped();
    expect(pieces.filter((piece) => all.includes(piece))).toEqual([]);
    expect(file()).toContain(MASKED);
  });
});

test('ST has each frame, its address prefix, and a mark in place of the session id', async () => {
  const { st, hear, logged } = await open({ mode: 'st' });
  await st.send(composeSt({ ...newStDraft(), verb: 0x0c, sessionId: KEY, address: 'pi' }).request!);
  await hear(text('\x06pong\0'));
  expect(logged()).toEqual([
    '> note  CLEAR: "" at level 1 to pi',
    '> hex   82 70 69  [in no frame]',
    `> hex   ${spaced(`0e01${'1b00'.repeat(48)}0f0c00`)}${MASKED}`,
    '< hex   06 70 6f 6e 67 00',
    '< note  OK: pong',
  ]);
});

test('Redis marks the request and the one reply that held a password, and logs what follows a fatal error', async () => {
  const { resp, hear, logged, file, dumped } = await open({ mode: 'resp' });
  for (const line of ['AUTH hunter2', 'CONFIG GET requirepass', 'GET k']) await resp.send(parseCommand(line));
  await hear(text(`+OK\r\n*2\r\n$11\r\nrequirepass\r\n$7\r\nhunter2\r\n$32\r\n${KEY}\r\n`));
  await hear(text('?'));
  await hear(text('late'));
  expect(logged().filter((line) => line.endsWith(MASKED))).toEqual([
    String.raw`> text  "*2\r\n$4\r\nAUTH\r\n$8\r\n********\r\n"${MASKED}`,
    String.raw`< text  "*2\r\n$11\r\nrequirepass\r\n$7\r\n*******\r\n"${MASKED}`,
  ]);
  expect(logged()).toEqual(expect.arrayContaining([`< note  "${KEY}"`, '< text  late  [in no frame]']));
  expect(file({ keepKeys: true }) + Buffer.from(dumped(), 'hex')).not.toContain('hunter');
});

test('RedWire marks the token where it was sent, and where an error repeats it across two reads', async () => {
  const port = recordingPort(scriptedServer((reply) => port.emit(reply), { token: 'hunter2' }));
  const { redwire, hear, logged, file } = await open({ mode: 'redwire' }, port);
  await outcomeOf(redwire.shakeHands('hunter2'));
  await pass(10);
  const stream = joined([wire(0x03, 0, 'bad hunter2'), wire(0x23, 0, 'a *star*')]);
  await hear(stream.subarray(0, 23));
  await hear(stream.subarray(23));
  expect(logged().filter((line) => line.endsWith(MASKED))).toEqual([
    `> hex   ${spaced(hex(wire(0x13, 2, '********')))}${MASKED}`,
    `< hex   ${spaced(hex(wire(0x03, 0, 'bad *******')))}${MASKED}`,
  ]);
  expect(file()).toContain('Error: (unsolicited) bad *******\n');
  expect(file({ keepKeys: true })).not.toMatch(/hunter|68 75 6e/);
});

test('Lumberjack has the window, its event and the ack', async () => {
  const { hear, logged } = await open({ mode: 'lumberjack' });
  const [window, event] = ['325700000001', '324a00000001000000027b7d'];
  await hear(bytes(window + event));
  expect(logged().filter((line) => line.includes(' hex '))).toEqual([
    `< hex   ${spaced(window)}`,
    `< hex   ${spaced(event)}`,
    '> hex   32 41 00 00 00 01',
  ]);
  expect(logged()).toContain('< note  Event 1: {}');
});

test('two ports of one make, and two modes, have sections of their own', async () => {
  const { terminal, hear, hearOnSecondPort, file, workspace } = await open({});
  await hear(text('one'));
  await hearOnSecondPort(text('two'));
  await terminal.configure({ mode: 'framed', framing: 'lines' });
  await terminal.dialogues.framed.send([text('three')]);
  const { name } = workspace.devices.status[0];
  expect(file().split('\n')).toEqual([
    `--- ${name}: Plain terminal ---`,
    'one',
    `--- ${name} 2: Plain terminal ---`,
    'two',
    `--- ${name} 2: Frames (Lines, Raw) ---`,
    expect.stringMatching(/> text {2}three$/),
    '',
  ]);
});

describe('a key', () => {
  test.each([
    ['another request follows', ['networkkey', 'panid'], `${KEY}\r\nDone\r\n0x1234\r\nDone\r\n`],
    ['another request came first', ['panid', 'networkkey'], `Error 7: InvalidArgs\r\n${KEY}\r\nDone\r\n`],
    ['only the echo of its request is there', [], `> dataset active -x\r\n0e080510${KEY}\r\nDone\r\n`],
  ])('is masked in Frames when %s, and hex after the replies is not', async (_, requests, replies) => {
    const { framed, hear, file, logged } = await open({ mode: 'framed', framing: 'lines' });
    for (const request of requests) await framed.send([text(request)]);
    await hear(text(`${replies}${'ab'.repeat(16)}\r\n`));
    expect(file()).not.toContain(KEY);
    expect(logged().at(-1)).toBe(`< text  ${'ab'.repeat(16)}`);
  });

  test('that stands by its name leaves the hex of the next frame alone', async () => {
    const { hear, logged } = await open({ mode: 'framed', framing: 'lines' });
    await hear(text(`Network Key: ${KEY}\n${'ab'.repeat(16)}\n`));
    expect(logged().at(-1)).toBe(`< text  ${'ab'.repeat(16)}`);
  });

  test('is masked where hex lines make a frame of it', async () => {
    const { hear, file, logged } = await open({ mode: 'framed', framing: 'hexLines' });
    await hear(text(`networkkey\r\n${KEY}\r\nDone\r\n${'ab'.repeat(16)}\r\n`));
    expect(file()).not.toContain(spaced(KEY));
    expect(logged().at(-1)).toBe(`< hex   ${spaced('ab'.repeat(16))}`);
  });

  test.each([
    ['st', ''],
    ['st', '\0'],
    ['resp', ''],
    ['redwire', ''],
    ['lumberjack', ''],
  ] as const)('that a board prints by name is masked in %s, before %j', async (mode, end) => {
    const { hear, file, dumped } = await open({ mode });
    await hear(text(`Network Key: ${KEY}\r\n${end}`));
    await pass(1100);
    const piece = KEY.slice(0, 8);
    expect(file().replaceAll(' ', '') + dumped()).not.toMatch(new RegExp(`${piece}|${hex(text(piece))}`));
    expect(file({ hex: true })).toContain(MASKED);
  });
});

describe.each([{}, { mode: 'framed', framing: 'lines' }] as const)(
  'every form of the log of %j',
  (settings) => {
    const forms = [{}, { echo: true }, { hex: true }];

    test('says that a write failed, before what came later', async () => {
      const port = recordingPort(() => {
        throw new Error('io');
      });
      const { terminal, framed, hear, file } = await open(settings, port);
      await hear(text('ready\n'));
      const writing = 'mode' in settings ? framed.send([text('erase')]) : terminal.write(text('erase\n'));
      await expect(writing).rejects.toThrow('io');
      await pass(200);
      await hear(text('later\n'));
      for (const form of forms) {
        expect(file(form)).toMatch(/ready.*A write of \d bytes failed and may not have left.*io.*later/s);
      }
    });

    test('says that the port closed on bytes that had not left', async () => {
      const { terminal, ports, port, file } = await open(settings);
      const writing = terminal.write(new Uint8Array(20_000)).catch(() => {});
      ports.unplug(port);
      await pass(100);
      await writing;
      for (const form of forms) {
        expect(file(form)).toMatch(/The port closed, and up to [\d,]+ bytes may not have left/);
      }
    });
  },
);

test.each([
  ['a change of setting', { payload: 'cbor' }],
  ['a change of mode', { mode: 'plain' }],
  ['starting afresh', undefined],
] as const)('an unfinished frame stays in the log after %s, once', async (_, change) => {
  const { terminal, hear, logged } = await open({ mode: 'framed', framing: 'lines' });
  await hear(text('one\npanic: no newline'));
  if (change) await terminal.configure(change);
  else terminal.startAfresh();
  await outcomeOf(terminal.close());
  expect(logged()).toEqual(['< text  one', '< text  panic: no newline  [in no frame]', '< note  Cut off']);
});

test('two boards of one name, used one after the other, stay apart in the log and on the screen', async () => {
  const { terminal, ports, port, hear, hearOnSecondPort, file, workspace } = await open({});
  const { name } = workspace.devices.status[0];
  await hear(text('one'));
  await outcomeOf(terminal.close());
  ports.unplug(port);
  await pass(100);
  await hearOnSecondPort(text('two'));
  const heading = `--- ${name}: Plain terminal ---`;
  expect(file()).toBe(`${heading}\none\n${heading}\ntwo\n`);
  const printer = printerFor({ hex: false, timestamps: false, echo: false }, 80);
  expect(
    terminal
      .chunks(0)
      .items.map((chunk) => printer.print(chunk))
      .join(''),
  ).toContain(`\n--- ${name} ---\ntwo`);
});

test('the log counts as unsaved until all of it is saved or cleared', async () => {
  const { terminal, hear } = await open({});
  expect(terminal.unsaved).toBe(false);
  await hear(text('one'));
  const { next } = terminal.log();
  await hear(text('two'));
  terminal.markSaved(next);
  expect(terminal.unsaved).toBe(true);
  terminal.markSaved(terminal.log().next);
  expect(terminal.unsaved).toBe(false);
  await hear(text('three'));
  terminal.clear();
  expect(terminal.unsaved).toBe(false);
});

test('the log keeps the newest 8 MiB and the first MiB of a frame, and says where it is cut', async () => {
  const { terminal, hear, file } = await open({ mode: 'resp' });
  const size = (1 << 20) + 100;
  const reply = text(`$${size}\r\n${'x'.repeat(size)}\r\n`);
  await hear(reply);
  expect(file()).toMatch(/^--- .*\n.* {2}\[cut: 112 bytes more\]\n/);
  for (let i = 0; i < 4; i++) await hear(reply);
  const { items, cut } = terminal.log();
  const kept = items.reduce((sum, item) => sum + ('bytes' in item ? item.bytes.length : 0), 0);
  expect([cut, kept <= 8 << 20, kept > 6 << 20]).toEqual([true, true, true]);
  expect(file()).toMatch(/^\[This log is cut: there was no room for what came before [\d:.]+\]\n/);
  terminal.clear();
  expect(terminal.log()).toMatchObject({ items: [], cut: false });
});
