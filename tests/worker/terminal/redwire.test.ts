import { beforeEach, describe, expect, test, vi } from 'vitest';
import { EMPTY_REDWIRE_DRAFT, composeRedwire } from '../../../src/lib/compose/redwire-draft.js';
import { bytes, hex, joined, text } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';
import { scriptedServer, wire, zstdOfRuns } from '../../rig/redwire.js';
import { openTerminal } from '../../rig/terminal.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const [QUERY, RESULT, ERROR, BYE, PING, NOTICE] = [0x01, 0x02, 0x03, 0x16, 0x17, 0x23];
const [COMPRESSED, MORE] = [1, 2];

/** With no options, nothing answers. */
async function open(options?: Parameters<typeof scriptedServer>[1]) {
  const port = recordingPort(options && scriptedServer((reply) => port.emit(reply), options));
  const rig = await openTerminal({ mode: 'redwire' }, port);
  const { redwire } = rig.terminal.dialogues;
  const done = async (action: Promise<void>) => (await outcomeOf(action), pass(10));
  return { ...rig, redwire, done };
}

test('nothing is written until the user asks, and then a session runs from preface to bye', async () => {
  const { redwire, done, written, entries, captures } = await open({});
  await pass(5000);
  expect(written()).toHaveLength(0);
  await done(redwire.shakeHands());
  expect(redwire.state.phase).toBe('ready');
  for (const kind of [QUERY, PING, BYE]) await done(redwire.ask(kind, kind === QUERY ? 'SELECT 1' : ''));
  expect(
    entries()
      .map(({ label, replyTo }) => label + (replyTo ?? ''))
      .join(' '),
  ).toBe('Preface Hello HelloAck1 AuthResponse AuthOk3 Query Result5 Ping Pong7 Bye Bye9');
  expect(redwire.state).toEqual({ phase: 'ended', unanswered: 0, heldFrames: 0 });
  expect(captures.list.rows(4, 2).map(({ info }) => info)).toEqual([
    'Query, id 3: SELECT 1',
    'Result, id 3: {"ok":true}',
  ]);
});

describe('a token', () => {
  test.each([
    ['hunter"2', 'ready'],
    ['another', 'refused'],
  ])('reaches the server and nothing else (%s is wanted)', async (token, phase) => {
    const { redwire, done, written, terminal, lines, captures } = await open({ token });
    await done(redwire.shakeHands('hunter"2'));
    expect([redwire.state.phase, written().includes('{"token":"hunter\\"2"}')]).toEqual([phase, true]);
    await done(
      redwire.request(
        composeRedwire({ ...EMPTY_REDWIRE_DRAFT, kind: 0x13, payload: '{"jwt":"hunter3"}' }).frame!,
      ),
    );
    const saved = await (await outcomeOf(captures.save())).text();
    const all = [
      lines(),
      JSON.stringify(terminal.status),
      Buffer.concat(terminal.chunks(0).items.map((chunk) => chunk.bytes)),
      saved,
    ];
    expect(all.join()).not.toContain('hunter');
    expect([saved.includes('secret masked'), captures.status.errors]).toEqual([true, 0]);
  });

  /** The token has been sent, and `stream` trickles in before an unplug. */
  async function answer(token: string, stream: Uint8Array) {
    const { redwire, done, hear, terminal, lines, captures, ports, port } = await open();
    await done(redwire.shakeHands(token));
    await hear(wire(0x11, 1, '{"auth":"bearer"}'));
    for (const byte of stream) await hear(Uint8Array.of(byte));
    const { fault } = terminal.status;
    ports.unplug(port);
    await pass(100);
    const heard = terminal.chunks(0).items.filter(({ direction }) => direction === 'in');
    const shown = Buffer.concat(heard.map((chunk) => chunk.bytes)).subarray(33);
    const saved = await (await outcomeOf(captures.save())).text();
    return { shown, fault, all: [shown, lines(), saved, Buffer.from(fault?.bytes ?? [])].join() };
  }

  test.each([
    ['in an echo', wire(0x13, 2, '{"token":"hunter2é"}')],
    ['in AuthOk', wire(0x14, 2, '{"session_id":"hunter2é"}')],
    ['in a later error', joined([wire(0x14, 2, '{}'), wire(ERROR, 0, 'hunter2é has expired')])],
    [
      'over three frames',
      joined([wire(0x15, 2, 'no hun', MORE), wire(0x15, 2, 'te', MORE), wire(0x15, 2, 'r2é')]),
    ],
    ['in a frame that is cut off', wire(0x15, 2, 'bad: hunter2é, sorry').subarray(0, -9)],
    ['in a frame of no known kind', wire(0xee, 2, 'hunter2é')],
    ['in text that is no frame', text('400 Bad Request: {"token":"hunter2é"}')],
  ])('is masked where it comes back %s', async (_, stream) => {
    expect((await answer('hunter2é', stream)).all).not.toMatch(/hun|ter2|r2é|68 75 6e/);
  });

  test('leaves headers, results and the mere start of it as they came', async () => {
    const id = 0x6162n;
    const sound = [wire(0x14, id, 'Bob'), wire(RESULT, id, 'ba')];
    const { shown, fault } = await answer('ba', joined([...sound, wire(ERROR, id, 'bba b')]));
    expect([hex(shown), fault]).toEqual([hex(joined([...sound, wire(ERROR, id, 'b** b')])), undefined]);
  });

  test.each(['{"auth":"oauth-jwt"}', 'null', '{'])('is kept from a server that answers %s', async (ack) => {
    const { redwire, done, hear, written, lines } = await open();
    await done(redwire.shakeHands('hunter2'));
    await hear(wire(0x11, 1, ack));
    expect([redwire.state.phase, written().includes('hunter')]).toEqual(['refused', false]);
    expect(lines().at(-1)).toContain('did not choose the method bearer');
  });
});

