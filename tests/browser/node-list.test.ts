import { expect, test } from 'vitest';
import { button, field, leaveWhileScrolling, see } from '../rig/browser.js';
import { describeWith } from '../rig/needs.js';
import { startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'the node list', () => {
  test('shows health, sorts, searches, and is walked by keyboard past the rows that exist', async () => {
    const visit = await startVisit();
    try {
      const { page } = visit;
      const rows = page.getByRole('region', { name: 'Nodes' }).getByRole('listitem');
      await page.goto(`${visit.site.url}/nodes`);
      await button(page, 'Try the demo').click();
      await see(rows.first()).toContainText('OK');
      await see(page.getByText('heartbeats, which are not authenticated')).toBeVisible();
      await button(page, 'Discover').click();
      await see(rows.filter({ hasText: 'lamp' })).toContainText(/Degraded.*-\d+ dBm, \d+ s ago/s);

      const nodes = Array.from({ length: 300 }, (_, i) => ({
        id: (0xab00 + i).toString(16).padStart(16, '0'),
        name: `tap ${300 - i}`,
        key: '11'.repeat(32),
      }));
      const buffer = Buffer.from(JSON.stringify({ format: 'framedeck-nodes', version: 1, nodes }));
      await page
        .getByTestId('import-nodes')
        .setInputFiles({ name: 'nodes.json', mimeType: 'application/json', buffer });
      await see(rows.first()).toHaveAccessibleName('tap 300');
      expect(await rows.count()).toBeLessThan(30);

      await field(page, 'Sort by').selectOption('Worst status');
      await see(rows.first()).toHaveAccessibleName(/^lamp/);
      await field(page, 'Search').fill('degraded');
      await see(rows).toHaveCount(1);
      await field(page, 'Search').fill('00:AB:2B');
      await see(rows).toHaveAccessibleName('tap 257');

      await field(page, 'Search').fill('TAP');
      await field(page, 'Sort by').selectOption('Name');
      await see(rows.nth(1)).toHaveAccessibleName('tap 2');
      await field(page, 'Sort by').focus();
      for (const key of ['Tab', 'Home', 'PageDown', 'End', 'ArrowUp', 'Enter']) {
        await page.keyboard.press(key);
      }
      await see(page.getByRole('heading', { name: 'tap 299' })).toBeVisible();
      await see(page.getByRole('listitem', { name: 'tap 299' })).toBeInViewport();
      await leaveWhileScrolling(rows.first().locator('../..'), 'Devices');
      expect(visit.complaints).toEqual([]);
    } finally {
      await visit.close();
    }
  });
});
