import type { Page } from '@playwright/test';
import { expect, test } from 'vitest';
import { button, goTo, see, startBrowser } from '../rig/browser.js';
import { quickBuild } from '../rig/builds.js';
import { dataPath } from '../rig/data.js';
import { damageDatabase, dumpDatabase } from '../rig/database.js';
import { givePassphrase } from '../rig/desk.js';
import { describeWith } from '../rig/needs.js';

const BACKUP = dataPath('release-0.1/backup.json');
const FINGERPRINT = 'XAST-CBB2-BVMZ-HWTF-N7DV';

const notice = (page: Page) => page.locator('.banner', { hasText: 'restore a back-up' });

describeWith(['chromium'], 'a database that Chromium has discarded as damaged', () => {
  test('is reported on every page, and no identity is made until the user restores or starts afresh', async ({
    onTestFinished,
  }) => {
    const visit = await startBrowser({ root: quickBuild(), precache: false });
    onTestFinished(visit.close);
    await visit.page.goto(`${visit.site.url}/keys/`);
    await button(visit.page, 'Make an identity…').click();
    await givePassphrase(visit.page);
    await see(visit.page.getByTestId('fingerprint')).toBeVisible();

    await visit.restart(damageDatabase);
    let { page } = visit;
    await page.goto(visit.site.url);
    await see(page.getByRole('heading', { name: 'See what is on the air' })).toBeVisible();
    await see(notice(page)).toBeVisible();
    const other = await visit.context.newPage();
    await other.goto(`${visit.site.url}/keys/`);
    await button(other, 'Make an identity…').click();
    await see(other.getByText('No new identity is made until')).toBeVisible();
    await see(notice(other)).toBeVisible();
    expect((await dumpDatabase(other, ['vault'])).stores.vault.rows).toEqual([]);

    await page.reload();
    await page.getByTestId('restore-lost-keys').setInputFiles(BACKUP);
    await givePassphrase(page);
    await see(page.getByText('Restored. 2 nodes added.')).toBeVisible();
    await see(notice(page)).toBeHidden();
    await see(notice(other)).toBeHidden();
    await goTo(page, 'Keys');
    await see(page.getByTestId('fingerprint')).toHaveText(FINGERPRINT);

    await visit.restart(damageDatabase);
    ({ page } = visit);
    await page.goto(`${visit.site.url}/keys/`);
    await button(page, 'Start afresh…').click();
    await button(page.getByRole('dialog'), 'Start afresh').click();
    await see(notice(page)).toBeHidden();
    await page.reload();
    await button(page, 'Make an identity…').click();
    await see(page.getByRole('dialog')).toBeVisible();
    await see(notice(page)).toBeHidden();
    expect(visit.complaints).toEqual([]);
  });
});
