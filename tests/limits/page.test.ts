/** The limits that the page itself keeps, and what only a browser shows of text staying text. One browser serves all. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { capture as files } from '../../src/lib/codecs/index.js';
import { type Visit, button, field, goTo, rows, see, startBrowser } from '../rig/browser.js';
import { pcapOf } from '../rig/captures.js';
import { joined, text } from '../rig/data.js';
import { download } from '../rig/desk.js';
import { macFrame } from '../rig/mesh.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';

describeWith(REAL_SERIAL, 'the page', () => {
  let visit: Visit;
  let usb: UsbDevice;
  beforeAll(
    async () =>
      void (visit = await startBrowser({
        precache: false,
        usb: async (bed) => (usb = await bed.add(ARDUINO)),
      })),
  );
  afterAll(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  const open = (name: string, file: Uint8Array) =>
    visit.page
      .getByTestId('open-capture')
      .setInputFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(file) });

  test('shows 4,096 bytes of a frame, and saves under a name that is only a name', async () => {
    const { page, site } = visit;
    await page.goto(`${site.url}/capture`);
    await open(
      '../a\\b\x1b\u202efdp.pcap',
      pcapOf([files.encodeExportedPdu('data', new Uint8Array(4090))], 252),
    );
    await rows(page).first().click();
    await see(page.getByText('and 6 bytes more')).toBeVisible();
    expect((await download(page)).name).toMatch(/^_a_b_u001b_u202efdp\.pcapng$/);
  });

  test('draws 500 devices and 1,500 links', async () => {
    const { page, site } = visit;
    await page.goto(`${site.url}/network/#map`);
    const frames = Array.from({ length: 501 * 4 }, (_, n) =>
      macFrame(n >> 2, ((n >> 2) + 1 + (n & 3)) % 501),
    );
    await open('mesh.pcap', pcapOf(frames));
    await see(page.getByText('the busiest 500 devices and 1,500 links')).toBeVisible();
  });

  test('lists 960 labels', async () => {
    const { page, site } = visit;
    await page.goto(`${site.url}/nodes/labels`);
    await page.getByRole('radio', { name: 'From a sheet' }).check();
    const cells = Array.from(
      { length: 961 },
      (_, i) => `02fd00000000${1000 + i}\tATAD-12HE-AFZW-NR63-20Z5-NNQP-0YX2`,
    );
    await field(page, 'Cells from a spreadsheet').fill(['id\tcode', ...cells].join('\n'));
    await button(page, 'Read the cells').click();
    await see(page.getByText('the first 960 of 961')).toBeVisible();
  });

  test('keeps 10,000 lines of a terminal, whose device gets no link, title, clipboard or endless repeat', async () => {
    const { page, site } = visit;
    await page.goto(`${site.url}/terminal`);
    const screen = page.getByTestId('screen');
    await button(page, 'Open').click();
    await see(button(page, 'Break')).toBeVisible();
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.evaluate(() => navigator.clipboard.writeText('mine'));
    const title = await page.title();

    usb.write(
      text('\x1b]8;;https://example.org\x07link\x1b]8;;\x07\x1b]0;title\x07\x1b]52;c;eA==\x07\x1b[21t'),
    );
    usb.write(text(' x\x1b[1001b y\x1b[2b <b>end</b>\r\n'));
    await see(screen).toContainText('link x yyy <b>end</b>');
    await see(screen.locator('a, b, [class*=xterm-underline]')).toHaveCount(0);
    expect([
      await page.title(),
      await page.evaluate(() => navigator.clipboard.readText()),
      usb.received,
    ]).toEqual([title, 'mine', []]);

    usb.write(joined(Array.from({ length: 10_200 }, (_, n) => text(`#${n}.\r\n`))));
    await see(screen).toContainText('#10199.');
    const lines = screen.locator('.xterm-rows > div');
    const height = await lines.count();
    await screen.click();
    await page.evaluate(
      (times) => {
        const key = { key: 'PageUp', keyCode: 33, shiftKey: true };
        for (let i = 0; i < times; i++) {
          document.activeElement!.dispatchEvent(new KeyboardEvent('keydown', key));
        }
      },
      11_000 / (height - 1),
    );
    await see(lines.first()).toHaveText(`#${10_200 - 10_000 - (height - 1)}.`);
  });

  test('repeats 1,000,000 times, an hour apart', async () => {
    const { page, site } = visit;
    await page.goto(site.url);
    await button(page, 'Try the demo').click();
    await goTo(page, 'Send');
    await field(page, 'Times').fill('1000000');
    await field(page, 'Interval (ms)').fill('3600001');
    await see(field(page, 'Interval (ms)')).toHaveAttribute('aria-invalid', 'true');
    await field(page, 'Interval (ms)').fill('3600000');
    await see(page.locator('[aria-invalid=true]')).toHaveCount(0);
    await field(page, 'Times').fill('1000001');
    await see(field(page, 'Times')).toHaveAttribute('aria-invalid', 'true');
  });
});
