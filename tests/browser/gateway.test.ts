/** Through Chromium's own navigator.serial, to the compiled sketch and the model of its radio. */
import { afterEach, expect, test } from 'vitest';
import { button, field, goTo, rows, see } from '../rig/browser.js';
import { bytes, hex, text } from '../rig/data.js';
import { card, connect } from '../rig/desk.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { NEW_NODE } from '../rig/nrf24.js';
import { Uno, buildGateway } from '../rig/uno.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const NAME = 'Arduino board';

/** The 64 frames of a CBOR text string of 1,533 characters. */
function longestMessage(ids: string, content: string) {
  const data = `7905fd${hex(text(content))}`.match(/.{48}/g)!;
  return data.map((part, i) => `${ids}00${i ? '00' : '40'}0000${part}`);
}

describeWith([...REAL_SERIAL, 'avr-gcc'], 'the gateway sketch', () => {
  let visit: Visit;
  let clock: ReturnType<typeof setInterval>;
  afterEach(async () => {
    clearInterval(clock);
    await visit.close();
    expect(visit.complaints).toEqual([]);
  });

  async function plugUno(wiring: Partial<Uno> = {}) {
    const uno = Object.assign(new Uno(buildGateway()), wiring);
    let usb!: UsbDevice;
    visit = await startVisit({ usb: async (bed) => (usb = await bed.add(ARDUINO)) });
    usb.onData = (data) => uno.write(data);
    const output: number[] = [];
    uno.onSerial = (byte) => output.push(byte);
    clock = setInterval(() => {
      uno.run(5);
      // Whole packets, so that a port never opens in the midst of one.
      const whole = output.splice(0, output.lastIndexOf(0) + 1);
      if (whole.length > 0) usb.write(Uint8Array.from(whole));
    });
    await visit.page.goto(visit.site.url);
    return { uno, usb, page: visit.page, device: card(visit.page, NAME) };
  }

  test('is recognised and tuned, and carries a message of 64 frames each way', async () => {
    const { uno, usb, page, device } = await plugUno();
    await connect(page, NAME);
    await see(device).toContainText(/Framedeck nRF24 gateway.*115200 baud/);
    await see(field(device, 'Address')).toHaveValue('FDECK');

    await field(device, 'Address').fill('barn');
    await field(device, 'Address').blur();
    await see(field(device, 'Address')).toHaveAccessibleDescription(/Enter 5 ASCII characters/);
    await field(device, 'Address').fill('barn1');
    await field(device, 'Address').blur();
    await field(device, 'Data rate').selectOption('250 kbit/s');
    await field(device, 'CRC').selectOption('1 byte');
    await field(device, 'Power').selectOption('−12 dBm');
    await field(device, 'Channel').selectOption('40');
    await see(device).toContainText('Listening on channel 40');
    const on = { channel: 40, address: '6261726e31', rateKbps: 250, crcBytes: 1 };

    const counting = Array.from({ length: 600 }, (_, i) => i).join(' ');
    const [question, answer] = ['ask', 'answer'].map((word) => `${word} ${counting}`.slice(0, 1533));
    await goTo(page, 'Send');
    await page.getByRole('radio', { name: 'commune', exact: true }).check();
    await field(page, 'To id').fill('258');
    await field(page, 'Message').fill(JSON.stringify(question));
    await button(page, 'Send').click();
    await expect.poll(() => uno.radio.sent.length === 64 && uno.radio.listening).toBe(true);
    expect(uno.radio.sent).toMatchObject(
      longestMessage('00000102', question!).map((frame) => ({ frame, on, powerDbm: -12 })),
    );

    for (const frame of longestMessage('01020000', answer!)) {
      uno.radio.hear(bytes(frame), on);
      uno.run(1.5);
    }
    await goTo(page, 'Capture');
    await see(page.getByTestId('frame-count')).toHaveText('128');
    await see(rows(page).last()).toContainText('"answer 0 1 2 3 4 5 6 7 8 9 10 11');
    await see(page.getByTestId('error-count')).toHaveText('0');
    await see(page.getByTestId('drop-count')).toHaveText('0');

    await goTo(page, 'Devices');
    await usb.unplug();
    await see(device).toContainText('Unplugged');
    uno.restart();
    await usb.plug();
    await see(device).toContainText('Listening on channel 40');
    await button(device, 'Use the defaults').click();
    await see(device).toContainText('Listening on channel 76');
    uno.radio.hear(bytes('00010000000100001845'.padEnd(64, '0')), NEW_NODE);
    await see(page.getByTestId('frame-count')).toHaveText('129');
  });

  test('with no radio, has its card say which wires to check', async () => {
    const { uno, device } = await plugUno({ looseMiso: () => 0 });
    await button(device, 'Connect').click();
    await see(device.getByRole('alert')).toContainText(/nRF24L01\+ does not.*CSN to D10/s);
    uno.looseMiso = undefined;
    await see(device).toContainText('Listening on channel 76');
    await see(device.getByRole('alert')).toHaveCount(0);
  });
});
