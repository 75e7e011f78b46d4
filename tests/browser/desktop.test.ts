/** The built folder under a sub-path and with its host gone, in a browser that has neither Web Serial nor WebUSB. */
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Visit, button, frameCount, goTo, rows, see, startBrowser, workerOf } from '../rig/browser.js';
import { THREAD_CAPTURE } from '../rig/captures.js';
import { describeWith } from '../rig/needs.js';
import { ROOT } from '../rig/programs.js';

/** As tshark counts them. */
const THREAD_FRAMES = '293';

describeWith(['chromium'], 'offline, with neither Web Serial nor WebUSB', () => {
  let visit: Visit;
  let root: string;
  let home: string;
  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), 'framedeck-'));
    cpSync(join(ROOT, 'build'), join(root, 'tools', 'deck'), { recursive: true });
    visit = await startBrowser({ root, args: ['--disable-blink-features=Serial,WebUSB'] });
    home = `${visit.site.url}/tools/deck/`;
    await visit.page.goto(home);
    await see(visit.page.getByText('Ready offline')).toBeVisible();
    await visit.site.close();
  });
  afterAll(async () => {
    await visit.close();
    rmSync(root, { recursive: true });
    expect(visit.complaints).toEqual([]);
  });

  test('no page offers a chooser, and files and the demo work', async () => {
    const { page } = visit;
    await page.goto(home);
    await see(page.getByText('so it cannot reach a device')).toBeVisible();
    const worker = await workerOf(page);
    expect(await worker.evaluate(() => ['serial' in navigator, 'usb' in navigator])).toEqual([false, false]);
    for (const name of ['Send', 'Network', 'Nodes', 'Terminal', 'Keys', 'Devices', 'Capture']) {
      await goTo(page, name);
      await see(page).toHaveTitle(`${name} · Framedeck`);
      await see(
        page.getByRole('button', { name: /^(Add|Choose) a.* (device|radio|port|CC2531)/, disabled: false }),
      ).toHaveCount(0);
    }
    await page.getByTestId('open-capture').setInputFiles(THREAD_CAPTURE);
    await see(frameCount(page)).toHaveText(THREAD_FRAMES);
    await page.goto(home);
    await button(page, 'Try the demo').click();
    await see(rows(page).first()).toBeVisible();
  });

  test('the notices are a press away', async () => {
    const { page, context } = visit;
    await page.goto(home);
    const [notices] = await Promise.all([
      context.waitForEvent('page'),
      page.getByRole('link', { name: 'Licences' }).click(),
    ]);
    await see(notices.locator('body')).toContainText('The Framedeck authors');
    await notices.close();
  });

  test('the installed app opens a capture from the desktop, and the next one in the same window', async () => {
    const { page, context, folder } = visit;
    await page.goto(home);
    const devtools = await context.newCDPSession(page);
    await devtools.send('PWA.install', { manifestId: home });
    await devtools.send('PWA.changeAppUserSettings', { manifestId: home, displayMode: 'standalone' });
    const launch = (file: string) =>
      devtools.send('PWA.launchFilesInApp', { manifestId: home, files: [file] });
    const [app] = await Promise.all([context.waitForEvent('page'), launch(THREAD_CAPTURE)]);
    await see(frameCount(app)).toHaveText(THREAD_FRAMES);

    await goTo(app, 'Keys');
    cpSync(THREAD_CAPTURE, join(folder, 'second.pcap'));
    await launch(join(folder, 'second.pcap'));
    await see(app.getByText('second.pcap').first()).toBeVisible();
    expect(context.pages()).toHaveLength(2);
  });
});
