import { readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { button, field, goTo, rows, see } from '../rig/browser.js';
import { bytes, hex, joined, text } from '../rig/data.js';
import { download } from '../rig/desk.js';
import { runAxe } from '../rig/inspection.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(REAL_SERIAL, 'the terminal', () => {
  let visit: Visit;
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('talks in text, hex, frames and ST, offline', async () => {
    let usb!: UsbDevice;
    visit = await startVisit({ precache: true, usb: async (bed) => (usb = await bed.add(ARDUINO)) });
    const { page, site } = visit;
    const screen = page.getByTestId('screen');
    const expectSent = async (wanted: Uint8Array) => {
      await expect.poll(() => hex(joined(usb.received))).toBe(hex(wanted));
      usb.received.length = 0;
    };
    const warnsOfLeaving = () =>
      page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
    await page.goto(site.url);
    await see(page.getByText('Ready offline')).toBeVisible();
    await site.close();
    await page.reload();
    await goTo(page, 'Terminal');
    await button(page, 'Open').click();
    await see(button(page, 'Break')).toBeVisible();

    usb.write(text('\x1b[31mfault\x1b[0m <img src=x>\r\n'));
    await see(screen).toContainText('fault <img src=x>');
    await see(screen.getByText('fault', { exact: true })).toHaveClass(/xterm-fg-1/);
    usb.write(text('\x1b[6n'));
    await expectSent(text('\x1b[2;1R'));
    await field(page, 'Line').fill('help');
    await field(page, 'Line').press('Enter');
    await expectSent(text('help\r\n'));
    await field(page, 'Line ending').selectOption('LF');
    await field(page, 'Line').press('ArrowUp');
    await field(page, 'Line').press('Enter');
    await expectSent(text('help\n'));
    await screen.click();
    await page.keyboard.press('Control+c');
    await expectSent(bytes('03'));

    await expect.poll(warnsOfLeaving).toBe(true);

    // Printing it all anew does not answer the device's question again.
    await page.getByLabel('Timestamps').check();
    await see(screen).toContainText(/\d\d:\d\d:\d\d\.\d{3} fault/);
    expect(readFileSync((await download(page, 'Save the log')).path, 'utf8')).toMatch(
      /^[\d:.]+ fault <img src=x>\n/,
    );
    await expect.poll(warnsOfLeaving).toBe(false);
    expect(await runAxe(page)).toEqual([]);
    await field(page, 'Line').fill('ab');
    await page.getByRole('radio', { name: 'Hex' }).check();
    await see(field(page, 'Bytes')).toHaveValue('61 62 0a');
    await see(screen).toContainText(/< 1b 5b 33 31 6d.*> 1b 5b 32/);
    await field(page, 'Bytes').fill('7e ff');
    await page.getByRole('radio', { name: 'Text' }).check();
    await see(field(page, 'Bytes')).toHaveAccessibleDescription(/cannot be shown as a line/);
    await field(page, 'Bytes').press('Enter');
    await expectSent(bytes('7eff'));

    // A huge count does not stall the page, and Clear ends a sequence that would swallow all.
    await see(field(page, 'Line')).toHaveValue('');
    await page.getByLabel('Timestamps').uncheck();
    usb.write(text(`x${[...'bIZLMST'].map((final) => `\x1b[2000000000${final}`).join('')}alive\x1b]0;`));
    await see(screen).toContainText('xalive');
    await button(page, 'Clear').click();
    await see(screen).not.toContainText('alive');
    usb.write(text('cleared'));
    await see(screen).toContainText('cleared');

    const log = page.getByRole('log');
    await field(page, 'Speak').selectOption('Frames');
    await field(page, 'Payload').selectOption('CBOR');
    await page.getByRole('radio', { name: 'JSON, as CBOR' }).check();
    await field(page, 'Frame').fill('{"a": 0}');
    await page.getByRole('radio', { name: 'Hex' }).check();
    await see(field(page, 'Frame')).toHaveValue('a1 61 61 00');
    await button(page, 'Send').click();
    await expectSent(bytes('04a1616101 00'));
    usb.write(bytes('02f5 00'));
    await see(log).toContainText(/\{"a": 0\}.*true/s);

    await field(page, 'Speak').selectOption('ST');
    await button(page, 'Send').click();
    await expectSent(bytes('0500'));
    usb.write(text('\x06pong\0'));
    await see(log).toContainText(/text\s*OK\s*re 3\s*pong/);
    expect(readFileSync((await download(page, 'Save the log')).path, 'utf8')).toMatch(
      /cleared\n.*> hex +a1 61 61 00\n.*< hex +f5\n.*> hex +05 00\n.*OK: pong\n$/s,
    );
    expect(await runAxe(page)).toEqual([]);
    await page.getByRole('link', { name: 'See the fields' }).click();
    await field(page, 'Filter').fill('cbor.diagnostic == "true" or st.verb == 6');
    await see(rows(page)).toHaveText([/true/, /pong/]);

    await goTo(page, 'Terminal');
    await field(page, 'Speak').selectOption('RedWire');
    await page.setViewportSize({ width: 390, height: 800 });
    usb.write(text('boot '.repeat(60)));
    const banner = (await page.getByRole('alert').boundingBox())!;
    const form = (await page.getByRole('region', { name: 'RedWire' }).boundingBox())!;
    expect(form.y).toBeGreaterThan(banner.y + banner.height - 1);
    expect((await log.boundingBox())!.height).toBeGreaterThan(200);
  });
});