test('interleaved replies are joined and paired, around a compressed frame and those that nobody asked for', async () => {
  const { redwire, done, hear, entries, captures } = await open();
  await done(redwire.ask(QUERY, 'first'));
  await done(redwire.ask(QUERY, 'second'));
  const stream = joined([
    wire(RESULT, 1, bytes('c3'), MORE),
    wire(RESULT, 2, zstdOfRuns([3]), MORE | COMPRESSED),
    wire(NOTICE, 0, 'going down'),
    wire(RESULT, 2, 'b', MORE),
    wire(ERROR, 2, 'disk full'),
    wire(PING, 1),
    wire(RESULT, 1, bytes('a9')),
    wire(RESULT, 2n ** 64n - 1n, 'late', 0, 0x0102),
  ]);
  for (const byte of stream) await hear(Uint8Array.of(byte));
  await vi.waitFor(() => expect(entries()).toHaveLength(8));
  expect(
    entries()
      .slice(2)
      .map(({ label, replyTo, text }) => [label, replyTo, text]),
  ).toEqual([
    ['Notice', undefined, '(unsolicited) going down'],
    ['Result', 1, '(4 bytes, compressed; 2 frames) aaab'],
    ['Error', 1, 'disk full'],
    ['Ping', undefined, '(id 1, which answers no request)'],
    ['Result', 0, '(2 frames) é'],
    ['Result', undefined, '(stream 258; id 18446744073709551615, which answers no request) late'],
  ]);
  expect([captures.status.errors, captures.list.rows(3, 1)[0].info]).toEqual([
    0,
    'Result, id 2, compressed, more follow: aaa',
  ]);
});

test.each([
  ['16,777,200 bytes', Array(17).fill(wire(RESULT, 1, 'x'.repeat(1e6), MORE))],
  ['65,536 frames', Array(65_537).fill(wire(RESULT, 1, '', MORE))],
  ['64 replies at once', Array.from({ length: 65 }, (_, id) => wire(RESULT, id, 'x', MORE))],
])('no more than %s are held for joining', async (limit, frames) => {
  const { redwire, hear, lines, captures } = await open();
  captures.live.setPaused(true);
  await hear(joined(frames));
  expect([lines()[0].includes(`the limit is ${limit}`), redwire.state.heldFrames]).toEqual([true, 1]);
});

test('a frame too long for a record is no damage, and keeps its header in the capture', async () => {
  const { hear, captures } = await open();
  await hear(wire(RESULT, 9, 'x'.repeat(300_000)));
  expect(captures.list.rows(0, 1)).toMatchObject([
    { problem: undefined, info: expect.stringMatching(/^Result, id 9, only its start was kept: xxx/) },
  ]);
});

test.each([
  ['InvalidLength', '16,777,216 bytes', wire(PING, 1).fill(0xff, 0, 4)],
  ['InflatedTooLarge', '16,777,200 bytes', wire(RESULT, 1, zstdOfRuns(Array(999).fill(1 << 17)), COMPRESSED)],
])('%s stops the stream, and what came before stays', async (code, limit, frame) => {
  const { redwire, done, terminal, hear, lines } = await open();
  await done(redwire.ask(QUERY, 'q'));
  await hear(joined([wire(RESULT, 1, 'half', MORE), frame, wire(NOTICE, 0, 'lost')]));
  await vi.waitFor(() =>
    expect(terminal.status.fault).toMatchObject({ code, message: expect.stringContaining(limit) }),
  );
  expect(hex(terminal.status.fault!.bytes.subarray(0, 16))).toBe(hex(frame.subarray(0, 16)));
  terminal.startAfresh();
  await hear(wire(NOTICE, 0, 'back'));
  expect(lines().slice(2)).toEqual([
    'in | Result | (Its last frame never came) half',
    'in | Notice | (unsolicited) back',
  ]);
});

describe('the builder’s form', () => {
  test('sends a reply as it is typed', async () => {
    const { redwire, done, written } = await open();
    const typed = {
      role: 'reply',
      correlationId: '0x8877665544332211',
      streamId: '513',
      format: 'hex',
    } as const;
    const { frame } = composeRedwire({
      ...typed,
      kind: RESULT,
      moreFrames: true,
      compress: true,
      payload: '7b 7d',
    });
    await done(redwire.send(frame!));
    expect([hex(written()), redwire.state.unanswered]).toEqual(['120000000202010211223344556677887b7d', 0]);
  });

  test.each([
    [{ streamId: '65536', format: 'hex', payload: 'xy' }, ['streamId', 'payload', 'kind']],
    [{ kind: PING, role: 'reply', correlationId: '18446744073709551616' }, ['correlationId']],
    [{ kind: PING, compress: true, payload: 'x'.repeat(33) }, ['compress']],
    [{ kind: QUERY, payload: 'x'.repeat(16_777_201) }, ['payload']],
  ])('puts each error at its field (%#)', (draft, fields) => {
    const { frame, errors } = composeRedwire({ ...EMPTY_REDWIRE_DRAFT, ...draft });
    expect([frame, Object.keys(errors)]).toEqual([undefined, fields]);
  });
});
