/**
 * What release 0.1 stored, put to use. Its app made these files: it replaced its identity, restored another browser's
 * back-up, heard and sent frames, and provisioned the C node as the first of a run of two.
 */
import { copyFileSync, readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { onCable } from '../../src/lib/demo/node-carriers.js';
import { type Visit, button, field, frameCount, goTo, rows, see, startBrowser } from '../rig/browser.js';
import { make } from '../rig/c-node.js';
import { dataPath, hex, joined, text } from '../rig/data.js';
import { dumpDatabase, loadDatabase } from '../rig/database.js';
import { card, connect, download, givePassphrase, plugRadio } from '../rig/desk.js';
import { LinuxNode } from '../rig/linux-node.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { newNode } from '../rig/workspace.js';

const released = (name: string) => dataPath(`release-0.1/${name}`);
const FINGERPRINT = 'XAST-CBB2-BVMZ-HWTF-N7DV';
const SESSION_ID = 'eaad57a3e3e40d6b5d7ca0811dad5c90';

describeWith([...REAL_SERIAL, 'libsodium'], 'from release 0.1', () => {
  let visit: Visit;
  let page: Visit['page'];
  let cable: UsbDevice;
  beforeEach(async () => {
    visit = await startBrowser({
      precache: false,
      usb: async (bed) => ([, cable] = [await plugRadio(bed), await bed.add(ARDUINO)]),
    });
    page = visit.page;
  });
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  async function renameNode(answerPrompt?: typeof givePassphrase) {
    make('node');
    const node = new LinuxNode();
    copyFileSync(released('node-state.bin'), node.state);
    node.start().onData = (bytes) => cable.write(bytes);
    cable.onData = (bytes) => node.write(bytes);
    await connect(page, 'Arduino board');
    await goTo(page, 'Nodes');
    await page
      .getByRole('listitem', { name: /^Bay 1/ })
      .getByRole('button')
      .first()
      .click();
    await see(field(page, 'Name')).toHaveValue('Bay 1');
    await field(page, 'Name').fill('Renamed');
    await button(page, 'Apply').click();
    await answerPrompt?.(page);
    await see(page.getByText('The node has stored 1 change')).toBeVisible();
    expect(['name', 'radio.key'].map((key) => node.stored.values.get(key))).toEqual([
      text('Renamed'),
      text('sixteen byte key'),
    ]);
  }

  async function provisionSecondNode(start: () => Promise<void>, counts: string) {
    const node = newNode('f4ce36001b7a0111');
    // First, since a change of node moves things about under the pointer.
    await page.getByRole('link', { name: 'Provision a batch' }).click();
    await see(page).toHaveTitle(/^Provision/);
    await cable.unplug();
    await see(page.getByText('1 connected')).toBeHidden();
    cable.onData = onCable(node, (bytes) => cable.write(bytes));
    await cable.plug();
    await see(page.getByText('1 connected')).toBeVisible();
    await start();
    // A passphrase that was given within the last minute stands for this one too.
    const done = page.getByTestId('run-counts').getByText(counts);
    await see(done.or(field(page, 'Passphrase'))).toBeVisible();
    if (!(await done.isVisible())) await givePassphrase(page);
    await see(done).toBeVisible();
    expect(node.value('radio.key')).toEqual(text('sixteen byte key'));
    return Buffer.from(node.value('name')!).toString();
  }

  async function expectKeys() {
    await goTo(page, 'Keys');
    await see(page.getByTestId('fingerprint')).toHaveText(FINGERPRINT);
    await see(page.getByRole('list', { name: 'Keys in use' })).toContainText('OpenThread-sim');
  }

  test('a database with rows in every store works', async () => {
    await page.goto(`${visit.site.url}/absent`);
    await loadDatabase(page, JSON.parse(readFileSync(released('database.json'), 'utf8')));
    await page.goto(`${visit.site.url}/capture/`);
    await button(page, 'Saved captures').click();
    await button(card(page, 'Saved captures'), 'Open').click();
    await see(frameCount(page)).toHaveText('24');
    await see(rows(page).first()).toContainText('Ack, seq 7');

    await renameNode(givePassphrase);
    expect(hex(joined(cable.received)), 'the stored session is tried first').toContain(SESSION_ID);
    expect(readFileSync((await download(page, 'Save the log')).path, 'utf8')).toContain('Paired');
    expect(await provisionSecondNode(() => button(page, 'Go on').click(), '2 of 2')).toBe('Bay 2');
    await button(page, 'Close the run…').click();
    await button(page, 'Close it').click();
    await see(button(page, 'Edit Barn')).toBeVisible();
    await expectKeys();
    await see(page.getByText('Passkey 1')).toBeVisible();

    await connect(page, 'nRF52840 dongle');
    await see(card(page, 'nRF52840 dongle')).toContainText('channel 20');
    await goTo(page, 'Send');
    await button(page, 'Plain').click();
    await see(field(page, 'Payload')).toHaveValue('kept');
    await button(page, 'Secured').click();
    await field(page, 'Key').selectOption('OpenThread-sim');
    await button(page, 'Send').click();
    await expect
      .poll(async () => (await dumpDatabase(page, ['frameCounters'])).stores.frameCounters.rows)
      .toEqual([['own', { address: { $bigint: '11684724872481391363' }, next: 2 }]]);
  });

  test('a back-up with every kind of content works', async () => {
    await page.goto(`${visit.site.url}/keys/`);
    await page.getByTestId('restore-backup').setInputFiles(released('backup.json'));
    await givePassphrase(page);
    await see(page.getByText('Restored. 2 nodes added.')).toBeVisible();
    expect((await dumpDatabase(page, ['vault', 'secrets'])).stores).toMatchObject({
      vault: { rows: [['vault', { identities: [{}, {}, { borrowed: true }] }]] },
      secrets: { rows: { length: 5 } },
    });
    await expectKeys();
    await renameNode();
    const start = async () => {
      await field(page, 'Or paste rows from a spreadsheet').fill('id\nf4ce36001b7a0111');
      await field(page, 'Profile').selectOption('Barn');
      await see(page.getByText('Settings: name, radio.key.')).toBeVisible();
      await button(page, 'Start the run').click();
    };
    expect(await provisionSecondNode(start, '1 of 1')).toBe('Bay 1');
  });
});
