import { rmSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { button, frameCount, see } from '../rig/browser.js';
import { bytes } from '../rig/data.js';
import { card, connect, plugRadio } from '../rig/desk.js';
import { runAxe } from '../rig/inspection.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const [RADIO, BOARD] = ['nRF52840 dongle', 'Arduino board'];

describeWith(REAL_SERIAL, 'a device that will not open', () => {
  let visit: Visit;
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('is taken over from another tab, or comes with help and a report to copy', async () => {
    let radio!: Awaited<ReturnType<typeof plugRadio>>;
    let cable!: UsbDevice;
    visit = await startVisit({
      usb: async (bed) => [(radio = await plugRadio(bed)), (cable = await bed.add(ARDUINO))],
    });
    const { page: first, context, site } = visit;
    await first.goto(site.url);
    await connect(first, RADIO);
    radio.rcp.hear(bytes('020009'), -60);
    await see(frameCount(first)).toHaveText('1');

    const page = await context.newPage();
    await page.goto(site.url);
    await button(card(page, RADIO), 'Connect').click();
    await see(card(page, RADIO)).toContainText('It is open in another tab');
    await button(page, 'Take it over').click();
    await see(card(page, RADIO)).toContainText('Listening');
    await see(card(first, RADIO)).toContainText('Another tab has taken it over');
    for (const sequence of ['0a', '0b']) radio.rcp.hear(bytes(`0200${sequence}`), -60);
    await see(frameCount(page)).toHaveText('2');
    await see(frameCount(first)).toHaveText('1');

    // Listed, with no device file that can be opened.
    rmSync(cable.tty);
    const board = card(page, BOARD);
    await button(board, 'Connect').click();
    await see(board.getByRole('alert')).toContainText('The port did not open');
    await context.grantPermissions(['clipboard-read', 'clipboard-write']);
    const copied = () => page.evaluate(() => navigator.clipboard.readText());
    await button(board, 'Copy').first().click();
    await expect.poll(copied).toContain('ATTRS{idVendor}=="2341", ATTRS{idProduct}=="0043"');
    await board.getByText('Report for a bug').click();
    await button(board, 'Copy the report').click();
    await expect.poll(copied).toContain('Error: CannotOpen');
    expect(await runAxe(page)).toEqual([]);
    await board.getByLabel('What to try on').selectOption('macOS');
    await see(board).toContainText('lsof');
  });
});
