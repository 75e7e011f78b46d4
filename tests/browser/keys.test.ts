import { afterEach, beforeEach, expect, test } from 'vitest';
import { type Visit, button, field, rows, see, startBrowser } from '../rig/browser.js';
import { THREAD_CAPTURE, THREAD_DATASET, THREAD_KEY } from '../rig/captures.js';
import { bytes, hex } from '../rig/data.js';
import { describeWith } from '../rig/needs.js';

describeWith(['chromium'], 'network keys', () => {
  let visit: Visit;
  let page: Visit['page'];
  beforeEach(async () => {
    ({ page } = visit = await startBrowser({ precache: false }));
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
    const givePassphrase = async () => {
      await see(field(page, 'Passphrase')).toBeVisible();
      for (const input of await page.locator('dialog [type=password]').all()) {
        await input.fill('correct horse battery');
      }
      await field(page, 'Passphrase').press('Enter');
    };
    await open();
    await enter('Key or Thread dataset', THREAD_DATASET);
    await button(page, 'Remember OpenThread-sim').click();
    await givePassphrase();
    await see(keys()).toContainText('In the vault');

    await page.reload();
    await open();
    await button(page, 'Use the keys in the vault…').click();
    await givePassphrase();
    await see(keys()).toContainText('opens 162');
    await field(page, 'Filter').fill('ipv6.src == fdde:ad00:beef::/64');
    await see(rows(page).first()).toContainText('POST /a/as');
  });
});
