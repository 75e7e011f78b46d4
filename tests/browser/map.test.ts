import { expect, test } from 'vitest';
import { button, field, goTo, see } from '../rig/browser.js';
import { THREAD_CAPTURE } from '../rig/captures.js';
import { runAxe } from '../rig/inspection.js';
import { describeWith } from '../rig/needs.js';
import { startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'the map', () => {
  test('finds, names and filters by a device, in the drawing and in the tables', async ({
    onTestFinished,
  }) => {
    const visit = await startVisit();
    onTestFinished(visit.close);
    const { page } = visit;
    const show = (name: string) => page.getByRole('radio', { name, exact: true }).check();
    const open = async () => {
      await page.getByTestId('open-capture').setInputFiles(THREAD_CAPTURE);
      await see(page.locator('canvas')).toHaveAttribute('aria-busy', 'false');
    };
    await page.goto(`${visit.site.url}/network/#map`);
    await open();

    // The search brings it to the middle, where it is then pressed. All counts are tshark's.
    await field(page, 'Find a device').fill('0x7400');
    await field(page, 'Find a device').press('Enter');
    await button(page, 'Close').click();
    await page.locator('canvas').click();
    await see(button(page, 'Show 77 frames')).toBeVisible();
    await field(page, 'Name').fill('<b>Barn</b>');
    await field(page, 'Name').press('Enter');
    await see(page.getByRole('heading', { name: '<b>Barn</b>' })).toBeVisible();
    await goTo(page, 'Capture');
    await see(page.getByText('77 of 293 shown')).toBeVisible();

    await page.goto(`${visit.site.url}/network/#map`);
    await open();
    await show('Links');
    await button(page, 'Link').press('Enter');
    await see(page.getByRole('rowheader')).toContainText(['0x5c00 ↔ <b>Barn</b>']);
    await button(page, '0x5c00 ↔ 0x5c01').press('ArrowDown');
    await page.keyboard.press('Enter');
    await see(page.getByRole('heading', { name: '0x5c00 ↔ 0x5c02' })).toBeVisible();
    expect(await runAxe(page)).toEqual([]);
    await button(page, 'Show 29 frames').click();
    await see(page.getByText('29 of 293 shown')).toBeVisible();
    expect(visit.complaints).toEqual([]);
  });
});
