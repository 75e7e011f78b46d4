/** The built app in a browser that has a scripted WebUSB and no Web Serial. */
import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Rolldown, build } from 'vite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { button, field, frameCount, goTo, rows, see, workerOf } from '../rig/browser.js';
import { card, connect } from '../rig/desk.js';
import { describeWith } from '../rig/needs.js';
import { ROOT } from '../rig/programs.js';
import type {} from '../rig/usb-in-worker.js';
import { type Visit, startVisit } from '../rig/visit.js';

/** Copies the built app, and puts the scripted devices at the top of its worker. */
async function copyWithScriptedUsb(root: string) {
  cpSync(join(ROOT, 'build'), root, { recursive: true });
  const entry = join(ROOT, 'tests/rig/usb-in-worker.ts');
  const [{ output }] = (await build({
    configFile: false,
    logLevel: 'error',
    build: { write: false, lib: { entry, formats: ['iife'], name: 'scripted' } },
  })) as [Rolldown.RolldownOutput];
  const workers = join(root, '_app/immutable/workers');
  const worker = join(
    workers,
    readdirSync(workers).find((name) => name.startsWith('main'))!,
  );
  writeFileSync(worker, `${output[0].code};\n${readFileSync(worker, 'utf8')}`);
}

describeWith(['chromium'], 'over WebUSB', () => {
  let root: string;
  let visit: Visit;
  let page: Visit['page'];
  const inWorker = async <T>(action: () => T) => (await workerOf(page)).evaluate(action);

  beforeAll(async () => {
    await copyWithScriptedUsb((root = mkdtempSync(join(tmpdir(), 'framedeck-usb-'))));
    ({ page } = visit = await startVisit({ root }));
    // The user picks a CC2531, if the chooser offers it.
    await page.exposeFunction('choose', (filters: object[]) => {
      expect(filters).toContainEqual({ vendorId: 0x0451, productId: 0x16ae });
      return inWorker(() => {
        usbDesk.usb.grant(usbDesk.newCc2531());
        return usbDesk.usb.devices.map(({ vendorId, productId }) => ({ vendorId, productId }));
      });
    });
    await page.addInitScript(() => {
      let granted: object[] = [];
      const usb = {
        getDevices: async () => granted,
        requestDevice: async ({ filters }) => (granted = await Reflect.get(window, 'choose')(filters)).at(-1),
      };
      Reflect.deleteProperty(Navigator.prototype, 'serial');
      Object.defineProperty(navigator, 'usb', { value: usb });
    });
  }, 90_000);

  afterAll(async () => {
    await visit.close();
    rmSync(root, { recursive: true });
    expect(visit.complaints).toEqual([]);
  });

  const refusals = () => inWorker(() => usbDesk.usb.devices.flatMap(({ refused }) => refused));

  test('a CC2531 is chosen, listens through a stall, and is chosen again after a replug', async () => {
    await page.goto(visit.site.url);
    // The button comes before the worker, in which the chooser's stand-in needs `usbDesk`.
    await see(card(page, 'ATUSB')).toBeVisible();
    await button(page, 'Add a CC2531 or ATUSB…').click();
    await see(button(page, 'Add a device…')).toHaveCount(0);
    const stick = card(page, 'CC2531 sniffer');
    await field(stick, 'Channel').selectOption({ label: '20 · 2450 MHz' });
    await see(stick).toContainText('Listening on channel 20');
    await inWorker(() => {
      const device = usbDesk.usb.devices[1]!;
      device.send([0, 10, 0, 0, 0x48, 0xe8, 1, 5, 2, 0, 9, 0x0d, 0xeb]);
      device.stall();
      device.send([0, 10, 0, 0, 0x58, 0xe8, 1, 5, 2, 0, 0x6a, 0xf0, 0x15]);
    });
    await see(stick).toContainText('2 frames · 1 known drop');

    await inWorker(() => usbDesk.usb.unplug(usbDesk.usb.devices[1]!));
    await button(stick, 'Choose it again…').click();
    await see(stick).toContainText('Listening on channel 20');
    await goTo(page, 'Capture');
    await see(rows(page)).toContainText([/-60/, /FCS/]);
    expect(await refusals()).toEqual([]);
  });

  test('an ATUSB says that a driver has it, and then sends with its ack unknown, and pings', async () => {
    await page.goto(visit.site.url);
    const stick = card(page, 'ATUSB');
    await see(stick).toContainText('Plugged in');
    await inWorker(() => void (usbDesk.usb.devices[0]!.obstacle = 'busy'));
    await button(stick, 'Connect').click();
    await see(stick).toContainText('A driver or another program has this device');
    await inWorker(() => void (usbDesk.usb.devices[0]!.obstacle = undefined));
    await connect(page, 'ATUSB');
    await field(stick, 'Channel').selectOption({ label: '15 · 2425 MHz' });
    await see(stick).toContainText('Listening on channel 15');

    await goTo(page, 'Send');
    await field(page, 'Destination address').fill('0777');
    await field(page, 'Ask for an ack').check();
    await button(page, 'Send').click();
    await see(page.getByTestId('outcome')).toContainText('Sent, ack unknown');
    await page.getByRole('radio', { name: 'Ping', exact: true }).check();
    await field(page, 'To').fill('fe80::fd:0:0:31');
    await field(page, 'Times').fill('1');
    await button(page, 'Send').click();
    await see(page.getByTestId('outcome')).toContainText('1 of 1 ping answered');
    await see(frameCount(page)).toHaveText('3');
    expect(await refusals()).toEqual([]);
  });
});
