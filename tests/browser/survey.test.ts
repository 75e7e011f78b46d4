/** Through Chromium's own navigator.serial, to a simulated RCP among the demo's neighbours. */
import { afterEach, expect, test } from 'vitest';
import { spinel } from '../../src/lib/codecs/index.js';
import { Neighbourhood } from '../../src/lib/demo/neighbourhood.js';
import { button, field, goTo, see } from '../rig/browser.js';
import { text } from '../rig/data.js';
import { card, connect, plugRadio } from '../rig/desk.js';
import { runAxe } from '../rig/inspection.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(REAL_SERIAL, 'the survey', () => {
  let visit: Visit;
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('leads from an empty capture to the channel of a network', async () => {
    let radio!: Awaited<ReturnType<typeof plugRadio>>;
    visit = await startVisit({ usb: async (bed) => (radio = await plugRadio(bed)) });
    new Neighbourhood(radio.air, 0n, (answer) => answer());
    // Four channels are swept sooner than sixteen.
    radio.rcp.facts.set(spinel.PROPERTY.supportedChannels, Uint8Array.of(15, 17, 23, 25));
    radio.rcp.facts.set(
      spinel.PROPERTY.firmwareVersion,
      text('OPENTHREAD/1.4.0; CC13XX_CC26XX; Mar 13 2025\0'),
    );
    const { page } = visit;
    await page.goto(visit.site.url);
    await connect(page, 'nRF52840 dongle');
    await see(card(page, 'nRF52840 dongle')).toContainText(/poor sniffer.*most unicasts are not seen/);
    await goTo(page, 'Capture');
    await page.getByRole('link', { name: 'Survey the channels' }).click();
    await field(page, 'Time on each channel').selectOption({ index: 0 });
    await field(page, 'Send beacon requests').check();
    await button(page, 'Start the survey').click();
    await see(page.getByText('Channel 25 is the quietest.')).toBeVisible();
    await expect.poll(() => radio.rcp.channel).toBe(15);
    await see(page.getByRole('listitem').filter({ hasText: 'Farmhouse' })).toContainText(
      /Channel 23.*0x4f2b.*Thread beacon.*1 device/s,
    );
    await page.getByText('Show as a table').click();
    await see(page.getByRole('row', { name: /^17 2435 6 -\d+ -4\d 0 0$/ })).toBeVisible();
    expect(await runAxe(page)).toEqual([]);

    await button(page, 'Listen to PAN 0x4f2b on channel 23').click();
    await see(page).toHaveURL(/capture\/$/);
    expect(radio.rcp.channel).toBe(23);
  });
});
