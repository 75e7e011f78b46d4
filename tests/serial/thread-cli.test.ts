/** The driver and the simulated board against a recording of OpenThread's own CLI. */
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { SHELLS } from '../../src/lib/demo/simulated-board.js';
import { CliLines } from '../../src/serial/drivers/thread-cli/cli-lines.js';
import { CliLink } from '../../src/serial/drivers/thread-cli/cli-link.js';
import { ThreadBoard } from '../../src/serial/drivers/thread-cli/thread-board.js';
import { Line } from '../../src/serial/line.js';
import { DATASET, simulatedBoard } from '../rig/boards.js';
import { anySplit, bytes, dataPath, hex, text } from '../rig/data.js';
import { openLine, outcomeOf, pass, recordingPort } from '../rig/devices.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const RECORDED: string[] = readFileSync(dataPath('thread-cli.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => Buffer.from(JSON.parse(line).hex, 'hex').toString());
const EXCHANGES = RECORDED.flatMap((sent, i) => (i % 2 ? [{ sent, answer: RECORDED[i + 1]! }] : []));
const at = (start: string) => EXCHANGES.findIndex(({ sent }) => sent.startsWith(start));

/**
 * Answers each line with the recording's bytes, one at a time. `script` has the exchanges in the order in which the
 * lines must come; `otherwise` answers a line that is not the next of them.
 */
async function replay(
  script: typeof EXCHANGES,
  otherwise = (sent: string): string => expect.unreachable(sent),
) {
  let typed = '';
  const port = recordingPort((data) => {
    typed += Buffer.from(data).toString();
    if (!typed.endsWith('\r\n')) return;
    const answer = script[0]?.sent === typed ? script.shift()!.answer : otherwise(typed);
    typed = '';
    for (const byte of text(answer)) port.emit(Uint8Array.of(byte));
  });
  const line = await openLine(port);
  port.emit(text(RECORDED[0]!));
  return line;
}

describe('the recording', () => {
  const [empty, version, eui64, disabled] = EXCHANGES;
  const none = EXCHANGES[at('dataset active -x')]!;
  const greeting = [empty!, version!, eui64!];
  const untilWriting = [
    ...[...greeting, disabled!, none],
    ...[empty!, eui64!, disabled!, none],
    ...EXCHANGES.slice(at('thread stop'), at('factoryreset')),
  ];
  const written = at('dataset set active 0e08');
  const attaching = EXCHANGES.slice(at('ifconfig up'), at('rloc16'));

  test('has every byte that the driver sends to put a board on a network', async () => {
    const script = [
      ...untilWriting,
      ...EXCHANGES.slice(written, written + 2),
      ...attaching,
      EXCHANGES[written + 1]!,
    ];
    const board = await outcomeOf(ThreadBoard.start(await replay(script), () => {}));
    expect(board.status).toEqual({
      firmware: 'OPENTHREAD/3ae741f95; SIMULATION; Dec 21 2026 03:10:39',
      flavour: 'plain',
      eui64: '18b4300000000002',
      role: 'disabled',
    });
    const joined = await outcomeOf(board.join(bytes(DATASET)).finally(() => board.close()));
    expect([joined.role, script]).toEqual(['leader', []]);
    expect(board.status.network).toEqual({ name: 'OpenThread-sim', channel: 15, pan: 0x1234 });
  });

  test('has the commands that set a dataset field by field, and the dataset that they make', async () => {
    const byField = EXCHANGES.slice(at('dataset init new'));
    const made = byField.at(-1)!;
    // Without the wake-up channel that the firmware added, and in another order.
    const tlvs = made.answer.split('\r\n')[1]!.slice('4a03000012'.length);
    const wanted = tlvs.slice(16) + tlvs.slice(0, 16);
    const unrecorded: string[] = [];
    const unused = new Map(byField.map(({ sent, answer }) => [sent.replace(':0::', '::'), answer]));
    const script = [...untilWriting];
    const line = await replay(script, (sent) => {
      const usual = [...greeting, attaching.at(-1)!].find((exchange) => exchange.sent === sent);
      if (usual) return usual.answer;
      if (sent === made.sent) script.push(...(unused.delete(sent) ? attaching : []));
      if (sent === made.sent) return made.answer;
      const answer = unused.get(sent);
      if (unused.delete(sent)) return answer!;
      unrecorded.push(sent.split(' ').slice(0, 2).join(' '));
      return /set active|init tlvs/.test(sent)
        ? EXCHANGES[at('dataset set active 0e0\r')]!.answer
        : 'Done\r\n> ';
    });
    const board = await outcomeOf(ThreadBoard.start(line, () => {}));
    expect(await outcomeOf(board.join(bytes(wanted)))).toMatchObject({ role: 'leader' });
    expect([[...unused], unrecorded]).toEqual([
      [],
      ['dataset set', 'dataset init', 'dataset channelmask', 'dataset pskc'],
    ]);
  });

  test('ends each command as the link reads it', async () => {
    const commands = EXCHANGES.filter(({ sent }) => /^(?!factoryreset).+\r\n$/.test(sent));
    const link: CliLink = await outcomeOf(CliLink.open(await replay([...greeting, ...commands])));
    const refusals: [string, number][] = [];
    for (const { sent } of commands) {
      const error = await outcomeOf(link.run(sent.trim()));
      if (error) refusals.push([sent.trim(), error.number]);
    }
    expect(refusals).toEqual([
      ['ot state', 35],
      ['dataset active -x', 23],
      ['thread start', 13],
      ['dataset set active 0e0', 7],
      ['channel 20', 13],
      ['dataset active -x', 23],
    ]);
  });

  test('is what the simulated board says too', async () => {
    const { port } = simulatedBoard({ ...SHELLS.plain, version: version!.answer.split('\r\n')[1]! });
    const line = await Line.open(port, { baudRate: 115_200, flowControl: 'none' });
    const known = [...EXCHANGES.slice(0, written + 2), ...attaching.slice(0, 3)];
    for (const { sent } of known) {
      for (const piece of sent.match(/[^]{1,60}/g)!) await line.write(text(piece));
    }
    await pass();
    expect(hex(line.held)).toBe(hex(text(known.map(({ answer }) => answer).join(''))));
  });
});

test.each([
  ['Zephyr’s colours', '\x1b[1;32muart:~$ \x1b[m\x1b[8D\x1b[Jleader\r\n\x1b[1;32muart:~$ \x1b[mDone\r\n'],
  [
    'a Zephyr log',
    'leader\r\nuart:~$ \x1b[8D\x1b[J[00:01:02.003,000] \x1b[0m<inf> net: Done\r\nuart:~$ Done\r\n',
  ],
  ['an ESP-IDF log inside a line', 'lea\x1b[0;32mI (7058) OT_STATE: netif up\x1b[0m\r\nder\r\r\nDone\r\n'],
  ['a line editor’s redrawing', '\resp32c6> ot\x1b[0K\r\x1b[9Cesp32c6> leader\n> > Done\n'],
])('an answer is read through %s, however it is split', (_, printed) => {
  fc.assert(
    fc.property(anySplit, (sizes) => {
      const [reader, stream, lines] = [new CliLines(), text(printed), [] as string[]];
      for (let from = 0, i = 0; from < stream.length; i++) {
        lines.push(...reader.feed(stream.subarray(from, (from += sizes[i % sizes.length]!))));
      }
      expect(lines).toEqual(['leader', 'Done']);
    }),
  );
});
