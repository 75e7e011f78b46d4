import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { capture, resp } from '../../../src/lib/codecs/index.js';
import { parseCommand } from '../../../src/lib/compose/resp-line.js';
import { valuesOf } from '../../../src/lib/analysis/views/json.js';
import { formatValue } from '../../../src/lib/analysis/views/format.js';
import { captureOf } from '../../../src/lib/analysis/store/records.js';
import { bytes, joined, text, vectors } from '../../rig/data.js';
import { outcomeOf, pass, recordingPort } from '../../rig/devices.js';
import { describeWith } from '../../rig/needs.js';
import { type Redis, startRedis } from '../../rig/redis.js';
import { openTerminal } from '../../rig/terminal.js';
import { tshark } from '../../rig/tshark.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

async function openPrompt(port = recordingPort()) {
  const rig = await openTerminal({ mode: 'resp' }, port);
  const dialogue = rig.terminal.dialogues.resp;
  const type = async (...lines: string[]) => {
    for (const line of lines) await dialogue.send(parseCommand(line));
  };
  /** All that was heard, each after the request that it answers or else its label. */
  const pairs = () =>
    rig
      .entries()
      .filter(({ kind }) => kind === 'in')
      .map(
        ({ replyTo, label, text }) =>
          `${label ?? rig.entries()[replyTo!].text}: ${text.trim().replace(/\s+/g, ' ')}`,
      );
  /** Wherever a secret could be kept. */
  const kept = () => {
    const { terminal, captures } = rig;
    const scrollBack = Buffer.concat(terminal.chunks(0).items.map(({ bytes }) => bytes));
    return JSON.stringify([`${scrollBack}`, rig.entries(), terminal.status, captures.list.rows(0, 99)]);
  };
  return { ...rig, dialogue, type, pairs, kept };
}

