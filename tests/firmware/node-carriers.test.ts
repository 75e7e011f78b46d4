import { beforeAll, expect, test } from 'vitest';
import { commune, nodeLink, st } from '../../src/lib/codecs/index.js';
import { CNode, type Happening, Session, VECTORS, entry, make, only } from '../rig/c-node.js';
import { bytes, hex, text } from '../rig/data.js';
import { change } from '../rig/link.js';
import { describeWith } from '../rig/needs.js';

const SETTINGS = [
  ...VECTORS.node.settings,
  entry('commune.id', nodeLink.TYPE.integer, { min: 1, max: 0xfffe, flags: nodeLink.FLAG.mayCutLink }),
];

const onAir = (txId: number, rxId: number, frame: Uint8Array) =>
  nodeLink.toCommuneFrames(txId, rxId, frame).map((part) => `feed commune ${hex(part)}`);

function messagesIn(happenings: Happening[]) {
  const reassembler = new commune.Reassembler();
  return only('commune', happenings).flatMap(({ detail }) => {
    const message = reassembler.push(commune.decodeFrame(bytes(detail)), 0);
    return message
      ? { from: message.txId, to: message.rxId, frame: nodeLink.fromCommuneMessage(message)! }
      : [];
  });
}

describeWith(['libsodium'], 'the C node’s carriers', () => {
  beforeAll(() => void make('harness'));

  test.each([
    ['boot text', hex(text('U-Boot 2024\r\n'))],
    ['an escape', '411b'],
    ['a lone escape', '1b'],
    ['a bad escape', '051b4100'],
    ['a request with no end, past the limit', `0e${'41'.repeat(70_000)}`],
    ['a request of 1,233 bytes', `0e${'41'.repeat(1231)}00`],
    ['messages that are no requests', '0600 054100 094100 15011b0000 1e0200 0f00 0100'.replaceAll(' ', '')],
  ])('a cable is silent on %s, and answers the next frame byte by byte', async (_, noise) => {
    const node = await CNode.started();
    const feeds = [noise, '00', '00', '05', '00'].map((part) => `feed cable ${part}`);
    expect(await node.run(...feeds)).toMatchObject([{ detail: '00000600' }]);
  });

  test('a datagram is exactly one frame', async () => {
    const node = await CNode.started();
    const feeds = ['-', '05', '000500', '05000500', '050000', '0500'].map((part) => `feed udp ${part}`);
    expect(await node.run(...feeds)).toMatchObject([{ name: 'udp', detail: '0600' }]);
  });

  test.each([
    ['00', 0],
    ['80', 251],
    ['ff', 500],
  ])('with random bytes %s, a message to all is answered after %i ms', async (random, ms) => {
    const node = await CNode.started();
    const happenings = await node.run(
      `random ${random}`,
      'feed all 0500',
      ...onAir(9, 0xffff, bytes('0900')),
      'pass 1000',
    );
    expect([only('udp', happenings), only('commune', happenings)[0]]).toMatchObject([
      [{ ms, detail: '0600' }],
      { ms },
    ]);
    const [{ to, frame }] = messagesIn(happenings);
    expect([to, nodeLink.messageIn(frame)]).toMatchObject([
      9,
      { context: { paired: false, setupCode: bytes('') } },
    ]);
  });

  test('no other message to all is answered, and none to another id', async () => {
    const node = await CNode.started();
    const feeds = VECTORS.steps.flatMap(({ toNode }) => [
      ...onAir(0, 0x43, bytes(toNode)),
      ...(toNode.length > 4 ? [`feed all ${toNode}`, ...onAir(0, 0xffff, bytes(toNode))] : []),
    ]);
    expect(await node.run(...feeds, 'pass 1000')).toEqual([]);
  });

  test('a commune message is not disturbed by those of others, but is given up after two seconds', async () => {
    const node = await CNode.started();
    const [first, ...rest] = onAir(0, 0x42, bytes(VECTORS.steps[2].toNode));
    const others = [
      ...onAir(7, 0xffff, bytes(`07${'41'.repeat(40)}00`)),
      ...onAir(8, 0x43, bytes(`${'41'.repeat(40)}00`)),
    ];
    expect(await node.run(first, 'pass 2001', ...rest, 'pass 100')).toEqual([]);
    const [answer] = messagesIn(await node.run(first, ...others, 'pass 2000', ...rest, 'pass 100'));
    expect(hex(answer.frame)).toBe(VECTORS.steps[2].fromNode);
  });

  test('an answer to one console is not cut off by another', async () => {
    const node = await CNode.started();
    const happenings = await node.run(
      ...onAir(1, 0x42, bytes('0900')),
      ...onAir(2, 0x42, bytes('0500')),
      'pass 100',
    );
    expect(messagesIn(happenings).map(({ to }) => to)).toEqual([1]);
  });

  test('a byte string is read with any length of head and any padding', async () => {
    const node = await CNode.started();
    for (const item of ['420500', '58020500', '5b00000000000000020500']) {
      const frames = `0007004200020000${item.padEnd(48, '0')}${'00070042'.padEnd(64, '0')}`;
      expect(messagesIn(await node.run(`feed commune ${frames}`, 'pass 9'))).toEqual([
        { from: 0x42, to: 7, frame: bytes('0600') },
      ]);
    }
  });

  test('a reply leaves paced and under the old id, before the application hears of the change', async () => {
    const node = await CNode.started(SETTINGS);
    const session = await Session.paired(node);
    const request = session.frame(
      st.VERB.REMEMBER,
      await session.writeBody([change('commune.id', 0x1234)], 30),
    );
    const happenings = await node.run(...onAir(5, 0x42, request), 'pass 100');
    expect(happenings.map(({ name, ms }) => `${name} ${ms}`)).toEqual([
      'commune 0',
      'commune 5',
      'changed 5',
    ]);
    const [reply] = messagesIn(happenings);
    expect([reply.from, session.read(reply.frame)]).toEqual([0x42, '0600000000']);
    const pings = [0x42, 0x1234].flatMap((id) => [...onAir(5, id, bytes('0500')), 'pass 9']);
    const answers = messagesIn(await node.run(...pings, 'pass 30000', ...pings));
    expect(answers.map(({ from }) => from)).toEqual([0x1234, 0x42]);
  });

  test('heartbeats follow their setting, on every carrier', async () => {
    const node = await CNode.started();
    const session = await Session.paired(node);
    const request = session.frame(st.VERB.REMEMBER, await session.writeBody([change('heartbeat', 27)]));
    const happenings = await node.run(
      'random 00',
      `feed cable ${hex(request)}`,
      'health 305419896',
      'pass 60000',
    );
    const beats = only('all', happenings);
    expect(beats.map(({ ms }) => ms)).toEqual([0, 27_000, 54_000]);
    const [first, second] = beats.map(({ detail }) => st.decodeFrame(bytes(detail)));
    // The example in Varta's specification: healthy, pid 2, time 0, nonce 1.
    expect(first).toEqual({
      verb: st.VERB.ALERT,
      payload: bytes('5641 02 00 02000000 0000000000000000 0100000000000000 00000000 e4116baa'),
    });
    expect(second.payload.subarray(0, 28)).toEqual(
      bytes('5641 02 01 02000000 004e534906000000 0200000000000000 78563412'),
    );
    expect(messagesIn(happenings)).toEqual(
      beats.map(({ detail }) => ({ from: 0x42, to: 0xffff, frame: bytes(detail) })),
    );
    expect(
      only('cable', happenings)
        .slice(1)
        .map(({ detail }) => detail.slice(4)),
    ).toEqual(beats.map(({ detail }) => detail));
    await session.write([change('heartbeat', 0)]);
    expect(await node.run('pass 9000000')).toEqual([]);
  });
});
