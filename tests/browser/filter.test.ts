import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { button, field, frameCount, rows, see } from '../rig/browser.js';
import { dataPath } from '../rig/data.js';
import { download } from '../rig/desk.js';
import { runAxe } from '../rig/inspection.js';
import { describeWith } from '../rig/needs.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'the filter on the Capture page', () => {
  let visit: Visit;
  let page: Visit['page'];
  beforeEach(async () => {
    ({ page } = visit = await startVisit());
    await page.goto(`${visit.site.url}/capture`);
    await page.getByTestId('open-capture').setInputFiles(dataPath('openthread-sim.pcap'));
    await see(frameCount(page)).toHaveText('293');
  });
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  const selected = () => page.locator('[role=row][aria-selected=true] .number');
  const choices = () => page.getByRole('listbox').getByRole('option');

  test('is completed, applied, corrected and cleared by keyboard', async () => {
    const box = field(page, 'Filter');
    await box.pressSequentially('wpan.frame_t');
    await see(choices()).toHaveText([/wpan.frame_type\s+Frame type/]);
    await box.press('Tab');
    await box.pressSequentially(' == "da');
    await see(choices()).toHaveText([/"Data"/]);
    await box.press('ArrowDown');
    expect(await runAxe(page)).toEqual([]);
    await box.press('Enter');
    await see(box).toHaveValue('wpan.frame_type == "Data"');
    // As tshark counts them.
    await see(page.getByText('162 of 293 shown')).toBeVisible();
    await see(frameCount(page)).toHaveText('293');

    await box.fill('wpan.scr16 == 1');
    await box.press('Enter');
    await see(page.getByRole('alert').locator('mark')).toHaveText('wpan.scr16');
    await page.keyboard.insertText('frame.number');
    await see(rows(page).locator('.number')).toHaveText(['1']);
    await box.fill('frame.number == 0');
    await see(page.getByRole('heading', { name: 'No frame matches' })).toBeVisible();
    await box.press('Enter');
    await box.press('Escape');
    await see(rows(page).nth(1).locator('.number')).toHaveText('2');
  });

  test('keeps the selected frame, takes tests from the tree, and exports what it shows', async () => {
    const box = field(page, 'Filter');
    await box.fill('frame.number in {1, 150, 200}');
    await see(rows(page).locator('.number')).toHaveText(['1', '150', '200']);
    await rows(page).first().click();
    await page.getByRole('grid').press('ArrowDown');
    await see(selected()).toHaveText('150');

    await button(page, 'Export shown').click();
    const { name, path } = await download(page, 'JSON Every field');
    const numbers = JSON.parse(readFileSync(path, 'utf8')).map((frame) => frame['frame.number']);
    expect([name, numbers]).toEqual(['openthread-sim_filtered.json', [1, 150, 200]]);

    await button(page, 'Show all').click();
    await see(rows(page).nth(4)).toBeVisible();
    await see(selected()).toHaveText('150');
    await see(selected()).toBeInViewport();

    await page.getByRole('treeitem', { name: /^Sequence number/ }).click();
    await button(page, 'Filter on this').click();
    await see(box).toHaveValue(/^wpan\.seq_no == \d+$/);
    await see(page.getByTestId('shown-count')).toBeVisible();
    await see(selected()).toHaveText('150');
    await page.keyboard.press('n');
    await see(box).toHaveValue(/^(wpan\.seq_no == \d+) and not \(\1\)$/);
    await see(page.getByText('Hidden by the filter')).toBeVisible();
  });
});
