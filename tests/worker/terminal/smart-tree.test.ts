import { beforeEach, expect, test, vi } from 'vitest';
import { st } from '../../../src/lib/codecs/index.js';
import { type StDraft, composeSt, newStDraft } from '../../../src/lib/compose/st-draft.js';
import { PATIENCE_MS } from '../../../src/worker/terminal/smart-tree.js';
import { bytes, hex, text } from '../../rig/data.js';
import { pass } from '../../rig/devices.js';
import { openTerminal } from '../../rig/terminal.js';

beforeEach(() => void vi.useFakeTimers().clearAllTimers());

const { VERB } = st;
const SESSION = '0102030405060708090a0b0c0d0e0f10';
const compose = (draft: Partial<StDraft>) => composeSt({ ...newStDraft(), ...draft });

// The first five are in st.json.
test.each([
  [{ verb: VERB.SCAN, path: '/var', depth: '27' }, '01842f7661721b1b00'],
  [{ verb: VERB.SEARCH, path: '/src', pattern: 'größe', most: '10' }, '03842f737263876772c3b6c39f650a00'],
  [{ verb: VERB.FORMAT, mode: 'hex', path: '/tmp', depth: '2' }, '0283686578842f746d700200'],
  [{ verb: VERB.RECALL, keywords: 'valve', most: '5' }, '1c8576616c76650500'],
  [{ verb: VERB.FORGET, id: 'id7' }, '1d69643700'],
  [{ verb: VERB.REMEMBER, content: 'a', keywords: 'b', type: 'c' }, '1a816181628163808000'],
  [{ verb: VERB.PING, path: '/etc/x' }, '0500'],
  [{ verb: VERB.CLEAR, sessionId: SESSION }, `0e01${SESSION}${'1b00'.repeat(32)}0f0c00`],
  [
    { verb: VERB.SCAN, path: '/etc/', depth: '1', sessionId: SESSION, signature: 'a5'.repeat(32) },
    `0e03${SESSION}${'a5'.repeat(32)}0f01852f6574632f0100`,
  ],
])('%j is composed at the level that it needs', (draft, frame) => {
  expect(hex(compose(draft).request!.frame)).toBe(frame);
});

test('each fault is put at its field', () => {
  const { request, errors } = compose({ verb: VERB.SCAN, path: '~/.ssh/id', depth: '256', address: '#128' });
  expect([request, Object.keys(errors).sort()]).toEqual([undefined, ['address', 'depth', 'sessionId']]);
});

test('a request goes out in one write with its prefix, and its session id is kept nowhere', async () => {
  const { terminal, port, captures, entries } = await openTerminal({ mode: 'st' });
  await terminal.dialogues.st.send(compose({ verb: VERB.CLEAR, sessionId: SESSION, address: 'pi' }).request!);
  expect(port.written.map(hex)).toEqual([expect.stringMatching(`^8270690e01${SESSION}`)]);
  expect(entries()).toMatchObject([{ label: 'CLEAR', text: '"" at level 1 to pi' }]);
  const kept = [terminal.chunks(0).items[0].bytes, captures.list.detail(0)!.sources[0].bytes].map(hex);
  expect(kept).toEqual(Array(2).fill(expect.stringContaining(`0e01${'1b00'.repeat(48)}0f0c00`)));
});

test('replies pair with requests in order, past alerts, boot text and a request that got none', async () => {
  const { terminal, hear, entries } = await openTerminal({ mode: 'st' });
  const ask = (verb: number) => terminal.dialogues.st.send(compose({ verb }).request!);
  await ask(VERB.M8_WAVE);
  await pass(PATIENCE_MS + 1);
  await ask(VERB.PING);
  await ask(VERB.STATS);
  await hear(text('ready\0'));
  await hear(bytes('07 6869 00  06 00  15 6e6f 00'));
  expect(entries().map(({ label, text, replyTo }) => [label, text, replyTo])).toEqual([
    ['M8_WAVE', '', undefined],
    [undefined, 'No reply came', 0],
    ['PING', '', undefined],
    ['STATS', '', undefined],
    ['No frame', 'ready', undefined],
    ['ALERT', 'hi', undefined],
    ['OK', '', 2],
    ['ERROR', 'no', 3],
  ]);
});

test('boot text is shown, and does not swallow the first reply', async () => {
  const { terminal, hear, lines } = await openTerminal({ mode: 'st' });
  await hear(text('ready\r\n'));
  await pass(1100);
  await terminal.dialogues.st.send(compose({}).request!);
  await hear(text('\x06pong\0'));
  expect(lines()).toEqual(['noise | No frame | ready', 'out | PING', 'in | OK | pong']);
});

test.each(['00', ''])(
  'a damaged CONTEXT reply shows no more than the node’s id (ending in "%s")',
  async (end) => {
    const { hear, lines, ports, port } = await openTerminal({ mode: 'st' });
    await hear(bytes(`09 01 ${'11'.repeat(8)} ${'c0de'.repeat(8)} ${end}`));
    ports.unplug(port);
    await pass(100);
    expect(lines()).toEqual([expect.stringMatching(/^noise .* 11( 11){7}(\n|$)/)]);
  },
);
