import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../src/cli/serve.js';
import { startBrowser } from '../rig/browser.js';
import { describeWith } from '../rig/needs.js';

describeWith(['chromium'], 'the browser of a test', () => {
  test('has cached nothing from an earlier one, whose port its site may have', async () => {
    const root = mkdtempSync(join(tmpdir(), 'framedeck-'));
    mkdirSync(join(root, 'immutable'));
    const site = await serve(root, 0);
    onTestFinished(() => site.close().then(() => rmSync(root, { recursive: true })));
    for (const text of ['earlier', 'later']) {
      writeFileSync(join(root, 'immutable/file.txt'), text);
      const { page, close } = await startBrowser();
      onTestFinished(close);
      await page.goto(`${site.url}/immutable/file.txt`);
      expect(await page.locator('body').innerText()).toBe(text);
      await page.context().close();
    }
  });
});
