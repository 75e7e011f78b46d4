/** Updates, and storage that is taken away or runs out. One browser serves all, and forgets the site in between. */
import type { CDPSession, Page } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { onCable } from '../../src/lib/demo/node-carriers.js';
import { type Visit, button, field, frameCount, goTo, see, startBrowser } from '../rig/browser.js';
import { text } from '../rig/data.js';
import { dumpDatabase, filedCaptures, loadDatabase } from '../rig/database.js';
import { card, connect, download, givePassphrase, plugRadio } from '../rig/desk.js';
import { quietNode } from '../rig/devices.js';
import { seededRandom } from '../rig/link.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { Releases } from '../rig/releases.js';
import { tshark } from '../rig/tshark.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { newNode } from '../rig/workspace.js';

const [RADIO, BOARD] = ['nRF52840 dongle', 'Arduino board'];

describeWith([...REAL_SERIAL, 'tshark'], 'in hard times', () => {
  let releases: Releases;
  let visit: Visit;
  let page: Page;
  let devtools: CDPSession;
  let radio: Awaited<ReturnType<typeof plugRadio>>;
  let cable: UsbDevice;
  let node: ReturnType<typeof quietNode>;
  let sent: number;

  beforeAll(async () => {
    releases = new Releases();
    visit = await startBrowser({
      root: releases.root,
      usb: async (bed) => ([radio, cable] = [await plugRadio(bed), await bed.add(ARDUINO)]),
    });
    node = quietNode(radio.air);
    devtools = await visit.context.newCDPSession(visit.page);
  });
  afterAll(async () => {
    await visit.close();
    releases.remove();
  });
  beforeEach(async () => {
    releases.first();
    [page, sent] = [await visit.context.newPage(), 0];
  });
  afterEach(async () => {
    for (const tab of visit.context.pages().slice(1)) await tab.close();
    await wipe();
    await devtools.send('Storage.overrideQuotaForOrigin', { origin: visit.site.url });
    expect(visit.complaints.splice(0)).toEqual([]);
  });

  const wipe = () =>
    devtools.send('Storage.clearDataForOrigin', { origin: visit.site.url, storageTypes: 'all' });
  const banner = (words: string) => page.locator('.banner', { hasText: words });

  async function open(tab = page) {
    await tab.goto(visit.site.url);
    await see(tab.getByText('Ready offline')).toBeVisible();
  }

  /** Frames that are numbered, and whose payload the browser cannot compress. */
  function transmit(frames: number) {
    const random = seededRandom(`from ${sent}`);
    for (const end = sent + frames; sent < end; sent++) {
      const payload = [...random(50), ...random(50)];
      radio.air.transmit(node, Uint8Array.of(0x41, 0x88, sent, 0x34, 0x12, 0xff, 0xff, 2, 0, 0, ...payload));
    }
  }

  async function hear(frames: number) {
    const before = Number(await frameCount(page).textContent());
    transmit(frames);
    await see(frameCount(page)).toHaveText(String(before + frames));
  }

  async function release(publish = () => releases.next()) {
    publish();
    await devtools.send('Network.clearBrowserCache');
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await see(banner('A new version is ready')).toBeVisible();
  }

  async function update(tab: Page) {
    await Promise.all([tab.waitForEvent('load'), button(tab, 'Update').click()]);
    await see(tab.getByText('Ready offline')).toBeVisible();
    await expect
      .poll(() => tab.workers().map((worker) => worker.url()))
      .toEqual([expect.stringContaining('/next/')]);
  }

  async function storedFrames(frames: number) {
    await expect.poll(() => filedCaptures(page), { interval: 200 }).toContain(frames);
  }

  async function expectAllInFile() {
    await goTo(page, 'Capture');
    expect(tshark((await download(page)).path, ['wpan.seq_no']).flat()).toEqual(
      Array.from({ length: sent }, (_, n) => String(n % 256)),
    );
  }

  const warnsOfLeaving = () =>
    page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));

  test('an update waits while a capture goes on; the old tab lets it upgrade the database, and loses nothing', async () => {
    await open();
    await connect(page, RADIO);
    await hear(20);
    const { version } = await dumpDatabase(page, []);
    await release();
    await see(banner('A new version is ready')).toContainText('disconnects your devices');
    await hear(20);
    await storedFrames(40);

    const other = await visit.context.newPage();
    await open(other);
    await update(other);
    await expect.poll(() => dumpDatabase(other, [])).toMatchObject({ version: version + 1 });
    await see(banner('Reload to get the newer one')).toBeVisible();
    await see(banner('not being stored')).toContainText('a newer version');
    await hear(20);
    expect(await warnsOfLeaving()).toBe(true);
    await expectAllInFile();
    // The map's code is loaded on demand, and the host no longer has this version's.
    await goTo(page, 'Network');
    await page.getByRole('radio', { name: 'Map', exact: true }).check();
    await see(page.locator('canvas')).toBeVisible();

    await goTo(page, 'Devices');
    await update(page);
    await button(page, 'Show it').click();
    await see(frameCount(page)).toHaveText('40');
  });

  test('an update from release 0.1 keeps its keys, node and captures, while its other tab goes on capturing', async () => {
    const valve = newNode('f4ce36001b7a0144');
    cable.onData = onCable(valve, (bytes) => cable.write(bytes));
    const inDatabase = async () =>
      (await dumpDatabase(page, ['captures'])).stores.captures.rows
        .map(([, row]) => (row as { frames: number }).frames)
        .sort((a, b) => a - b);
    const keyRows = (tab: Page) => dumpDatabase(tab, ['vault', 'hosts', 'secrets']);
    const exported = async (tab: Page, frames: number) => {
      const item = card(tab, 'Saved captures')
        .getByRole('listitem')
        .filter({ hasText: `${frames} frames` });
      const [file] = await Promise.all([tab.waitForEvent('download'), button(item, 'Export').click()]);
      return readFileSync(await file.path());
    };
    const numbersIn = (file: Uint8Array) => tshark(file, ['wpan.seq_no']).flat().map(Number);
    const range = (first: number, end: number) => Array.from({ length: end - first }, (_, i) => first + i);

    releases.released('0.1');
    await open();
    await connect(page, BOARD);
    await goTo(page, 'Nodes');
    await button(page, 'Pair').click();
    await givePassphrase(page);
    await see(field(page, 'Name')).toBeEnabled();
    await goTo(page, 'Devices');
    await button(card(page, BOARD), 'Disconnect').click();
    await connect(page, RADIO);
    await goTo(page, 'Capture');
    // The first capture has the pairing too.
    await hear(30);
    const first = Number(await frameCount(page).textContent());
    await button(page, 'Clear').click();
    await see(frameCount(page)).toHaveText('0');
    await hear(17);
    await button(page, 'Clear').click();
    await see(frameCount(page)).toHaveText('0');
    await hear(20);
    await expect.poll(inDatabase).toEqual([17, 20, first]);
    await button(page, 'Saved captures').click();
    const [before, keysBefore] = [await exported(page, first), await keyRows(page)];

    const other = await visit.context.newPage();
    await open(other);
    await release(() => releases.first());
    await Promise.all([other.waitForEvent('load'), button(other, 'Update').click()]);
    // The old tab still holds the capture that it writes, and the one that its Undo would bring back.
    await expect.poll(() => filedCaptures(other)).toEqual([first]);
    await hear(5);
    await expect.poll(inDatabase).toEqual([17, 25]);
    await see(page.locator('.banner')).toHaveText([/A new version is ready/]);
    await expect.poll(warnsOfLeaving).toBe(false);
    // The map's code is loaded on demand, and the host no longer has this version's.
    await goTo(page, 'Network');
    await page.getByRole('radio', { name: 'Map', exact: true }).check();
    await see(page.locator('canvas')).toBeVisible();

    await goTo(other, 'Capture');
    await button(other, 'Saved captures').click();
    await see(card(other, 'Saved captures').getByText('In use in another tab')).toHaveCount(2);
    expect(await exported(other, first)).toEqual(before);
    expect(numbersIn(await exported(other, 25))).toEqual(range(47, 72));

    await Promise.all([page.waitForEvent('load'), button(page, 'Update').click()]);
    await expect.poll(inDatabase).toEqual([]);
    expect(await filedCaptures(other)).toEqual([17, 25, first]);
    expect(numbersIn(await exported(other, 25))).toEqual(range(47, 72));
    expect(await keyRows(other)).toEqual(keysBefore);
    await connect(other, BOARD);
    await goTo(other, 'Nodes');
    await other.getByRole('listitem').getByRole('button').first().click();
    await field(other, 'Name').fill('Renamed');
    await button(other, 'Apply').click();
    await givePassphrase(other);
    await see(other.getByText('The node has stored 1 change')).toBeVisible();
    expect(valve.value('name')).toEqual(text('Renamed'));

    await devtools.send('Storage.clearDataForOrigin', { origin: visit.site.url, storageTypes: 'indexeddb' });
    await see(other.locator('.banner', { hasText: 'Nothing more is stored' })).toBeVisible();
    await page.reload();
    await see(banner('Your keys are gone')).toBeVisible();
  });

  test('an update waits while a run goes on, and the new version finishes the run', async () => {
    const nodes = ['11', '22', '33'].map((end) => newNode(`f4ce36001b7a01${end}`));
    const counts = page.getByTestId('run-counts');
    const plugIn = async (place: number) => {
      await cable.unplug();
      cable.onData = onCable(nodes[place], (bytes) => cable.write(bytes));
      await cable.plug();
    };
    await plugIn(0);
    await open();
    await connect(page, BOARD);
    await goTo(page, 'Nodes');
    await page.getByRole('link', { name: 'Provision a batch' }).click();
    const rows = nodes.map(({ design }, i) => `${design.nodeId},Bay ${i}`);
    await field(page, 'Or paste rows from a spreadsheet').fill(['id,name', ...rows].join('\n'));
    await button(page, 'Start the run').click();
    await givePassphrase(page);
    await see(counts).toContainText('1 of 3');

    await release();
    await see(banner('A new version is ready')).toContainText('The run stops');
    await plugIn(1);
    await see(counts).toContainText('2 of 3');

    await update(page);
    await plugIn(2);
    await button(page, 'Go on').click();
    await givePassphrase(page);
    await see(counts).toContainText('3 of 3');
    expect(nodes.map((node) => [node.value('name'), node.stored.revision])).toEqual(
      nodes.map((_, i) => [text(`Bay ${i}`), 1]),
    );
  });

  test('a database of a newer version is refused and left untouched', async () => {
    const row = { keyPath: null, rows: [['vault', { later: { $hex: '1234' } }]] as [string, unknown][] };
    const newer = { version: 1000, stores: { captures: row, settings: row, vault: row } };
    await page.goto(`${visit.site.url}/absent`);
    await loadDatabase(page, newer);
    await open();
    await see(banner('A newer version of Framedeck has stored data here')).toBeVisible();
    await connect(page, RADIO);
    await hear(20);
    expect(await warnsOfLeaving()).toBe(true);
    await goTo(page, 'Keys');
    await button(page, 'Make an identity…').click();
    await givePassphrase(page);
    await see(page.getByRole('alert')).toContainText('A newer version');
    expect(await dumpDatabase(page)).toEqual(newer);
  });

  test('storage that is wiped is reported at once, and the frames can still be saved', async () => {
    await open();
    await connect(page, RADIO);
    await hear(20);
    await storedFrames(20);
    await expect.poll(warnsOfLeaving).toBe(false);
    await wipe();
    await see(banner('restore a back-up')).toBeVisible();
    await see(banner('not being stored')).toContainText('cleared');
    expect(await warnsOfLeaving()).toBe(true);
    await hear(20);
    await expectAllInFile();
    await goTo(page, 'Keys');
    await button(page, 'Make an identity…').click();
    await see(page.getByRole('alert')).toContainText('has cleared');
    await page.reload();
    await see(button(page, 'Make an identity…')).toBeVisible();
    await see(page.locator('.banner')).toHaveCount(0);
  });

  test('storage that is full gives warning, stops the capture, and has room again after an export and a delete', async () => {
    /** Takes all of the quota that is left. As files, since IndexedDB goes by an older count of it and would take more. */
    const fill = () =>
      page.evaluate(async () => {
        const root = await navigator.storage.getDirectory();
        const add = async (size: number) => {
          const file = await root.getFileHandle(crypto.randomUUID(), { create: true });
          const stream = await file.createWritable();
          await stream.truncate(size);
          await stream.close();
        };
        for (let size = 8 << 20; size > 256;) await add(size).catch(() => (size /= 4));
      });
    await devtools.send('Storage.overrideQuotaForOrigin', { origin: visit.site.url, quotaSize: 32 << 20 });
    await open();
    await connect(page, RADIO);
    await goTo(page, 'Capture');
    await hear(8000);
    await storedFrames(8000);
    await button(page, 'Clear').click();
    await see(frameCount(page)).toHaveText('0');

    await fill();
    await hear(500);
    await see(banner('storage is nearly full')).toBeVisible();
    await button(page, 'Stop when full').click();
    await storedFrames(500);
    await fill();
    transmit(500);
    await see(banner('The capture has stopped')).toBeVisible();
    const kept = Number(await frameCount(page).textContent());
    transmit(7);
    const missed = `${500 + 500 + 7 - kept} frames`;
    await see(banner('The capture has stopped')).toContainText(`${missed} not kept`);

    await button(page, 'Saved captures').click();
    const older = card(page, 'Saved captures').getByRole('listitem').filter({ hasText: '8,000 frames' });
    await Promise.all([page.waitForEvent('download'), button(older, 'Export').click()]);
    await button(older, 'Delete').click();
    await button(page.getByRole('dialog'), 'Delete').click();
    await see(banner('ran out of room')).toContainText(`Not kept while it was full: ${missed}`);
    await hear(1);
    await storedFrames(kept + 1);

    await fill();
    await goTo(page, 'Keys');
    await button(page, 'Make an identity…').click();
    await givePassphrase(page);
    await see(page.getByTestId('fingerprint')).toBeVisible();
  });
});
