import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { capture } from '../../src/lib/codecs/index.js';
import { button, field, frameCount, goTo, leaveWhileScrolling, rows, see } from '../rig/browser.js';
import { bytes, dataPath } from '../rig/data.js';
import { download } from '../rig/desk.js';
import { describeWith } from '../rig/needs.js';
import { type Visit, startVisit } from '../rig/visit.js';

const PCAP = dataPath('openthread-sim.pcap');

describeWith(['chromium'], 'the Capture page', () => {
  let visit: Visit;
  let page: Visit['page'];
  beforeEach(async () => {
    ({ page } = visit = await startVisit());
    await page.goto(`${visit.site.url}/capture`);
  });
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  const open = (file: string | { name: string; buffer: Buffer }) =>
    page
      .getByTestId('open-capture')
      .setInputFiles(typeof file === 'string' ? file : { ...file, mimeType: 'application/octet-stream' });
  const selected = () => page.locator('[role=row][aria-selected=true] .number');
  const lastNumber = async () => Number(await rows(page).last().locator('.number').textContent());

  test('lights up the bytes of a field, and the field of a byte', async () => {
    await open(PCAP);
    await rows(page).first().click();
    await page.getByRole('treeitem', { name: /^IEEE 802.15.4/ }).click();
    await page.getByRole('treeitem', { name: /^Destination PAN/ }).click();
    await see(page.locator('.digits .lit')).toHaveText(['34', '12']);
    await page.locator('.digits [data-offset="2"]').click();
    await see(page.getByRole('treeitem', { selected: true })).toContainText('Sequence number');
  });

  test('with large text, the hex and the characters stand side by side within their pane', async () => {
    await open(PCAP);
    await rows(page).first().click();
    const bytes = page.getByRole('group', { name: 'Bytes', exact: true });
    const styles = [16, 18, 20, 24, 32].map((px) => `font-size: ${px}px`);
    for (const style of ['letter-spacing: 0.12em', ...styles]) {
      await page.locator('html').evaluate((html, text) => (html.style.cssText = text), style);
      const layout = () =>
        bytes.evaluate((pane) => {
          const [hex, glyphs] = ['.digits > :last-child', '.glyphs'].map((part) =>
            pane.querySelector(part)!.getBoundingClientRect(),
          );
          return { apart: hex!.right < glyphs!.left, within: pane.scrollWidth <= pane.clientWidth };
        });
      await expect.poll(layout, { message: style }).toEqual({ apart: true, within: true });
    }
  });

  test('works by keyboard', async () => {
    await open(PCAP);
    await see(frameCount(page)).toHaveText('293');
    const list = page.getByRole('grid');
    for (const [key, number] of [
      ['ArrowDown', 1],
      ['ArrowDown', 2],
      ['End', 293],
      ['ArrowUp', 292],
      ['Home', 1],
    ] as const) {
      await list.press(key);
      await see(selected()).toHaveText(String(number));
      await see(selected()).toBeInViewport({ ratio: 0.9 });
    }
    await see(page.getByRole('heading', { name: 'Frame 1', exact: true })).toBeVisible();
    for (const key of ['Home', 'ArrowDown', 'ArrowRight', 'ArrowDown', 'ArrowRight', 'ArrowRight']) {
      await page.getByRole('tree').press(key);
    }
    await see(page.getByRole('treeitem', { selected: true })).toContainText(/Frame type\s+Data/);
  });

  test('reaches the last of more frames than an element has pixels for, with few rows in the page', async () => {
    const ack = {
      source: { linkType: 230 },
      seconds: 1,
      nanoseconds: 0,
      bytes: bytes('020001'),
      originalLength: 3,
    };
    const path = join(visit.folder, 'many.pcap');
    writeFileSync(path, capture.encodePcap(230, Array(400_000).fill(ack)));
    await open(path);
    await see(frameCount(page)).toHaveText('400000');
    await page.getByRole('grid').evaluate((list) => (list.scrollTop = list.scrollHeight));
    await expect.poll(lastNumber).toBe(400_000);
    await see(rows(page).last()).toBeInViewport({ ratio: 0.9 });
    expect(await rows(page).count()).toBeLessThan(40);
  });

  test('opens a dropped file, shows what a cut one has, and says what a foreign one is', async () => {
    await goTo(page, 'Send');
    const dataTransfer = await page.evaluateHandle(
      (content) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(content)], '<i>cut</i>.pcap'));
        return transfer;
      },
      [...readFileSync(PCAP).subarray(0, -3)],
    );
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await see(page.getByText('The file is cut short')).toBeVisible();
    await see(page.getByText('<i>cut</i>.pcap')).toBeVisible();
    await open({ name: 'notes.zip', buffer: Buffer.from('PK\x03\x04') });
    await see(page.getByRole('alert')).toContainText('notes.zip did not open. This is a zip archive');
    await see(frameCount(page)).toHaveText('292');
  });

  test('follows the newest frame until the user scrolls away, and after a visit to another page', async () => {
    await button(page, 'Try the demo').click();
    await goTo(page, 'Send');
    await field(page, 'Times').fill('100000');
    await field(page, 'Interval (ms)').fill('20');
    await button(page, 'Send').click();
    await goTo(page, 'Capture');
    await expect.poll(lastNumber).toBeGreaterThan(80);

    await page.getByRole('grid').hover();
    await expect
      .poll(() => page.mouse.wheel(0, -600).then(() => rows(page).first().locator('.number').textContent()))
      .toBe('1');
    const frames = Number(await frameCount(page).textContent());
    await expect.poll(async () => Number(await frameCount(page).textContent())).toBeGreaterThan(frames + 20);
    await see(rows(page).first().locator('.number')).toHaveText('1');

    await page.getByRole('button', { name: 'Follow' }).click();
    await expect.poll(lastNumber).toBeGreaterThan(frames + 40);

    await leaveWhileScrolling(page.getByRole('grid'), 'Send');
    const later = Number(await frameCount(page).textContent());
    await goTo(page, 'Capture');
    await expect.poll(lastNumber).toBeGreaterThan(later);
  });

  test('pauses, saves, clears, and takes a clear back', async () => {
    await button(page, 'Try the demo').click();
    await see(rows(page).filter({ hasText: '"temp"' }).first()).toBeAttached();
    await button(page, 'Pause').click();
    await see(page.getByText(/not being kept: [1-9]/)).toBeVisible();
    const frames = (await frameCount(page).textContent())!;
    const saved = await download(page);
    expect(saved.name).toMatch(/^framedeck_demo_[\d_-]+\.pcapng$/);

    await button(page, 'Clear').click();
    await see(frameCount(page)).toHaveText('0');
    await button(page, 'Undo').click();
    await see(frameCount(page)).toHaveText(frames);

    await button(page, 'Leave the demo').click();
    await see(frameCount(page)).toHaveText('0');
    await open(saved.path);
    await see(frameCount(page)).toHaveText(frames);
    await see(rows(page).filter({ hasText: '"temp"' }).first()).toBeAttached();
  });
});
