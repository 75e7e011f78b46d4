/** Simulated devices on the far end of the USB bed, and the steps that a user takes with them. */
import type { Page } from '@playwright/test';
import { Air } from '../../src/lib/demo/air.js';
import { SimulatedRcp } from '../../src/lib/demo/simulated-rcp.js';
import { button, field, goTo, see } from './browser.js';
import { NRF_DONGLE, type UsbBed } from './usb-bed.js';

export async function plugRadio(bed: UsbBed, eui64 = 0x18b4300000000001n, air = new Air()) {
  const usb = await bed.add(NRF_DONGLE);
  const rcp = new SimulatedRcp(air, eui64, (bytes) => usb.write(bytes));
  usb.onData = (bytes) => rcp.input(bytes);
  return { usb, rcp, air };
}

export const card = (page: Page, name: string) => page.getByRole('region', { name, exact: true });

export async function connect(page: Page, name: string) {
  await goTo(page, 'Devices');
  await button(card(page, name), 'Connect').click();
  await see(card(page, name)).toContainText('Listening');
}

export async function download(page: Page, label = 'Save as pcapng') {
  const [file] = await Promise.all([page.waitForEvent('download'), button(page, label).click()]);
  return { name: file.suggestedFilename(), path: await file.path() };
}

/** Answers the dialog that makes the vault, or the one that unlocks it. */
export async function givePassphrase(page: Page) {
  await see(field(page, 'Passphrase')).toBeVisible();
  for (const input of await page.locator('dialog [type=password]').all()) {
    await input.fill('correct horse battery');
  }
  await field(page, 'Passphrase').press('Enter');
}
