/** `npm run pictures`: renders the icons from static/icon.svg, and takes the README's screenshot of the demo. */
import { type Page, chromium } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROW_PX } from '../src/lib/ui/capture/scroll-scale.js';
import { CHROMIUM, button, frameCount, see, startBrowser } from '../tests/rig/browser.js';
import { ROOT } from '../tests/rig/programs.js';

async function renderIcon(page: Page, svg: string, size: number, name: string): Promise<void> {
  await page.setViewportSize({ width: size, height: size });
  await page.setContent(`<body style="margin: 0; line-height: 0">${svg}`);
  await page.screenshot({ path: join(ROOT, 'static', name), omitBackground: true });
}

async function renderIcons(): Promise<void> {
  const svg = readFileSync(join(ROOT, 'static', 'icon.svg'), 'utf8');
  const browser = await chromium.launch(CHROMIUM);
  const page = await browser.newPage();
  await renderIcon(page, svg, 192, 'icon-192.png');
  await renderIcon(page, svg, 512, 'icon-512.png');
  // The system cuts a maskable icon to its own shape, so this one has no corners.
  await renderIcon(page, svg.replace('rx="14"', ''), 512, 'icon-maskable.png');
  await browser.close();
}

async function takeScreenshot(): Promise<void> {
  const visit = await startBrowser({ scale: 1.5 });
  const { page } = visit;
  await page.goto(visit.site.url);
  await button(page, 'Try the demo').click();
  // By keyboard, since the rows of a live list move from under a pointer.
  await see(frameCount(page)).toHaveText(/^([4-9]\d|\d{3,})$/);
  const selected = page.getByRole('row', { selected: true });
  for (let number = 1; ; number++) {
    await page.getByRole('grid').press(number === 1 ? 'Home' : 'ArrowDown');
    await see(selected).toHaveAttribute('aria-rowindex', String(number + 1));
    if ((await selected.textContent())!.includes('air 2')) break;
  }
  await page.getByRole('grid').evaluate((list, px) => (list.scrollTop = px), 7 * ROW_PX);
  await page.getByRole('treeitem', { name: /^Payload/ }).click();
  await page.screenshot({ path: join(ROOT, 'docs', 'capture.png') });
  await visit.close();
}

await renderIcons();
await takeScreenshot();