describeWith(['redis-server'], 'with redis-server', () => {
  let redis: Redis;
  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => redis.stop());

  async function openRedis() {
    const socket = connect(redis.port, '127.0.0.1').setNoDelay();
    onTestFinished(() => void socket.destroy());
    const rig = await openPrompt(recordingPort((bytes) => socket.write(bytes)));
    socket.on('data', (bytes) => rig.port.emit(new Uint8Array(bytes)));
    const until = async (condition: () => boolean) => {
      while (!condition()) await once(socket, 'data').then(() => pass());
    };
    /** Sends all before any reply is read. */
    const pipeline = async (...lines: string[]) => {
      await rig.type(...lines);
      await until(() => rig.dialogue.state.waiting.length === 0);
    };
    return { ...rig, until, pipeline };
  }

  test('quotes are read and replies printed as redis-cli does', async () => {
    const { pipeline, entries } = await openRedis();
    const echo = 'EVAL "return ARGV" 0';
    const lines = [
      String.raw`${echo} a\n "b\n\r\t\a\b\q\\\"" 'c\n\'\\ "' d"e f" g'h' "" '' é "\é😀"`,
      String.raw`${echo}   "\x00\x7f\xFf\xg1\x4\X41"` + '\t\vtab\vbed ',
      `${echo} 1 2 3 4 5 6 7 8 9 10 11`,
      "EVAL \"return {1,{},{2,{3,false},4,5,6,7,8,9,10,{11,12}},{ok='fine'},{err='no'}}\" 0",
      ...['PING', 'TTL none', 'GET none', 'LPOP none 1', 'KEYS none', 'NONSENSE x', 'LATENCY DOCTOR'],
    ];
    await pipeline(...lines);
    const replies = entries().filter(({ kind }) => kind === 'in');
    expect(replies.map(({ text }) => text.replace(/^\n/, '').trimEnd())).toEqual(lines.map(redis.cli));
  });

  test.each(['ECHO "a', "ECHO 'a", 'ECHO "a"b', "ECHO 'a''b'", 'ECHO "a\\"', "ECHO 'a\\'", 'ECHO "a\\'])(
    '%s is refused, as by redis-cli',
    (line) => {
      expect(redis.cli(line)).toBe('Invalid argument(s)');
      expect(() => parseCommand(line)).toThrow(/quote at character \d/);
    },
  );

  test('subscriptions keep the pairing', async () => {
    const { pipeline, type, until, pairs, dialogue } = await openRedis();
    await pipeline('UNSUBSCRIBE', 'SUBSCRIBE', 'SUBSCRIBE a b a', 'psubscribe a*', 'SSUBSCRIBE s');
    expect(dialogue.state).toMatchObject({ channels: { first: ['"a"', '"b"'] }, patterns: { length: 1 } });
    redis.cli('PUBLISH a hi\nSPUBLISH s ho');
    await type('PING', 'GET k', 'UNSUBSCRIBE b', 'UNSUBSCRIBE', 'UNSUBSCRIBE', 'PUNSUBSCRIBE', 'RESET');
    await pipeline('EVAL "return ARGV" 0 message a b');
    await until(() => pairs().length >= 18);
    expect(pairs()).toEqual([
      'UNSUBSCRIBE: 1) "unsubscribe" 2) (nil) 3) (integer) 0',
      expect.stringMatching(/^SUBSCRIBE: \(error\)/),
      'SUBSCRIBE a b a: 1) "subscribe" 2) "a" 3) (integer) 1',
      'SUBSCRIBE a b a: 1) "subscribe" 2) "b" 3) (integer) 2',
      'SUBSCRIBE a b a: 1) "subscribe" 2) "a" 3) (integer) 2',
      'psubscribe a*: 1) "psubscribe" 2) "a*" 3) (integer) 3',
      'SSUBSCRIBE s: 1) "ssubscribe" 2) "s" 3) (integer) 1',
      'message: "a" "hi"',
      'pmessage: "a*" "a" "hi"',
      'smessage: "s" "ho"',
      'PING: 1) "pong" 2) ""',
      expect.stringMatching(/^GET k: \(error\)/),
      'UNSUBSCRIBE b: 1) "unsubscribe" 2) "b" 3) (integer) 2',
      'UNSUBSCRIBE: 1) "unsubscribe" 2) "a" 3) (integer) 1',
      'UNSUBSCRIBE: 1) "unsubscribe" 2) (nil) 3) (integer) 1',
      'PUNSUBSCRIBE: 1) "punsubscribe" 2) "a*" 3) (integer) 0',
      'RESET: RESET',
      'EVAL "return ARGV" 0 message a b: 1) "message" 2) "a" 3) "b"',
    ]);
  });

  test('so do transactions, even one that subscribes', async () => {
    const { pipeline, pairs, dialogue } = await openRedis();
    await pipeline('MULTI', 'NONSENSE', 'EXEC', 'MULTI', 'SUBSCRIBE a b', 'PING');
    expect(dialogue.state).toMatchObject({ queued: 2, subscribed: false });
    await pipeline('EXEC', 'UNSUBSCRIBE', 'ECHO end');
    expect(
      pairs()
        .map((pair) => pair.split(':')[0])
        .join(),
    ).toBe('MULTI,NONSENSE,EXEC,MULTI,SUBSCRIBE a b,PING,EXEC,EXEC,UNSUBSCRIBE,UNSUBSCRIBE,ECHO end');
    expect([pairs().at(-1), dialogue.state.queued]).toEqual(['ECHO end: "end"', undefined]);
  });

  test('and MONITOR', async () => {
    const { pipeline, pairs } = await openRedis();
    await pipeline('MONITOR');
    redis.cli('GET other');
    await pipeline('MONITOR', 'PING', 'RESET', 'ECHO end');
    expect(pairs().map((pair) => pair.replace(/ [\d.]+ \[.*\]/, ''))).toEqual(
      expect.arrayContaining([
        'MONITOR: OK',
        'monitor: "GET" "other"',
        'PING: PONG',
        'RESET: RESET',
        'ECHO end: "end"',
      ]),
    );
  });

  test('passwords reach the server, and nothing else', async () => {
    const { pipeline, pairs, kept, written } = await openRedis();
    const lines = [
      'CONFIG SET timeout 0 requirepass hunter2 MasterAuth hunter2',
      'auth hunter2',
      'HELLO 2 AUTH default hunter2 SETNAME me',
      'MIGRATE 127.0.0.1 ' + redis.port + ' "" 0 9 AUTH hunter2 KEYS none',
      'MIGRATE 127.0.0.1 ' + redis.port + ' "" 0 9 AUTH2 default hunter2 KEYS none',
      'ACL SETUSER ann on >hunter2 ~*',
      'ACL SETUSER ann <hunter22',
    ];
    await pipeline(
      ...lines,
      'CONFIG GET requirepass',
      'MULTI',
      'CONFIG GET master*',
      'EXEC',
      'CONFIG SET requirepass ""',
    );
    expect(`${written()}`.match(/hunter2/g)).toHaveLength(8);
    expect(kept()).not.toMatch(/unter/);
    expect(pairs()).toEqual(
      expect.arrayContaining([
        'auth ********: OK',
        'ACL SETUSER ann on ******** ~*: OK',
        'CONFIG GET requirepass: 1) "requirepass" 2) "*******"',
      ]),
    );
  });
});

