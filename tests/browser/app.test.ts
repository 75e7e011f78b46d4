import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { button, frameCount, goTo, rows, see, startBrowser } from '../rig/browser.js';
import { describeWith } from '../rig/needs.js';
import { ROOT } from '../rig/programs.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(['chromium'], 'the app, under a sub-path', () => {
  let visit: Visit;
  let page: Visit['page'];
  let root: string;
  let home: string;
  beforeAll(() => {
    root = mkdtempSync(join(tmpdir(), 'framedeck-'));
    cpSync(join(ROOT, 'build'), join(root, 'tools', 'deck'), { recursive: true });
  });
  afterAll(() => rmSync(root, { recursive: true }));
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  async function start({ precache = false, open = startVisit } = {}) {
    ({ page } = visit = await open({ root, precache }));
    home = `${visit.site.url}/tools/deck/`;
  }

  test('works on every route with the server gone, after one visit to one of them', async () => {
    await start({ precache: true });
    await page.goto(`${home}send/`);
    await see(page.getByText('Ready offline')).toBeVisible();
    await visit.site.close();
    for (const [path, title] of [
      ['capture', 'Capture'],
      ['send/?from=bookmark', 'Send'],
      ['nodes/', 'Nodes'],
      ['nodes/provision/', 'Provision'],
      ['terminal/', 'Terminal'],
      ['keys/', 'Keys'],
      ['', 'Devices'],
    ]) {
      await page.goto(home + path);
      await see(page).toHaveTitle(`${title} · Framedeck`);
    }
    await button(page, 'Try the demo').click();
    await see(rows(page).first()).toBeVisible();
    expect(page.url()).toBe(`${home}capture/`);
  });

  test('can be installed', async () => {
    // A private context cannot install an app.
    await start({ precache: true, open: startBrowser });
    await page.goto(home);
    await see(page.getByText('Ready offline')).toBeVisible();
    const devtools = await visit.context.newCDPSession(page);
    expect(await devtools.send('Page.getInstallabilityErrors')).toEqual({ installabilityErrors: [] });
    const { manifest, errors } = await devtools.send('Page.getAppManifest');
    expect([manifest.scope, errors]).toEqual([home, []]);
    const widths = await page.evaluate(
      (urls) =>
        Promise.all(
          urls.map(async (url) => (await createImageBitmap(await (await fetch(url)).blob())).width),
        ),
      manifest.icons!.map(({ url }) => url).filter((url) => url.endsWith('.png')),
    );
    expect(widths).toEqual([192, 512, 512]);
  });

  test('offers an update, and reloads only the tab that takes it', async () => {
    await start({ precache: true });
    await page.goto(home);
    await see(page.getByText('Ready offline')).toBeVisible();
    await button(page, 'Try the demo').click();
    appendFileSync(join(root, 'tools/deck/service-worker.js'), '\n// Another version');
    const other = await visit.context.newPage();
    await other.goto(home);
    await other.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await see(page.getByText('A new version is ready')).toBeVisible();

    await Promise.all([other.waitForEvent('load'), button(other, 'Update').click()]);
    await see(other.getByText('Ready offline')).toBeVisible();
    await see(other.getByText('A new version is ready')).toBeHidden();
    await goTo(page, 'Send');
    await see(button(page, 'Leave the demo')).toBeVisible();
    await Promise.all([page.waitForEvent('load'), button(page, 'Update').click()]);
    await see(frameCount(page)).toHaveText('0');
  });

  test('shows the first page before the worker has come, and keeps a click for it', async () => {
    await start();
    let deliver!: () => void;
    const delivered = new Promise<void>((resolve) => (deliver = resolve));
    await visit.context.route('**/workers/main-*.js', (route) => delivered.then(() => route.continue()));
    await page.goto(home, { waitUntil: 'commit' });
    await button(page, 'Try the demo').click();
    await see(page.getByText('Starting…')).toBeVisible();
    deliver();
    await see(rows(page).first()).toBeVisible();
  });

  test('lets no script run that is not its own', async () => {
    await start();
    await page.goto(home);
    const ran = await page.evaluate(() => {
      document.head.append(
        Object.assign(document.createElement('script'), { text: 'window.injected = true' }),
      );
      return 'injected' in window;
    });
    expect(ran).toBe(false);
    await expect
      .poll(() => visit.complaints.splice(0))
      .toEqual([expect.stringContaining('Content Security Policy')]);
  });

  test('says so where there is no Web Serial, and runs the demo there', async () => {
    await start();
    await page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, 'serial'));
    await page.goto(home);
    await see(page.getByText('This browser has no Web Serial')).toBeVisible();
    await button(page, 'Try the demo').click();
    await see(rows(page).first()).toBeVisible();
  });
});
