import { afterEach, beforeEach, expect, test } from 'vitest';
import { button, field, goTo, rows, see } from '../rig/browser.js';
import { BUILD } from '../rig/builds.js';
import { THREAD_CAPTURE, THREAD_DATASET, THREAD_KEY } from '../rig/captures.js';
import { bytes, dataPath, hex, text } from '../rig/data.js';
import { dumpDatabase } from '../rig/database.js';
import { givePassphrase } from '../rig/desk.js';
import { describeWith } from '../rig/needs.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'network keys', () => {
  let visit: Visit;
  let page: Visit['page'];
  // These give their passphrases at scrypt's real cost.
  beforeEach(async () => {
    ({ page } = visit = await startVisit({ root: BUILD }));
    await page.goto(`${visit.site.url}/capture`);
  });
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  const toggle = () => page.getByRole('button', { name: /^Network keys/ });
  const keys = () => page.getByRole('list', { name: 'Keys in use' });
  async function open() {
    await page.getByTestId('open-capture').setInputFiles(THREAD_CAPTURE);
    await see(toggle()).toContainText('162 not opened');
    await toggle().click();
  }
  async function enter(label: string, text: string) {
    await field(page, label).fill(text);
    await field(page, label).press('Enter');
  }

  test('open a capture at once, a reversed one after a press, and a packet links to its fragments', async () => {
    await open();
    await enter('Key or Thread dataset', THREAD_KEY.slice(2));
    await see(field(page, 'Key or Thread dataset')).toHaveAccessibleDescription(/this has 15/);
    await enter('Key or Thread dataset', hex(bytes(THREAD_KEY).reverse()));
    await button(page, 'Reverse it').click();
    await see(keys()).toContainText('Thread key: opens 162 payloads');

    await field(page, 'Filter').fill('icmpv6 and 6lowpan.fragment');
    await see(rows(page).first()).toContainText('[unknown context 0]');
    await page.getByText('Contexts, addresses and key sequences').click();
    await see(page.getByRole('list', { name: 'Known: Short' })).toContainText(
      '0x1234/0x5c01=c2:28:12:d8:1c:df:9f:2c',
    );
    await enter('6LoWPAN context', '0=fdde:ad00:beef::/64');
    await see(rows(page).first()).toContainText('fdde:ad00:beef:0:');

    await toggle().click();
    await rows(page).first().click();
    await page.getByRole('treeitem', { name: /^Reassembled packet/ }).click();
    await page
      .getByRole('treeitem', { name: /^Fragment in frame/ })
      .first()
      .getByRole('button')
      .click();
    await see(page.getByRole('tree')).toContainText('Reassembled in frame');
  });

  test('are remembered in the vault, and come back when it is unlocked', async () => {
    await open();
    await enter('Key or Thread dataset', THREAD_DATASET);
    await button(page, 'Remember OpenThread-sim').click();
    await givePassphrase(page);
    await see(keys()).toContainText('In the vault');
    expect((await dumpDatabase(page, ['vault'])).stores.vault.rows).toMatchObject([
      ['vault', { passphrase: { logCost: 17 } }],
    ]);

    await page.reload();
    await open();
    await button(page, 'Use the keys in the vault…').click();
    await givePassphrase(page);
    await see(keys()).toContainText('opens 162');
    await field(page, 'Filter').fill('ipv6.src == fdde:ad00:beef::/64');
    await see(rows(page).first()).toContainText('POST /a/as');
  });

  test('of a node are shown, copied and kept, and a new one brings the reminder of a back-up', async () => {
    const reminder = page.getByText('A network key is not known to be in any back-up');
    await goTo(page, 'Keys');
    await page.getByTestId('restore-backup').setInputFiles(dataPath('release-0.1/backup.json'));
    await givePassphrase(page);
    await see(page.getByText('Restored. 2 nodes added.')).toBeVisible();
    await button(page, 'Remove Key of Bay 1').click();
    await see(page.getByRole('alert')).toContainText('cannot be removed: it is needed for Bay 1');

    await visit.context.grantPermissions(['clipboard-read', 'clipboard-write']);
    await button(page, 'Show Key of Bay 1').click();
    await givePassphrase(page);
    await button(page, 'Copy the key').click();
    await see(button(page, 'Copied')).toBeVisible();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(hex(text('sixteen byte key')));
    await see(reminder).toBeHidden();

    await enter('Key or Thread dataset', hex(text('another good key')));
    await button(page, 'Remember Key 3').click();
    await see(reminder).toBeVisible();
    await see(page.getByTestId('network-key')).toBeVisible();
    await button(page, 'Lock').click();
    await see(page.getByTestId('network-key')).toBeHidden();
    await goTo(page, 'Nodes');
    await see(page).toHaveTitle(/^Nodes/);
    await see(reminder).toBeVisible();
  });
});
