import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { randomBytes } from 'node:crypto';
import { beforeEach, expect, test } from 'vitest';
import { openDatabase } from '../../src/lib/storage/database.js';
import { FrameCounters } from '../../src/lib/storage/frame-counters.js';
import { refusingTable } from '../../src/lib/storage/tables.js';

beforeEach(() => void (globalThis.indexedDB = new IDBFactory()));

async function tab() {
  const table = (await openDatabase(() => {})).frameCounters;
  return Object.assign(new FrameCounters(table, randomBytes), { rows: table });
}

test('the address and the count outlast a reload', async () => {
  const before = await tab();
  const address = await before.address();
  expect([await before.claim(address, 3), await before.claim(address, 1)]).toEqual([0, 3]);
  const after = await tab();
  expect([await after.address(), await after.claim(address, 1)]).toEqual([address, 4]);
});

test('two tabs that start at once get one address, and never one counter', async () => {
  const tabs = [await tab(), await tab()];
  const [address, other] = await Promise.all(tabs.map((counters) => counters.address()));
  expect(other).toBe(address);
  const firsts = await Promise.all(Array.from({ length: 20 }, (_, i) => tabs[i % 2]!.claim(address!, 5)));
  expect(firsts.sort((a, b) => a - b)).toEqual(Array.from({ length: 20 }, (_, i) => 5 * i));
});

test.each([
  ['is lost', undefined],
  ['is used up', 0xffff_fffe],
])('a counter that %s takes its address along', async (_, next) => {
  const counters = await tab();
  const address = await counters.address();
  await counters.rows.update('own', () => (next === undefined ? undefined : { address, next }));
  await expect(counters.claim(address, 2)).rejects.toThrow('Nothing was sent');
  const fresh = await counters.address();
  expect(fresh).not.toBe(address);
  await expect(counters.claim(address, 1)).rejects.toThrow('address has just changed');
  expect(await counters.claim(fresh, 1)).toBe(0);
});

test('with no storage, the page draws an address of its own, locally administered and not a group', async () => {
  const counters = new FrameCounters(refusingTable('No database'), () =>
    Uint8Array.of(0xfd, 2, 3, 4, 5, 6, 7, 8),
  );
  const address = await counters.address();
  expect(address).toBe(0xfe02030405060708n);
  expect([await counters.claim(address, 2), await counters.claim(await counters.address(), 1)]).toEqual([
    0, 2,
  ]);
});
