/** Through Chromium's own navigator.serial, to simulated devices behind pseudo-terminals. */
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { button, field, frameCount, goTo, rows, see } from '../rig/browser.js';
import { TRANSCRIPT, bytes, hex, joined, text } from '../rig/data.js';
import { card, connect, download, plugRadio } from '../rig/desk.js';
import { quietNode } from '../rig/devices.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ROOT } from '../rig/programs.js';
import { tshark } from '../rig/tshark.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const [RADIO, GATEWAY] = ['nRF52840 dongle', 'Arduino board'];
const RECORDED = TRANSCRIPT.filter(({ note }) => note.includes('received: psdu')).map((line) =>
  bytes(line.hex),
);
const KARL = '0001000000010000a2646e616d65644b61726c63616765182000000000000000';
const KARL_AS_COBS = bytes(`01 0201 01 01 0201 01 12a2646e616d65644b61726c636167651820 ${'01'.repeat(7)} 00`);

let visit: Visit;
afterEach(async () => {
  await visit.close();
  expect(visit.complaints).toEqual([]);
});

async function openDesk(precache = false) {
  let radio: Awaited<ReturnType<typeof plugRadio>>;
  let gateway: UsbDevice;
  visit = await startVisit({
    precache,
    usb: async (bed) => ([radio, gateway] = [await plugRadio(bed), await bed.add(ARDUINO)]),
  });
  await visit.page.goto(visit.site.url);
  return { page: visit.page, radio: radio!, gateway: gateway! };
}

describeWith([...REAL_SERIAL, 'tshark'], 'a day at the desk', () => {
  test.each(['running', 'stopped'])('with the server %s', async (server) => {
    const { page, radio, gateway } = await openDesk(server === 'stopped');
    if (server === 'stopped') {
      await see(page.getByText('Ready offline')).toBeVisible();
      await visit.site.close();
      await page.reload();
    }
    const node = quietNode(radio.air);
    let frames = 0;
    const expectMore = (more: number) => see(frameCount(page)).toHaveText(String((frames += more)));

    // Receive.
    await connect(page, RADIO);
    expect(gateway.received).toEqual([]);
    radio.usb.write(joined(RECORDED));
    await expectMore(RECORDED.length);

    // Transmit.
    await goTo(page, 'Send');
    await field(page, 'Destination PAN').fill('1234');
    await field(page, 'Destination address').fill('0002');
    await field(page, 'Ask for an ack').check();
    await button(page, 'Send').click();
    await see(page.getByTestId('outcome')).toHaveText('Acked.');
    expect(hex(joined(radio.usb.received))).toContain('6198013412' + '0200fd00' + '68656c6c6f');
    await expectMore(2);

    // commune, both ways.
    await goTo(page, 'Devices');
    await card(page, GATEWAY).getByText('Port settings').click();
    await field(card(page, GATEWAY), 'Driver').selectOption('commune');
    await connect(page, GATEWAY);
    gateway.write(KARL_AS_COBS);
    await expectMore(1);
    await goTo(page, 'Capture');
    await rows(page).filter({ hasText: '{"name": "Karl", "age": 32}' }).click();
    await button(page, 'Edit and send').click();
    await button(page, 'Send').click();
    await expect.poll(() => hex(joined(gateway.received))).toBe(`00${hex(KARL_AS_COBS)}`);
    await expectMore(1);

    // Disconnect, and connect again.
    await goTo(page, 'Devices');
    await button(card(page, RADIO), 'Disconnect').click();
    await expect.poll(() => radio.rcp.listening).toBe(false);
    await connect(page, RADIO);
    radio.air.transmit(node, bytes('020009'));
    await expectMore(1);

    // Unplug, and plug in again.
    for (const [name, usb] of [
      [RADIO, radio.usb],
      [GATEWAY, gateway],
    ] as const) {
      await usb.unplug();
      await see(card(page, name)).toContainText('Unplugged');
      if (name === RADIO) radio.rcp.reset();
      await usb.plug();
      await see(card(page, name)).toContainText('Listening');
    }
    radio.air.transmit(node, bytes('02006a'));
    await expectMore(1);
    gateway.write(KARL_AS_COBS);
    await expectMore(1);

    // Save for Wireshark.
    await goTo(page, 'Capture');
    await see(page.getByTestId('error-count')).toHaveText('0');
    await see(page.getByTestId('drop-count')).toHaveText('0');
    const saved = tshark((await download(page)).path, [
      'wpan.seq_no',
      'wpan-tap.ch_num',
      'wpan-tap.rss',
      'wpan.fcs_ok',
      'exported_pdu.exported_pdu',
    ]);
    expect(saved).toHaveLength(frames);
    expect([saved[0], saved.at(-1)]).toEqual([
      ['148', '15', '-20', '1', ''],
      ['', '', '', '', KARL],
    ]);
  });
});

