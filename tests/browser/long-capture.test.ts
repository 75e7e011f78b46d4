import { afterEach, expect, test } from 'vitest';
import { type OwnBrowser, button, frameCount, goTo, rows, see, startBrowser } from '../rig/browser.js';
import { card, connect, download, plugRadio } from '../rig/desk.js';
import { quietNode } from '../rig/devices.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { tshark } from '../rig/tshark.js';

const FRAMES = 300;

let visit: OwnBrowser;
afterEach(async () => {
  await visit.close();
  expect(visit.complaints).toEqual([]);
});

describeWith([...REAL_SERIAL, 'tshark'], 'a live capture', () => {
  test('outlives a killed browser, and is then opened, exported and deleted', async () => {
    let radio!: Awaited<ReturnType<typeof plugRadio>>;
    visit = await startBrowser({ precache: false, usb: async (bed) => (radio = await plugRadio(bed)) });
    const list = () => card(visit.page, 'Saved captures');
    await visit.page.goto(visit.site.url);
    await connect(visit.page, 'nRF52840 dongle');
    const node = quietNode(radio.air);
    for (let n = 0; n < FRAMES; n++) radio.air.transmit(node, Uint8Array.of(2, 0, n));
    await goTo(visit.page, 'Capture');
    await button(visit.page, 'Saved captures').click();
    await see(list()).toContainText(`${FRAMES} frames`);
    await see(button(list(), 'Delete')).toBeDisabled();

    await visit.killAndRestart();
    const { page } = visit;
    await page.goto(visit.site.url);
    await see(page.getByText('Your last capture was kept')).toBeVisible();
    await button(page, 'Show it').click();
    await see(frameCount(page)).toHaveText(String(FRAMES));
    await see(rows(page).first()).toContainText('Ack, seq 0');

    await button(page, 'Saved captures').click();
    const { path } = await download(page, 'Export');
    expect(tshark(path, ['wpan.seq_no']).flat()).toEqual(
      Array.from({ length: FRAMES }, (_, n) => `${n % 256}`),
    );
    await button(list(), 'Delete').click();
    await button(page.getByRole('dialog'), 'Delete').click();
    await see(list()).toContainText('There are none yet');
  });
});
