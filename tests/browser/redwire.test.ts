import { execFileSync } from 'node:child_process';
import { afterEach, expect, test } from 'vitest';
import { button, field, goTo, rows, see } from '../rig/browser.js';
import { joined } from '../rig/data.js';
import { download } from '../rig/desk.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { scriptedServer, wire } from '../rig/redwire.js';
import { CP210X, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const SQL = "SELECT name FROM nodes WHERE barn = 'north'";

let visit: Visit;
afterEach(async () => {
  await visit.close();
  expect(visit.complaints).toEqual([]);
});

describeWith([...REAL_SERIAL, 'zstd'], 'RedWire', () => {
  test('loads zstd offline, each way when it is first used, and for a saved capture', async () => {
    let usb!: UsbDevice;
    visit = await startVisit({ precache: true, usb: async (bed) => (usb = await bed.add(CP210X)) });
    const { page, site } = visit;
    const zstd = (input: Uint8Array | string, option: string) =>
      execFileSync('zstd', ['-c', option], { input });
    usb.onData = scriptedServer((reply) => usb.write(reply), {
      token: 'hunter2',
      onQuery: ({ id, flags, body }) =>
        joined([
          wire(2, id, zstd(`You sent ${flags & 1 ? `packed ${zstd(body, '-d')}` : body}`, '-1'), 3),
          wire(2, id, ', and that is all'),
        ]),
    });
    /** How many scripts the worker has fetched beyond its own. It has no other parts that load on demand. */
    const loaded = () =>
      page
        .workers()
        .at(-1)!
        .evaluate(() => performance.getEntriesByType('resource').length);

    await page.goto(`${site.url}/terminal/`);
    await see(page.getByText('Ready offline')).toBeVisible();
    await site.close();
    await page.reload();
    await see(button(page, 'Open')).toBeEnabled();
    await field(page, 'Speak').selectOption('RedWire');
    await button(page, 'Open').click();
    await field(page, 'Bearer token').fill('hunter2');
    await button(page, 'Shake hands').click();
    await see(page.getByText('Signed in')).toBeVisible();
    const before = await loaded();

    const log = page.getByRole('log');
    await field(page, 'Query').fill('SELECT 1');
    await button(page, 'Send').click();
    await see(log).toContainText('You sent SELECT 1, and that is all');
    // One library inflates, and one verifies the checksum.
    expect(await loaded()).toBe(before + 2);

    await page.getByText('Build a frame').click();
    await field(page, 'Kind').selectOption('Ping');
    await field(page, 'Payload').fill(SQL);
    await field(page, 'Compress').check();
    await see(field(page, 'Compress')).toHaveAccessibleDescription('Ping may not be compressed');
    await field(page, 'Kind').selectOption('Query');
    await button(page, 'Send the frame').click();
    await see(log).toContainText(`You sent packed ${SQL}, and that is all`);
    expect(await loaded()).toBe(before + 3);

    await goTo(page, 'Capture');
    const { path } = await download(page);
    await page.reload();
    await page.getByTestId('open-capture').setInputFiles(path);
    await see(rows(page).filter({ hasText: SQL })).toHaveCount(2);
  });
});
