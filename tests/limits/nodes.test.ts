/** The figures of docs/limits.md for nodes and the files about them. Others are tested with their subject. */
import { beforeEach, expect, test, vi } from 'vitest';
import { nodeLink, st, varta } from '../../src/lib/codecs/index.js';
import type { Carrier } from '../../src/lib/nodes/carrier.js';
import { discover } from '../../src/lib/nodes/exchange.js';
import { HealthMonitor } from '../../src/lib/nodes/health.js';
import { readNodeList } from '../../src/lib/nodes/node-list.js';
import { parseValue } from '../../src/lib/nodes/provision/values.js';
import { readSheet } from '../../src/lib/nodes/sheet/index.js';
import { readBackup } from '../../src/lib/storage/backup.js';
import { textsInPhoto } from '../../src/lib/ui/labels/pictures.js';
import { codeOf, decodeAll, text } from '../rig/data.js';
import { outcomeOf, useFakeClock } from '../rig/devices.js';
import { NODE_ID } from '../rig/link.js';
import { browserWith } from '../rig/workspace.js';

beforeEach(useFakeClock);

const MIB = 2 ** 20;
const upTo = (length: number) => Array.from({ length }, (_, i) => i);
const idOf = (n: number) => `a${n.toString(16).padStart(15, '0')}`;

test('a message of the node link has 1,232 bytes, an ST address 126, and a setting’s value 255', () => {
  const frameOf = (size: number) => st.encodeFrame({ verb: st.VERB.OK, payload: text('x'.repeat(size - 2)) });
  const heard = (size: number) => decodeAll(nodeLink.cable.decoder(), frameOf(size))[0];
  expect([heard(1232), heard(1233)]).toEqual([frameOf(1232), 'FrameTooLarge']);

  const addressed = (size: number) => codeOf(() => st.encodeAddress(st.parseAddress('x'.repeat(size))));
  expect([addressed(126), addressed(127)]).toEqual([undefined, 'InvalidAddress']);

  const setting = {
    key: 'k',
    label: '',
    type: nodeLink.TYPE.text,
    writeLevel: 1,
    flags: 0,
    min: 0,
    max: 999,
    extra: '',
  };
  expect(parseValue(setting, 'x'.repeat(255))).toEqual(text('x'.repeat(255)));
  expect(parseValue(setting, 'x'.repeat(256))).toContain('255 bytes');
});

test('a discovery takes 2,000 answers', async () => {
  const said = {
    nodeKey: new Uint8Array(32),
    paired: false,
    model: '',
    firmware: '',
    setupCode: new Uint8Array(),
  };
  let hear: Parameters<Carrier['listen']>[0];
  const carrier = {
    covers: () => true,
    listen: (listener) => ((hear = listener), () => {}),
    async send() {
      for (const n of upTo(2001)) {
        hear('', nodeLink.encodeMessage({ kind: 'context', context: { ...said, nodeId: idOf(n) } }));
      }
    },
  } as Partial<Carrier> as Carrier;
  let sightings = 0;
  await outcomeOf(discover([{ carrier, address: '' }], () => sightings++));
  expect(sightings).toBe(2000);
});

test('replayed heartbeats are known from a node’s last 4 boots', () => {
  let nowMs = 0;
  const monitor = new HealthMonitor(() => (nowMs += 1000));
  monitor.setNodes([{ nodeId: NODE_ID, addresses: ['here'] }]);
  const replaysAfter = (pid: number) => {
    const payload = varta.encodeFrame({
      version: 2,
      status: 'ok',
      pid,
      timestamp: 1n,
      nonce: 1n,
      payload: 0n,
    });
    monitor.hear(st.encodeFrame({ verb: st.VERB.ALERT, payload }), { address: 'here', medium: '' });
    return monitor.report().get(NODE_ID)!.replays;
  };
  expect([11, 12, 13, 14, 15, 12, 11].map(replaysAfter)).toEqual([0, 0, 0, 0, 0, 1, 1]);
});