describeWith(REAL_SERIAL, 'real Web Serial', () => {
  test('the channel is set on the radio, and is the same after a reload', async () => {
    const { page, radio } = await openDesk();
    await connect(page, RADIO);
    await field(page, 'Mode').selectOption('node');
    await field(page, 'PAN').fill('12345');
    await field(page, 'PAN').blur();
    await see(field(page, 'PAN')).toHaveAccessibleDescription(/up to 4 digits/);
    await field(page, 'PAN').fill('beef');
    await field(page, 'PAN').blur();
    await field(page, 'Channel').selectOption('25');
    await see(card(page, RADIO)).toContainText('channel 25');
    // Settings are stored in order, so this one is stored once a later write has been read back.
    await goTo(page, 'Send');
    await field(page, 'Name').fill('marker');
    await button(page, 'Save').click();
    await see(button(page, 'marker')).toBeVisible();
    await page.reload();
    await connect(page, RADIO);
    expect([radio.rcp.channel, radio.rcp.addresses.pan]).toEqual([25, 0xbeef]);
  });

  test('noise and a reset cost what they must, and the capture goes on', async () => {
    const { page, radio } = await openDesk();
    await connect(page, RADIO);
    await goTo(page, 'Capture');
    radio.usb.write(joined([RECORDED[0]!, RECORDED[1]!.subarray(0, 30), RECORDED[2]!]));
    await see(page.getByText('wrong checksum')).toBeVisible();
    radio.rcp.reset(116);
    await expect.poll(() => radio.rcp.listening).toBe(true);
    radio.air.transmit(quietNode(radio.air), bytes('4188073412'));
    await see(rows(page)).toHaveText([/MLE/, /MLE/, /Destination needs 2 bytes/]);
    await see(page.getByTestId('drop-count')).toHaveText('2');
    await see(page.getByTestId('error-count')).toHaveText('1');
    await field(page, 'Filter').fill('wpan.seq_no in {148, 150}');
    await see(rows(page)).toHaveCount(2);

    // The card leads to the radio's frames, also while a file is open.
    await field(page, 'Filter').fill('');
    await page.getByTestId('open-capture').setInputFiles(join(ROOT, 'tests/data/openthread-sim.pcap'));
    await expect.poll(() => rows(page).count()).toBeGreaterThan(3);
    await goTo(page, 'Devices');
    await card(page, RADIO).getByRole('link', { name: 'See the frames' }).click();
    await see(rows(page)).toHaveCount(3);
  });

  test('the terminal tells of a device that has stopped reading, and its port closes and opens again', async () => {
    const { page, radio } = await openDesk();
    const { usb } = radio;
    await goTo(page, 'Terminal');
    await field(page, 'Port').selectOption({ label: RADIO });
    await see(page.getByText('Is another program using this stick?')).toBeVisible();
    await button(page, 'Open').click();
    await see(button(page, 'Break')).toBeVisible();

    usb.pause();
    await field(page, 'Line').fill('x'.repeat(99_998));
    await field(page, 'Line').press('Enter');
    await see(page.getByText(/does not take what is sent to it/)).toBeVisible();
    await button(page, 'Close').click();
    await see(page.getByText(/^Up to 100,000 bytes may not have left/)).toBeVisible();
    await button(page, 'Open').click();
    await see(button(page, 'Break')).toBeVisible();
  });

  test('a silent device can be taken as a gateway, with its framing', async () => {
    const { page, gateway } = await openDesk();
    await button(card(page, GATEWAY), 'Connect').click();
    await see(card(page, GATEWAY).getByRole('alert')).toContainText('Nothing answered');
    await button(page, 'Use as a commune gateway').click();
    await button(card(page, GATEWAY), 'Disconnect').click();
    await card(page, GATEWAY).getByText('Port settings').click();
    await field(card(page, GATEWAY), 'Framing').selectOption('hex');
    await connect(page, GATEWAY);
    gateway.write(text(`<b>radio up</b>\r\n${KARL.toUpperCase()}\r\n`));
    await see(frameCount(page)).toHaveText('1');
    await see(card(page, GATEWAY)).toContainText('The device printed: <b>radio up</b>');
  });

  test('a double click connects, and a frame never goes out through a radio that was not chosen', async () => {
    const radios: Awaited<ReturnType<typeof plugRadio>>[] = [];
    visit = await startVisit({
      usb: async (bed) => radios.push(await plugRadio(bed, 1n), await plugRadio(bed, 2n)),
    });
    const { page } = visit;
    await page.goto(visit.site.url);
    await button(card(page, RADIO), 'Connect').dblclick({ delay: 80 });
    await see(card(page, RADIO)).toContainText('Listening');
    const first = radios.find(({ rcp }) => rcp.listening)!;
    await connect(page, `${RADIO} 2`);
    await goTo(page, 'Send');
    await button(page, 'Send').click();
    await see(page.getByTestId('outcome')).toContainText('Sent');
    await field(page, 'Through').selectOption(`${RADIO} 2`);
    await see(page.getByTestId('outcome')).toHaveCount(0);
    await field(page, 'Through').selectOption({ label: RADIO });
    await first.usb.unplug();
    await see(page.getByText(`${RADIO} is not connected`)).toBeVisible();
    await see(button(page, 'Send')).toBeDisabled();
  });

  test('Zigbee firmware is named, with what to flash', async () => {
    const { page, radio } = await openDesk();
    radio.usb.onData = (data) => hex(data).includes('1ac038bc7e') && radio.usb.write(bytes('1ac1020b0a527e'));
    await button(card(page, RADIO), 'Connect').click();
    await see(page.getByRole('alert')).toContainText(/EZSP.*Flash the OpenThread RCP firmware/s);
  });

  test.each([0, 1])(
    'of two identical radios, the chosen one (%i) is connected and the other left alone',
    async (chosen) => {
      const radios: Awaited<ReturnType<typeof plugRadio>>[] = [];
      visit = await startVisit({
        usb: async (bed) => radios.push(await plugRadio(bed, 1n), await plugRadio(bed, 2n)),
      });
      const { page } = visit;
      await page.goto(visit.site.url);
      // The chooser cannot be clicked headless. The page marks its port, to find out which of the two that is.
      await page.evaluate(async (index) => {
        const port = (await navigator.serial.getPorts())[index]!;
        navigator.serial.requestPort = async () => port;
        await port.open({ baudRate: 115_200 });
        const writer = port.writable!.getWriter();
        await writer.write(Uint8Array.of(0x7e));
        writer.releaseLock();
      }, chosen);
      await expect.poll(() => radios.filter(({ usb }) => usb.received.length > 0)).toHaveLength(1);
      await page.evaluate(async () => (await navigator.serial.requestPort()).close());
      const [marked, other] = radios.toSorted((a, b) => b.usb.received.length - a.usb.received.length);

      await button(page, 'Add a device…').click();
      const left = page.getByRole('region').filter({ hasText: 'You chose this one' });
      await see(left).toContainText('Zigbee2MQTT, ZHA or a Thread border router');
      expect(hex(joined(marked!.usb.received))).toBe('7e');
      await button(left, 'Connect').click();
      await see(page.getByText('Listening on channel 15')).toBeVisible();
      await see(page.getByText('Is another program using this stick?')).toHaveCount(1);
      expect([marked!.rcp.listening, other!.usb.received]).toEqual([true, []]);
    },
  );
});
