/** A node on a lossy 802.15.4 link, through Chromium's own Web Serial and the RCP driver. */
import { afterEach, expect, test } from 'vitest';
import { Air } from '../../src/lib/demo/air.js';
import { formatSetupCode } from '../../src/lib/nodes/setup-code.js';
import { button, field, goTo, see } from '../rig/browser.js';
import { hex } from '../rig/data.js';
import { card, connect, plugRadio } from '../rig/desk.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { headerOf, lossy, radioNode } from '../rig/radio-desk.js';
import { type Visit, startVisit } from '../rig/visit.js';

const KEY = '00112233445566778899aabbccddeeff';
const DONGLE = 'nRF52840 dongle';

describeWith(REAL_SERIAL, 'a node on a lossy 802.15.4 link', () => {
  let visit: Visit;
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('is paired, moved to another channel and key, and pinged there after a reload', async () => {
    const air = new Air();
    const node = radioNode(air);
    const loses = lossy('barn', 0.15);
    const framesByNonce = new Map<string, Set<string>>();
    let lost = 0;
    air.loses = (frame) => {
      const { src, auxiliary } = headerOf(frame);
      const nonce = `${src} ${auxiliary?.frameCounter}`;
      if (auxiliary) {
        framesByNonce.set(nonce, (framesByNonce.get(nonce) ?? new Set<string>()).add(hex(frame)));
      }
      return loses() && ++lost > 0;
    };
    let radio!: Awaited<ReturnType<typeof plugRadio>>;
    visit = await startVisit({
      usb: async (bed) => (radio = await plugRadio(bed, undefined, air)),
    });
    const { page } = visit;
    const dialog = page.getByRole('dialog');
    const givePassphrase = async () => {
      await see(field(dialog, 'Passphrase')).toBeVisible();
      for (const input of await dialog.locator('[type=password]').all()) await input.fill('correct horse');
      await field(dialog, 'Passphrase').press('Enter');
    };

    await page.goto(visit.site.url);
    await connect(page, DONGLE);
    await goTo(page, 'Nodes');
    // A message to all has no ack, so all three of a Discover may be lost.
    await see(async () => {
      await button(page, 'Discover').click();
      await see(button(page, 'Pair')).toBeVisible({ timeout: 3000 });
    }).toPass();
    await button(page, 'Pair').click();
    await field(page, 'Setup code').fill(formatSetupCode(node.design.setupCode));
    await button(page, 'Go on').click();
    await givePassphrase();
    await field(page, 'Channel').fill('22');
    await field(page, 'Network key').fill(KEY);
    await button(page, 'Apply').click();
    await givePassphrase();
    await see(page.getByText('The node has stored 2 changes')).toBeVisible();
    await see(page.getByRole('listitem', { name: /^vent/ })).toContainText('channel 22, PAN 0xfd01, secured');
    expect(node.trial).toBeUndefined();
    expect([node.value('radio.channel')!, node.value('radio.key')!].map(hex)).toEqual(['16000000', KEY]);
    await goTo(page, 'Devices');
    await see(card(page, DONGLE)).toContainText('Listening on channel 15');
    await expect.poll(() => radio.rcp.channel).toBe(15);

    await page.reload();
    await connect(page, DONGLE);
    await goTo(page, 'Send');
    await page.getByRole('radio', { name: 'Ping' }).check();
    await field(page, 'To').fill('#1');
    await field(page, 'Times').fill('5');
    await button(page, 'Send').click();
    await givePassphrase();
    await see(page.getByTestId('outcome')).toContainText(/[1-5] of 5 pings answered\./);
    await see(page.getByRole('region', { name: 'Replies' })).toContainText(/secured, 16 bytes\s+[\d.]+ ms/);
    expect(lost).toBeGreaterThan(0);
    expect(new Set([...framesByNonce.values()].map(({ size }) => size))).toEqual(new Set([1]));
  });
});