test('a node’s page has its last 200 actions, and the saved log has all', async () => {
  const { storage, nodes } = await browserWith([]);
  for (const timeMs of upTo(201)) {
    const entry = {
      timeMs,
      nodeId: NODE_ID,
      nodeName: '',
      operator: '',
      action: '',
      outcome: 'done' as const,
    };
    await storage.log.update(String(1000 + timeMs), () => entry);
  }
  expect((await nodes.log(NODE_ID)).map(({ timeMs }) => timeMs)).toEqual(upTo(200).map((i) => 200 - i));
  expect((await (await nodes.exportLog()).text()).trim().split('\n')).toHaveLength(202);
});

test('a sheet of 10,000 nodes with a key and a dataset each is read', () => {
  const rest = `Valve in the north barn,15,0xfd01,${'ab'.repeat(16)},c86e${'ab'.repeat(110)}`;
  const sheet = `id,name,radio.channel,radio.pan,radio.key,thread.dataset\n${upTo(10_000)
    .map((n) => `${idOf(n)},${rest}\n`)
    .join('')}`;
  expect(readSheet(text(sheet)).rows).toHaveLength(10_000);
});

test.each([
  ['columns', 257, (n: number) => `id,${upTo(n - 1).map((i) => `k${i}`)}\n${NODE_ID}`, 'at most 257'],
  ['bytes in a heading', 32, (n: number) => `id,${'k'.repeat(n)}\n${NODE_ID}`, 'at most 32'],
  ['bytes in a heading of words', 48, (n: number) => `id,a ${'k'.repeat(n - 2)}\n${NODE_ID}`, 'at most 48'],
  ['characters in a cell', 2000, (n: number) => `id,k\n${NODE_ID},${'x'.repeat(n)}`, 'too long'],
  ['rows down to its header', 100, (n: number) => `${'title\n'.repeat(n - 1)}id\n${NODE_ID}`, 'No column'],
])('a sheet has at most so many %s: %i', (_, most, sheetOf, refusal) => {
  expect(readSheet(sheetOf(most)).rows).toHaveLength(1);
  expect(() => readSheet(sheetOf(most + 1))).toThrow(refusal);
});

test('a profile has 256 settings of 2,000 characters, and a name of 64', async () => {
  const { profiles } = (await browserWith([])).workspace;
  const faults = async (name: number, settings: number, length: number) => {
    const entries = upTo(settings).map((n) => ({
      key: `k${n}`,
      text: 'x'.repeat(n ? 1 : length),
      secret: false,
    }));
    return Object.values((await profiles.save({ name: 'p'.repeat(name), entries }, true)) ?? {}).join();
  };
  expect(await faults(64, 256, 2000)).toBe('');
  expect(await faults(65, 1, 1)).toContain('64 characters');
  expect(await faults(1, 257, 1)).toContain('256 settings');
  expect(await faults(1, 1, 2001)).toContain('too long');
});

test.each([
  ['back-up', 512, readBackup, 'not a Framedeck'],
  ['shared list', 16, readNodeList, 'not a Framedeck'],
  ['photo', 50, textsInPhoto, 'cannot open this as a picture'],
])('a %s has %i MiB', async (_, mib, read, laterFault) => {
  vi.stubGlobal('createImageBitmap', () => Promise.reject(new Error()));
  const stating = (size: number) => ({ size, arrayBuffer: async () => new ArrayBuffer(0) }) as Blob;
  await expect(read(stating(mib * MIB))).rejects.toThrow(laterFault);
  await expect(read(stating(mib * MIB + 1))).rejects.toThrow(`${mib} MiB`);
});

test('a back-up may ask for 512 MiB to derive its key', async () => {
  const asking = (logCost: number) =>
    readBackup(
      new Blob([
        JSON.stringify({
          format: 'framedeck-backup',
          version: 1,
          logCost,
          salt: '00'.repeat(16),
          check: '',
          content: '',
        }),
      ]),
    );
  // scrypt takes 128 * r * N bytes, and r is 8.
  await expect(asking(Math.log2((512 * MIB) / 1024))).resolves.toBeDefined();
  await expect(asking(20)).rejects.toThrow('damaged');
});
