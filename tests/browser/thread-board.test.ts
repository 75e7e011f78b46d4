/** Through Chromium's own navigator.serial, to a simulated board behind Zephyr's shell. */
import { afterEach, expect, test } from 'vitest';
import { SHELLS, SimulatedBoard } from '../../src/lib/demo/simulated-board.js';
import { DATASET, NETWORK_KEY, threadWorld } from '../rig/boards.js';
import { button, field, frameCount, goTo, see } from '../rig/browser.js';
import { hex } from '../rig/data.js';
import { card, connect, plugRadio } from '../rig/desk.js';
import { runAxe } from '../rig/inspection.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

describeWith(REAL_SERIAL, 'a board with the OpenThread CLI', () => {
  let visit: Visit;
  afterEach(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test('is put on a network, warns that it leads alone, gives its key to the capture, and makes way for the next', async () => {
    let usb!: UsbDevice;
    let radio!: Awaited<ReturnType<typeof plugRadio>>;
    visit = await startVisit({
      usb: async (bed) => ([usb, radio] = [await bed.add(ARDUINO), await plugRadio(bed)]),
    });
    const world = threadWorld();
    const onCable = (eui64: string) => {
      const board = new SimulatedBoard(SHELLS.zephyr, eui64, world, (data) => usb.write(data));
      usb.onData = (data) => board.input(data);
      return board.cli;
    };
    const first = onCable('f4ce360000000001');
    const { page } = visit;
    const device = card(page, 'Arduino board');
    await page.goto(visit.site.url);
    await connect(page, 'nRF52840 dongle');
    await button(device, 'Connect').click();
    await see(device).toContainText(/On no network.*OpenThread CLI on Zephyr.*not signed/s);

    await field(device, 'Dataset').fill(DATASET.slice(0, -4));
    await see(field(device, 'Dataset')).toHaveAccessibleDescription(/cut short/);
    await field(device, 'Dataset').fill(
      `Active dataset TLVs: ${DATASET.replace('000300000f', '0003000019')}`,
    );
    await button(device, 'Write and start').click();
    await see(device).toContainText('leader of a network of its own');
    await see(device).toContainText('OpenThread-sim · channel 25 · PAN 0x1234');
    expect(hex(first.active!.get(5)!)).toBe(NETWORK_KEY);

    await button(device, 'Use in the capture').click();
    await see(device).toContainText('nRF52840 dongle listens on channel 25');
    expect(radio.rcp.channel).toBe(25);
    expect(await page.content()).not.toContain(NETWORK_KEY);
    expect(await runAxe(page)).toEqual([]);

    await usb.unplug();
    await see(device).toContainText('Unplugged');
    onCable('f4ce360000000002');
    await usb.plug();
    await see(device).toContainText(/On no network.*f4:ce:36:00:00:00:00:02/s);
    await see(frameCount(page)).toHaveText('0');
    await goTo(page, 'Keys');
    await see(page.getByText('OpenThread-sim').first()).toBeVisible();
  });
});
