import { inflateSync } from 'node:zlib';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { bytes, hex, joined, text } from '../../rig/data.js';
import { pass, recordingPort } from '../../rig/devices.js';
import { A, C, D, J, W, batch, bomb } from '../../rig/lumberjack.js';
import { openTerminal } from '../../rig/terminal.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const wire = (...frames: Uint8Array[]) => hex(joined(frames));

async function open() {
  const rig = await openTerminal({ mode: 'lumberjack' });
  const dialogue = rig.terminal.dialogues.lumberjack;
  return {
    ...rig,
    dialogue,
    hear: (...frames: Uint8Array[]) => rig.hear(joined(frames)),
    sent: () => hex(rig.written()),
    exported: () => dialogue.export().blob.text(),
  };
}

describe('receiving', () => {
  test('a window is acknowledged once it is whole, and exported as a line for each event', async () => {
    const { dialogue, hear, sent, lines, exported, captures } = await open();
    await hear(W(3), J(7, '{\n"n":9007199254740993}'), C(J(8, 'oops')));
    expect([sent(), dialogue.state.held, dialogue.unsaved]).toEqual(['', 0, false]);
    await hear(D(9, 'k', 'v'), W(0));
    expect([sent(), dialogue.state.held, dialogue.unsaved]).toEqual([wire(A(8), A(0)), 2, true]);
    expect(lines().slice(0, 2)).toEqual(['in | Window | 3 events', 'in | Event 7 | {"n":9007199254740993}']);
    expect(lines()[3]).toContain('Skipped 1 legacy data frame');
    expect(await exported()).toBe(
      '{"n":9007199254740993}\n{"lumberjack_error":"not JSON: character 1 is out of place","text":"oops"}\n',
    );
    expect(captures.status.live.frames).toBe(7);
  });

  test('a window in which the line garbled a byte is not acknowledged', async () => {
    const { port, terminal, hear, sent } = await open();
    await hear(W(2), J(1, '1'));
    port.fail('ParityError');
    await pass();
    await hear(J(2, '2'));
    expect([sent(), terminal.status.fault?.message]).toEqual(['', 'The serial line had a parity error']);
  });

  test('acks do not pile up behind a device that takes none', async () => {
    const { port, terminal, hear, lines } = await open();
    vi.spyOn(port, 'writable', 'get').mockReturnValue(
      new WritableStream({ write: () => new Promise(() => {}) }),
    );
    await hear(W(0), W(0), W(0));
    await pass(5100);
    expect(terminal.status.fault?.code).toBe('CannotWrite');
    const before = lines();
    await hear(W(0));
    await pass(60_000);
    expect(lines()).toEqual(before);
  });

  test('an event that comes during an export or a question is neither taken for exported nor cleared', async () => {
    const { dialogue, hear, exported } = await open();
    await hear(W(1), J(1, '1'));
    const { next } = dialogue.export();
    await hear(W(1), J(1, '2'));
    dialogue.markExported(next);
    expect(dialogue.state).toMatchObject({ held: 2, unexported: 1 });
    dialogue.clear(next);
    expect([await exported(), dialogue.unsaved]).toEqual(['2\n', true]);
    dialogue.markExported(dialogue.export().next);
    expect([await exported(), dialogue.unsaved]).toEqual(['2\n', false]);
  });

  test.each(['markExported', 'clear'] as const)(
    'when it is full, acks wait in order for %s',
    async (action) => {
      const { dialogue, hear, sent, lines, exported } = await open();
      await hear(batch(99_999), W(2), J(1, '1'), J(2, '2'));
      expect(lines().at(-1)).toContain('full: it holds 100,000 events or 64 MiB');
      await hear(W(1), J(3, '3'));
      await pass(60_000);
      expect([sent(), dialogue.state]).toMatchObject([wire(A(99_999)), { held: 99_999, waiting: 3 }]);
      dialogue[action](dialogue.state.next);
      await pass();
      expect([sent(), await exported(), dialogue.state.waiting]).toEqual([
        wire(A(99_999), A(2), A(3)),
        '1\n2\n3\n',
        0,
      ]);
    },
  );

  test('bytes fill it too; a sender that goes on is stopped, and no ack of its reaches the next conversation', async () => {
    const { dialogue, terminal, hear, sent } = await open();
    const large = joined([W(1), J(1, new Uint8Array(33 << 20))]);
    for (let i = 0; i < 3; i++) await hear(large);
    expect([terminal.status.fault?.code, dialogue.state]).toMatchObject([
      'ReceiverFull',
      { held: 1, waiting: 1 },
    ]);
    terminal.startAfresh();
    dialogue.clear(dialogue.state.next);
    await pass();
    expect([sent(), dialogue.state]).toMatchObject([wire(A(1)), { held: 1, waiting: 0 }]);
  });

  test.each([
    ['PayloadTooLarge', '67,108,864', () => [W(1), bytes('324a 00000001 ffffffff')]],
    ['PayloadTooLarge', '67,108,864', () => [W(1), bytes('3244 00000001 ffffffff')]],
    ['DecompressedTooLarge', '67,108,864', () => [W(1), bomb()]],
    ['WindowTooLarge', '100,000', () => [W(100_001)]],
    ['UnknownFrameType', 'one layer deep', () => [W(1), C(C(J(1)))]],
    ['UnknownFrameType', 'An ack came', () => [A(1)]],
  ])('%s (%s) stops it with no ack, and what is held stays', async (code, cause, frames) => {
    const { terminal, hear, sent, exported } = await open();
    await hear(W(1), J(5, '1'), ...frames(), W(1), J(6));
    const { fault } = terminal.status;
    expect([fault?.code, fault?.message]).toEqual([code, expect.stringContaining(cause)]);
    expect(hex(fault!.bytes.subarray(0, 6))).toBe(hex(frames().at(-1)!.subarray(0, 6)));
    terminal.startAfresh();
    await hear(W(1), J(7, '2'));
    expect([sent(), await exported()]).toEqual([wire(A(5), A(7)), '1\n2\n']);
  });

  test('held events outlast an unplug, and half a window is reported', async () => {
    const { ports, port, hear, lines, exported } = await open();
    await hear(W(1), J(1, '1'), W(2), J(1, '"half"'));
    ports.unplug(port);
    await pass(100);
    expect(lines().at(-1)).toContain('A window still lacked 1 event');
    const again = recordingPort();
    ports.plug(again);
    await pass(1000);
    again.emit(joined([W(1), J(9, '2')]));
    await pass();
    expect([wire(...again.written), await exported()]).toEqual([wire(A(9)), '1\n2\n']);
  });
});

