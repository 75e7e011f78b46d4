import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../src/cli/serve.js';
import { startBrowser } from '../rig/browser.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, CP210X } from '../rig/usb-bed.js';
import { startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'the browser of a test', () => {
  test.for([
    ['its own', startBrowser],
    ['shared', startVisit],
  ] as const)(
    'if %s, has cached nothing from an earlier one, whose port its site may have',
    async ([, start]) => {
      const root = mkdtempSync(join(tmpdir(), 'framedeck-'));
      mkdirSync(join(root, 'immutable'));
      const site = await serve(root, 0);
      onTestFinished(() => site.close().then(() => rmSync(root, { recursive: true })));
      for (const text of ['earlier', 'later']) {
        writeFileSync(join(root, 'immutable/file.txt'), text);
        const { page, close } = await start();
        onTestFinished(close);
        await page.goto(`${site.url}/immutable/file.txt`);
        expect(await page.locator('body').innerText()).toBe(text);
        await page.context().close();
      }
    },
  );
});

describeWith(REAL_SERIAL, 'a visit with devices', () => {
  test('finds neither the devices nor the stored data of the one before', async () => {
    for (const id of [ARDUINO, CP210X]) {
      const { page, site, close } = await startVisit({ usb: (bed) => bed.add(id) });
      onTestFinished(close);
      await page.goto(`${site.url}/notices.txt`);
      const vendors = () =>
        page.evaluate(async () =>
          (await navigator.serial.getPorts()).map((port) => port.getInfo().usbVendorId),
        );
      await expect.poll(vendors).toEqual([id.vendor]);
      expect(await page.evaluate(() => indexedDB.databases())).toEqual([]);
      await page.evaluate(() => new Promise((made) => (indexedDB.open('left').onsuccess = () => made(true))));
      await close();
    }
  });
});
