import type { Page } from '@playwright/test';
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { type Visit, button, field, goTo, see, startBrowser, workerOf } from '../rig/browser.js';
import { quickBuild } from '../rig/builds.js';
import { dataPath } from '../rig/data.js';
import { givePassphrase } from '../rig/desk.js';
import { runAxe } from '../rig/inspection.js';
import { describeWith } from '../rig/needs.js';
import { startVisit } from '../rig/visit.js';

const NODES = { fan: '02fd000000000022', 'soil-probe': '02fd000000000021' };
const CODE = 'ATAD-12HE-AFZW-NR63-20Z5-NNQP-0YX2';

/** Starts the demo with the same setup codes each time, and so with the same QR codes. */
async function startSeededDemo(page: Page) {
  const worker = await workerOf(page);
  await worker.evaluate(() => {
    let state = 1;
    crypto.getRandomValues = (bytes) => {
      for (let i = 0; i < bytes.length; i++) bytes[i] = state = (state * 48271) % 0x7fffffff;
      return bytes;
    };
  });
  await button(page, 'Try the demo').click();
  await see(button(page, 'Pair')).toBeVisible();
  await worker.evaluate(() => Reflect.deleteProperty(crypto, 'getRandomValues'));
}

describeWith(['chromium'], 'labels', () => {
  let visit: Visit;
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('are printed from a sheet, pair demo nodes by photo and camera, and come back from the vault', async () => {
    visit = await startBrowser({ root: quickBuild(), precache: false, camera: true, scale: 2 });
    const { page, folder } = visit;
    const code = field(page, 'Setup code');
    const labels = page.getByRole('list', { name: 'Labels' });
    const startPairing = (model: string) =>
      button(page.getByRole('listitem', { name: new RegExp(`^${model}`) }), 'Pair').click();
    const openLabels = () => page.getByRole('link', { name: 'Labels' }).click();
    const readCells = async (rows: string[]) => {
      await field(page, 'Cells from a spreadsheet').fill(['id\tcode', ...rows].join('\n'));
      await button(page, 'Read the cells').click();
      await see(labels.getByRole('listitem')).toHaveCount(rows.length);
    };

    await page.goto(`${visit.site.url}/nodes`);
    await startSeededDemo(page);
    await button(page, 'Discover').click();
    const rows: string[] = [];
    for (const [model, id] of Object.entries(NODES)) {
      await startPairing(model);
      await page.getByRole('button', { name: 'Read it from' }).click();
      rows.push(`${id}\t${await code.inputValue()}`);
      await button(page, 'Cancel').click();
    }

    await openLabels();
    await page.getByRole('radio', { name: 'From a sheet' }).check();
    await readCells(Array.from({ length: 48 }, (_, i) => `02fd0000000001${i + 10}\t${CODE}`));
    for (const format of ['A4', 'Letter']) {
      expect((await page.pdf({ format })).toString('latin1').match(/\/Type \/Page\b/g)).toHaveLength(2);
    }
    await readCells(rows);
    expect(await runAxe(page)).toEqual([]);
    const photo = join(folder, 'labels.png');
    await labels.screenshot({ path: photo });
    // The camera takes only even sizes.
    const { x, y } = (await labels.boundingBox())!;
    const clip = { x: Math.round(x), y: Math.round(y), width: 640, height: 120 };
    await page.screenshot({ path: join(folder, 'camera.mjpeg'), type: 'jpeg', quality: 90, clip });

    await goTo(page, 'Nodes');
    await startPairing('fan');
    // qrencode made this one, which was then tilted, shaded and blurred.
    await page.getByTestId('label-photo').setInputFiles(dataPath('label-photo.jpg'));
    await see(code).toHaveAccessibleDescription('This is the label of node f4ce36001b7a0042');
    // What a scanner's keys come to on a French layout.
    await code.focus();
    const devtools = await visit.context.newCDPSession(page);
    for (const key of `FD1:02FD000000000099:${CODE.replaceAll('-', '')}`) {
      const text = 'à&é"\'(-è_ç'[Number(key)] ?? { ':': 'M', A: 'Q', Q: 'A', Z: 'W', W: 'Z' }[key] ?? key;
      const place = key === ':' ? 'Semicolon' : `${/\d/.test(key) ? 'Digit' : 'Key'}${key}`;
      await devtools.send('Input.dispatchKeyEvent', { type: 'keyDown', code: place, key: text, text });
    }
    await code.press('Enter');
    await see(code).toHaveAccessibleDescription('This is the label of node 02fd000000000099');
    await page.getByTestId('label-photo').setInputFiles(photo);
    await givePassphrase(page);
    await see(field(page, 'Serial number')).toHaveValue('D-0022');

    await startPairing('soil-probe');
    await button(page, 'Use the camera').click();
    await givePassphrase(page);
    await see(field(page, 'Serial number')).toHaveValue('D-0021');

    await button(page, 'Scan a label…').click();
    await page.keyboard.insertText(`FD1:${rows[0]!.replace('\t', ':').replaceAll('-', '').toUpperCase()}`);
    await page.keyboard.press('Enter');
    await see(field(page, 'Serial number')).toHaveValue('D-0022');

    await openLabels();
    await page.getByRole('checkbox', { name: /^soil-probe/ }).uncheck();
    await see(labels).toBeHidden();
    await button(page, 'Show the labels').click();
    await givePassphrase(page);
    await see(labels.getByRole('listitem')).toHaveText([new RegExp(rows[0]!.replace('\t', '.*'), 's')]);
  });

  // The decoder misses the code in both pictures unless they are softened.
  test.for(['camera', 'photo'])('with perfectly sharp edges are read by %s', async (way) => {
    visit = await (way === 'camera' ? startBrowser({ precache: false, camera: true }) : startVisit());
    const { page, folder } = visit;
    copyFileSync(dataPath('label-sharp.jpg'), join(folder, 'camera.mjpeg'));
    await page.goto(`${visit.site.url}/nodes`);
    await button(page, 'Try the demo').click();
    await button(page, 'Discover').click();
    await button(page.getByRole('listitem', { name: /^fan/ }), 'Pair').click();
    if (way === 'camera') await button(page, 'Use the camera').click();
    else await page.getByTestId('label-photo').setInputFiles(dataPath('label-sharp.png'));
    await see(field(page, 'Setup code')).toHaveAccessibleDescription(
      `This is the label of node ${NODES['soil-probe']}`,
    );
  });
});