describe('a password in a reply', () => {
  test.each([
    ['*4\r\n$11\r\nrequirepass\r\n$9\r\nx\r\nsecret\r\n$4\r\nport\r\n$2\r\n77\r\n', /port.*77/],
    ['*2\r\n$10\r\nmasterauth\r\n$9\r\nsecret', /Cut off/],
    ['%1\r\n$10\r\nmasterauth\r\n$6\r\nsecret\r\n', /RESP3/],
    ['+1.5 [0 127.0.0.1:9] "AUTH" "secret"\r\n:77\r\n', /\(integer\) 77/],
    ['-ERR unknown command `HELLO`, with args beginning with: `2`, `AUTH`, `me`, `secret`\r\n', /HELLO/],
  ])('is masked as it trickles in: %j', async (stream, rest) => {
    const { hear, kept, ports, port } = await openPrompt();
    for (const byte of text(stream)) await hear(Uint8Array.of(byte));
    ports.unplug(port);
    await pass(100);
    expect(kept()).not.toMatch(/secret/);
    expect(kept()).toMatch(rest);
  });
});

test.each([
  ['', 'note | Closed | The line closed cleanly, between frames'],
  ['$5\r\nhe', 'note | ClosedMidFrame | The line closed 6 bytes into a frame'],
])('a close after %j is told for what it is, with the unanswered requests', async (rest, note) => {
  const { type, hear, lines, ports, port, dialogue } = await openPrompt();
  await type('PING', 'GET k', 'AUTH x');
  await hear(text(`+PONG\r\n${rest}`));
  ports.unplug(port);
  await pass(100);
  expect(lines()[3]).toBe('in | PONG');
  expect(lines().slice(-2)).toEqual([note, 'note | Unanswered | GET k (line 2), AUTH ******** (line 3)']);
  expect(dialogue.state.waiting.length).toBe(0);
});

test.each([
  ['$999999999999\r\n', 'TooLong', '16,777,216'],
  ['*2147483647\r\n', 'TooManyElements', '250,000'],
  ['*1\r\n'.repeat(65), 'TooDeep', '64'],
])(
  'a frame past a limit stops the conversation, and subscriptions outlast it: %#',
  async (frame, code, limit) => {
    const { type, hear, terminal, pairs } = await openPrompt();
    await hear(text(`*3\r\n$7\r\nmessage\r\n$1\r\na\r\n$1\r\n1\r\n${frame}`));
    expect(terminal.status.fault).toMatchObject({
      code,
      message: expect.stringContaining(`limit is ${limit}`),
    });
    terminal.startAfresh();
    await type('PING');
    await hear(text('*3\r\n$7\r\nmessage\r\n$1\r\na\r\n$1\r\n2\r\n+PONG\r\n:1\r\n'));
    expect(pairs()).toEqual(['message: "a" "1"', 'message: "a" "2"', 'PING: PONG', 'unasked: (integer) 1']);
  },
);

test('what would silence the server is not sent', async () => {
  const { type, written } = await openPrompt();
  await expect(type('client reply off')).rejects.toThrow('could no longer be paired');
  expect(written()).toHaveLength(0);
});

test('a reply too long for the transcript and for a record is cut, and says so', async () => {
  const { hear, lines, captures } = await openPrompt();
  await hear(text(`$300000\r\n${'x'.repeat(300_000)}\r\n`));
  expect(lines()[0]).toMatch(/x…\n\(cut: the reply has 300,011 bytes\)$/);
  expect(captures.list.rows(0, 1)).toMatchObject([
    { protocol: 'RESP', info: expect.stringContaining('$300000') },
  ]);
});

describeWith(['tshark'], 'tshark', () => {
  test('reads the same fields in a saved capture', () => {
    const frames: Uint8Array[] = vectors('resp.json').flatMap(({ hex, error }: Record<string, string>) =>
      error ? [] : resp.cutFrames(bytes(hex)),
    );
    const ours = captureOf({ protocol: 'resp', frames });
    const { string, error, integer, bulkLength, bulkValue, arrayLength } = resp.FIELDS;
    const fields = [string, error, integer, bulkLength, bulkValue, arrayLength];
    const file = joined([...capture.encodePcapng(frames.map((_, index) => ours.store.at(index)))]);
    expect(
      frames.map((_, index) =>
        fields.map((field) =>
          valuesOf(ours, index)
            .all(field)
            .map((value) => formatValue(field, value))
            .join(),
        ),
      ),
    ).toEqual(
      tshark(
        file,
        fields.map(({ name }) => name),
      ),
    );
  });
});

test.each(['a fatal error', 'a change of mode'])(
  'subscriptions end with the line, also after %s',
  async (event) => {
    const { type, hear, terminal, dialogue } = await openPrompt();
    await type('SUBSCRIBE a');
    await hear(text('*3\r\n$9\r\nsubscribe\r\n$1\r\na\r\n:1\r\n'));
    await (event === 'a fatal error' ? hear(text('boot')) : terminal.configure({ mode: 'plain' }));
    expect(dialogue.state.subscribed).toBe(true);
    await outcomeOf(terminal.close());
    expect(dialogue.state).toMatchObject({ subscribed: false, channels: { length: 0 } });
  },
);
