/** The serial sniffers through Chromium's own navigator.serial, to stand-ins behind pseudo-terminals. */
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Air } from '../../src/lib/demo/air.js';
import { button, field, frameCount, goTo, see } from '../rig/browser.js';
import { bytes } from '../rig/data.js';
import { card, connect, download } from '../rig/desk.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { NordicFirmware, SensniffFirmware, TiFirmware } from '../rig/sniffers.js';
import { tshark } from '../rig/tshark.js';
import { CP210X, LAUNCHPAD, NRF_SNIFFER, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const air = new Air();
const SNIFFERS = [
  {
    name: 'nRF Sniffer',
    kind: 'nRF Sniffer',
    id: NRF_SNIFFER,
    firmware: new NordicFirmware(air),
    channel: 20,
    fields: ['20', '-61', '132', '0x2879'],
  },
  {
    name: 'CP210x serial device',
    kind: 'sensniff',
    id: CP210X,
    firmware: new SensniffFirmware(air),
    channel: 25,
    fields: ['25', '-61', '107', ''],
  },
  {
    name: 'TI LaunchPad',
    kind: 'TI Packet Sniffer 2',
    id: LAUNCHPAD,
    firmware: new TiFirmware(air, { firmwareId: 0x50, version: 0x0109, phy: 0x11 }),
    channel: 26,
    fields: ['26', '-61', '', '0x2879'],
  },
];
const FIELDS = ['wpan-tap.ch_num', 'wpan-tap.rss', 'wpan-tap.lqi', 'wpan.fcs'];

describeWith([...REAL_SERIAL, 'tshark'], 'three sniffers on one desk', () => {
  let visit: Visit;
  const plugged = new Map<string, UsbDevice>();

  beforeAll(async () => {
    visit = await startVisit({
      async usb(bed) {
        for (const { name, id, firmware } of SNIFFERS) {
          const usb = await bed.add(id);
          usb.onData = (wire) => firmware.input(wire);
          firmware.output = (wire) => usb.write(wire);
          plugged.set(name, usb);
        }
      },
    });
    await visit.page.goto(visit.site.url);
  });
  afterAll(async () => {
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  test.each(SNIFFERS)(
    '$kind is found, tuned and heard, also after a replug',
    async ({ name, kind, firmware, channel }) => {
      const { page } = visit;
      const own = card(page, name);
      await connect(page, name);
      await see(own).toContainText(`${kind} · USB`);
      await see(own).toContainText('can only listen');

      if (firmware instanceof TiFirmware) {
        // This board has the index that TI's guide gives, so it hears nothing with the usual one.
        expect(firmware.listening).toBe(false);
        await button(own, 'Disconnect').click();
        await own.getByText('Port settings').click();
        await field(own, 'Driver').selectOption('ti');
        await field(own, 'PHY index').fill('0x11');
        await field(own, 'PHY index').press('Enter');
        await connect(page, name);
      }
      await field(own, 'Channel').selectOption(String(channel));
      await see(own).toContainText(`Listening on channel ${channel}`);

      await plugged.get(name)!.unplug();
      await see(own).toContainText('Unplugged');
      firmware.channel = 11;
      await plugged.get(name)!.plug();
      await see(own).toContainText(`Listening on channel ${channel}`);
      await expect.poll(() => [firmware.channel, firmware.listening]).toEqual([channel, true]);
      firmware.hear(bytes('020009'), -61);
      await see(own).toContainText('1 frame');
      await see(own).not.toContainText('known drop');
    },
  );

  test('tshark reads what each has measured', async () => {
    const { page } = visit;
    await see(frameCount(page)).toHaveText('3');
    await goTo(page, 'Capture');
    expect(tshark((await download(page)).path, FIELDS)).toEqual(SNIFFERS.map(({ fields }) => fields));
  });
});