describe('sending', () => {
  const EVENTS = [text('{"a":1}'), text('2')];
  const FRAMES = [J(1, '{"a":1}'), J(2, '2')];

  async function sending(compressed = false) {
    const rig = await open();
    const outcome = rig.dialogue.send(EVENTS, compressed).then(
      () => 'acked',
      (error) => error.message,
    );
    await pass();
    return { ...rig, outcome };
  }

  test('it waits on through keep-alives and partial acks, and numbers each batch from 1', async () => {
    const { dialogue, hear, sent, outcome } = await sending();
    await expect(dialogue.send(EVENTS, false)).rejects.toThrow('not yet acknowledged');
    for (const seq of [0, 1, 0]) {
      await pass(29_000);
      await hear(A(seq));
    }
    expect(dialogue.state.sending).toEqual({ events: 2, acked: 1 });
    await hear(A(2));
    expect(await outcome).toBe('acked');
    void dialogue.send(EVENTS, false);
    await pass();
    expect(sent()).toBe(wire(W(2), ...FRAMES, W(2), ...FRAMES));
  });

  test('a compressed batch is one frame that Node inflates', async () => {
    const { written } = await sending(true);
    expect([hex(written().subarray(0, 8)), hex(inflateSync(written().subarray(12)))]).toEqual([
      '3257000000023243',
      wire(...FRAMES),
    ]);
  });

  test('it gives up after 30 s, and a late ack does no harm', async () => {
    const { dialogue, terminal, hear, outcome } = await sending();
    await pass(29_999);
    expect(dialogue.state.sending).toBeDefined();
    await pass(1);
    expect(await outcome).toBe('No ack came for 30 s, with 0 of 2 events acknowledged');
    await hear(A(2));
    expect([terminal.status.fault, dialogue.state.sending]).toEqual([undefined, undefined]);
  });

  test('a wrong ack and an unplug each end the wait', async () => {
    const wrong = await sending();
    await wrong.hear(A(3));
    expect(await wrong.outcome).toBe('Ack 3 is for none of the events 1 to 2');
    const { ports, port, outcome } = await sending();
    ports.unplug(port);
    await pass(100);
    expect(await outcome).toContain('ended with 0 of 2 events acknowledged');
  });
});
