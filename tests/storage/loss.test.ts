import 'fake-indexeddb/auto';
import { IDBFactory } from 'fake-indexeddb';
import { beforeEach, expect, test } from 'vitest';
import { openDatabase } from '../../src/lib/storage/database.js';
import { Vault } from '../../src/lib/storage/vault.js';
import { MemoryFiles } from '../rig/files.js';
import { quickDeriveKey } from '../rig/workspace.js';

let files: MemoryFiles;
const discardDatabase = () => void (globalThis.indexedDB = new IDBFactory());
const clearSiteData = () => {
  discardDatabase();
  files = new MemoryFiles();
};
beforeEach(clearSiteData);

async function openTab() {
  const { vault, lossWatch } = await openDatabase(() => {}, files);
  await lossWatch!.check();
  const makeVault = () => new Vault(vault, quickDeriveKey).create('correct horse', []);
  return Object.assign(lossWatch!, { makeVault });
}

test('a discarded vault is noticed at every start, and allows no new identity until there is a vault again', async () => {
  await (await openTab()).makeVault();
  expect((await openTab()).loss).toBeUndefined();
  discardDatabase();
  const [first, second] = [await openTab(), await openTab()];
  expect([first.loss, second.loss]).toEqual(['keys', 'keys']);
  await expect(second.allowNewIdentity()).rejects.toThrow('restored your keys');
  await first.makeVault();
  await second.check();
  expect([first.loss, second.loss, (await openTab()).loss]).toEqual([undefined, undefined, undefined]);
});

test('starting afresh ends the notice for every tab, and the next vault is watched again', async () => {
  await (await openTab()).makeVault();
  discardDatabase();
  const [first, second] = [await openTab(), await openTab()];
  await first.accept();
  await second.allowNewIdentity();
  expect([first.loss, second.loss, (await openTab()).loss]).toEqual([undefined, undefined, undefined]);
  await second.makeVault();
  discardDatabase();
  expect((await openTab()).loss).toBe('keys');
});

test('starting afresh in a tab that has not seen another’s restore leaves the restored vault watched', async () => {
  await (await openTab()).makeVault();
  discardDatabase();
  const [first, second] = [await openTab(), await openTab()];
  await first.makeVault();
  await second.accept();
  discardDatabase();
  expect((await openTab()).loss).toBe('keys');
});

test('a vault from before there were markers is no loss, and is watched from its first start', async () => {
  await (await openTab()).makeVault();
  files = new MemoryFiles();
  expect((await openTab()).loss).toBeUndefined();
  discardDatabase();
  expect((await openTab()).loss).toBe('keys');
});

test('a user who never had a vault is told once of lost settings, and may make an identity', async () => {
  await openTab();
  discardDatabase();
  const tab = await openTab();
  await tab.allowNewIdentity();
  expect([tab.loss, (await openTab()).loss]).toEqual(['settings', undefined]);
  await tab.accept();
  expect(tab.loss).toBeUndefined();
});

test('clearing all of the site’s data leads to a first visit, also for two tabs at once', async () => {
  await (await openTab()).makeVault();
  clearSiteData();
  const tabs = await Promise.all([openTab(), openTab()]);
  expect(tabs.map(({ loss }) => loss)).toEqual([undefined, undefined]);
});

test('a marker that cannot be written stops no vault, and is written at the next start', async () => {
  files.stepsLeft = -1;
  await (await openTab()).makeVault();
  files.stepsLeft = Infinity;
  await openTab();
  discardDatabase();
  expect((await openTab()).loss).toBe('keys');
});
