import { spawn, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { nodeLink, st } from '../../src/lib/codecs/index.js';
import { parseSetupCode } from '../../src/lib/nodes/setup-code.js';
import { CNode, OWNER, Session, make } from '../rig/c-node.js';
import { bytes, dataPath, hex, text } from '../rig/data.js';
import { LINUX_NODE, LinuxNode } from '../rig/linux-node.js';
import { describeWith } from '../rig/needs.js';

function consoleFor(node: LinuxNode) {
  const decoder = nodeLink.cable.decoder();
  const ask = (frame: Uint8Array) =>
    new Promise<Uint8Array>((resolve) => {
      node.onData = (chunk) => {
        decoder.feed(chunk);
        const answer = decoder.next();
        if (answer) resolve(answer);
      };
      node.write(nodeLink.cable.encode(frame));
    });
  return { ask, context: CNode.prototype.context };
}

describeWith(['libsodium', 'socat'], 'the example node for Linux', () => {
  beforeAll(() => void make('node'));

  test('makes a private state file, and keeps the id and code of its label', async () => {
    const node = new LinuxNode();
    const { nodeId, code } = parseSetupCode(node.run('--label').stdout);
    expect(statSync(node.state).mode & 0o777).toBe(0o600);
    expect(await consoleFor(node.start()).context()).toMatchObject({
      nodeId,
      setupCode: code,
      paired: false,
    });
    expect(node.run()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('in use by another node'),
    });
    expect(parseSetupCode(new LinuxNode().run('--label').stdout).nodeId).not.toBe(nodeId);
  });

  test('opens a state of format 1, whole', async () => {
    const node = new LinuxNode();
    copyFileSync(dataPath('node-state-v1.bin'), node.state);
    const session = await Session.open(consoleFor(node.start()));
    const { revision, items } = await session.values();
    expect([revision, ...items.map(hex)]).toEqual([
      1,
      hex(text('Süd 3')),
      '01',
      '00000000',
      '00',
      '14000000',
      '01',
    ]);
    expect(await session.request(st.VERB.AUDIT)).toBe(`0601${hex(OWNER.publicKey)}0385${hex(text('Owner'))}`);
  });

  test.each(['a shopping list\n', 'FDN2 from a later version', 'x'.repeat(9000)])(
    'leaves another file alone (%#)',
    (content) => {
      const node = new LinuxNode();
      writeFileSync(node.state, content);
      expect(node.run()).toMatchObject({
        status: 1,
        stdout: '',
        stderr: expect.stringContaining("not a node's state"),
      });
      expect(readFileSync(node.state, 'utf8')).toBe(content);
    },
  );

  test('does not take a state that was cut short for a new one, nor write its log into it', () => {
    const node = new LinuxNode();
    const whole = readFileSync(dataPath('node-state-v1.bin'));
    writeFileSync(node.state, whole.subarray(0, 300));
    expect(node.run('--label')).toMatchObject({ status: 1, stderr: expect.stringContaining('damaged') });
    writeFileSync(node.state, whole);
    expect(spawnSync('sh', ['-c', '"$0" --state "$1" 2>&-', LINUX_NODE, node.state]).status).toBe(1);
    expect(readFileSync(node.state)).toEqual(whole);
  });

  test.each([[[]], [['--state']], [['--frobnicate']], [['--state', '/']]])(
    'refuses the arguments %j',
    (flags) => {
      expect(spawnSync(LINUX_NODE, flags, { encoding: 'utf8' })).toMatchObject({
        status: 1,
        stdout: '',
        stderr: expect.stringMatching(/state|directory/),
      });
    },
  );

  test('makes a serial port raw, at 115200 baud', async () => {
    const { folder, state } = new LinuxNode();
    const port = join(folder, 'port');
    const cable = spawn('socat', [`pty,link=${port}`, 'STDIO']);
    onTestFinished(() => void cable.kill());
    let heard = '';
    cable.stdout.on('data', (chunk) => (heard += hex(chunk)));
    await expect.poll(() => existsSync(port)).toBe(true);
    const node = spawn('sh', ['-c', 'exec "$0" --state "$1" <>"$2" >&0', LINUX_NODE, state, port]);
    onTestFinished(() => void node.kill());
    await expect.poll(() => String(spawnSync('stty', ['-F', port]).stdout)).toMatch(/115200 baud.*-icanon/s);
    cable.stdin.write(bytes('0000 1e01 0d031113 00'));
    await expect.poll(() => heard).toBe(`00001501${'1b00'.repeat(8)}00`);
  });
});
