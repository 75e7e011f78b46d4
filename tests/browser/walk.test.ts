/** Each user's job by keyboard alone. Every page is inspected on the way, with hostile names wherever a name can come in. */
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { capture } from '../../src/lib/codecs/index.js';
import { onCable } from '../../src/lib/demo/node-carriers.js';
import { designNode } from '../../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { button, field, frameCount, goTo, rows, see } from '../rig/browser.js';
import { THREAD_CAPTURE, THREAD_KEY } from '../rig/captures.js';
import { bytes, text } from '../rig/data.js';
import { card, givePassphrase, plugRadio } from '../rig/desk.js';
import { DISARMED, HOSTILE, enter, inspect, press, tabTo } from '../rig/inspection.js';
import { NODE_ID, seededRandom } from '../rig/link.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ARDUINO, type UsbBed } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const LONG = HOSTILE + 'W'.repeat(200);
const NAME = HOSTILE + 'W'.repeat(24);

let visit: Visit;
let page: Visit['page'];

const link = (name: string) => page.getByRole('link', { name, exact: true });
const heading = (name: string) => page.getByRole('heading', { name, exact: true });
const give = (testId: string, name: string, content: Uint8Array) =>
  page.getByTestId(testId).setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });

async function walkTo(name: string) {
  await press(page.getByRole('navigation').getByRole('link', { name }), 'Shift+Tab');
  await see(page).toHaveTitle(`${name} · Framedeck`);
  await see(page.locator('.page')).toBeFocused();
}

/** The next of a group of radio buttons. */
async function chooseAfter(name: string) {
  await tabTo(page.getByRole('radio', { name, exact: true }));
  await page.keyboard.press('ArrowRight');
}

function inBrowser(usb?: (bed: UsbBed) => Promise<unknown>) {
  beforeAll(async () => void ({ page } = visit = await startVisit({ usb })));
  afterEach(() => expect(visit.complaints).toEqual([]));
  afterAll(() => visit.close());
}

describeWith(['chromium'], 'a newcomer', () => {
  inBrowser();

  test('is told on every empty page what to do next', async () => {
    await page.goto(visit.site.url);
    for (const name of ['Devices', 'Capture', 'Send', 'Network', 'Nodes', 'Terminal']) {
      await goTo(page, name);
      await see(page).toHaveTitle(`${name} · Framedeck`);
      await see(button(page, 'Try the demo')).toBeVisible();
      await inspect(page);
    }
  });

  test('sees frames after one press, pairs a node, and tries every page', async () => {
    await page.goto(visit.site.url);
    await press(button(page, 'Try the demo'));
    await see(rows(page).filter({ hasText: 'air 2' }).first()).toBeVisible();

    await walkTo('Nodes');
    await press(button(page, 'Pair'));
    await see(field(page, 'Passphrase')).toBeFocused();
    await inspect(page);
    await page.keyboard.press('Escape');
    await see(button(page, 'Pair')).toBeFocused();
    await page.setViewportSize({ width: 390, height: 600 });
    await page.keyboard.press('Enter');
    await press(button(page, 'Use the demo’s passphrase'));
    await see(heading('valve 0042')).toBeFocused();
    await see(field(page, 'Name')).toBeInViewport();
    await enter(field(page, 'Name'), NAME);
    await see(page.getByText('The node has stored 1 change')).toBeVisible();
    await see(field(page, 'Name')).toBeFocused();

    await press(link('Print labels'), 'Shift+Tab');
    await press(button(page, 'Show the labels'));
    await press(button(page, 'Use the demo’s passphrase'));
    await see(page.getByRole('list', { name: 'Labels' })).toContainText(DISARMED);
    await inspect(page);

    await walkTo('Devices');
    await inspect(page);
    await page.keyboard.press('End');
    await page.waitForFunction(() => {
      const { scrollTop, scrollHeight, clientHeight } = document.querySelector('.page')!;
      return scrollTop > 0 && scrollTop === scrollHeight - clientHeight;
    });
    await page.getByRole('navigation').getByRole('link', { name: 'Keys' }).press('Enter');
    await see(heading('Keys')).toBeInViewport();

    await walkTo('Network');
    await chooseAfter('Survey');
    await see(page.locator('canvas')).toHaveAttribute('aria-busy', 'false');
    await inspect(page);

    await walkTo('Terminal');
    await press(button(page, 'Open'));
    await press(button(page, 'Open it here'));
    await see(button(page, 'Close')).toBeFocused();
    await see(page.getByTestId('screen').locator('textarea')).toBeAttached();
    await enter(field(page, 'Line'), 'help');
    await see(page.getByTestId('screen')).toContainText('ifconfig');
    await inspect(page);
  });
});

describeWith(REAL_SERIAL, 'with devices on real ports,', () => {
  const random = seededRandom(NODE_ID);
  const design = designNode(NODE_ID, HOSTILE, random);
  Object.assign(design.settings[1]!, { label: NAME });
  Object.assign(design.settings[3]!, { extra: `${NAME}|b|c` });
  const node = new SimulatedNode(design, () => Date.now(), random);
  let radio: Awaited<ReturnType<typeof plugRadio>>;
  inBrowser(async (bed) => {
    radio = await plugRadio(bed);
    const usb = await bed.add(ARDUINO);
    usb.onData = onCable(node, (answer) => usb.write(answer));
  });

  async function connect(name: string) {
    await page.goto(visit.site.url);
    await press(button(card(page, name), 'Connect'));
    await see(card(page, name)).toContainText('Listening');
    await see(button(card(page, name), 'Disconnect')).toBeFocused();
  }

  test('an engineer finds a frame, changes it and sends it, and reads files', async () => {
    await connect('nRF52840 dongle');
    await press(link('See the frames'), 'Shift+Tab');
    const hear = (sequence: number) =>
      radio.rcp.hear(Uint8Array.of(0x41, 0x88, sequence, ...bytes('3412ffff7856'), ...text('hello')), -60);
    await page
      .workers()
      .at(-1)!
      .evaluate(() => void (navigator.storage.estimate = async () => ({ quota: 200e6, usage: 0 })));
    for (let sequence = 1; sequence <= 40; sequence++) hear(sequence);
    await see(rows(page).last()).toContainText('seq 40');

    // The list grows and shrinks with the panel and the window, and must go on following.
    await press(button(page, 'Make room…'), 'Shift+Tab');
    await see(card(page, 'Saved captures')).toContainText('40 frames');
    await inspect(page);
    await page.keyboard.press('Escape');
    await see(button(page, 'Make room…')).toBeFocused();
    hear(41);
    await see(rows(page).last()).toContainText('seq 41');
    await see(page.getByRole('button', { name: 'Follow' })).toBeHidden();

    await page.keyboard.press('Control+/');
    await see(field(page, 'Filter')).toBeFocused();
    await enter(field(page, 'Filter'), 'wpan.seq_no == 7');
    await see(rows(page)).toHaveCount(1);
    await tabTo(page.getByRole('grid'));
    await page.keyboard.press('Home');
    await press(button(page, 'Edit and send'));
    await enter(field(page, 'Sequence number'), '99');
    await see(page.getByTestId('outcome')).toContainText('Sent.');
    await inspect(page);
    await chooseAfter('802.15.4');
    await see(page.getByTestId('outcome')).toBeHidden();
    await inspect(page);

    await walkTo('Capture');
    await see(frameCount(page)).toHaveText('42');
    await press(button(page, 'Show all'));
    await see(rows(page).filter({ hasText: 'seq 7,' })).toBeVisible();
    await give('open-capture', 'thread.pcap', readFileSync(THREAD_CAPTURE));
    await press(page.getByRole('button', { name: /^Network keys.*not opened/ }));
    await enter(field(page, 'Key or Thread dataset'), THREAD_KEY);
    await see(card(page, 'Network keys')).toContainText('Thread key: opens');
    await inspect(page);
    await page.keyboard.press('Escape');

    const records = [
      [230, bytes('020001')],
      [252, capture.encodeExportedPdu('lumberjack', bytes('325700000001'))],
    ] as const;
    const file = capture.encodePcapng(
      records.map(([linkType, frame]) => ({
        source: { linkType, name: LONG },
        seconds: 1,
        nanoseconds: 0,
        bytes: frame,
        originalLength: frame.length,
        comment: LONG,
      })),
    );
    await give('open-capture', `${LONG}.pcapng`, Buffer.concat([...file]));
    await see(rows(page).last()).toContainText('Lumberjack');
    await give('open-capture', `${LONG}.zip`, text('PK\x03\x04'));
    await see(page.getByRole('alert')).toContainText(DISARMED);
    await tabTo(page.getByRole('grid'));
    await page.keyboard.press('Home');
    await tabTo(page.getByRole('tree'));
    for (const key of ['Home', 'ArrowRight']) await page.keyboard.press(key);
    await see(page.getByRole('tree')).toContainText(DISARMED);
    await inspect(page);
  });

  test('an installer mends a sheet, runs it, takes the report, and makes a back-up', async () => {
    await connect('Arduino board');
    await walkTo('Nodes');
    await press(link('Provision a batch'));
    await give('open-sheet', `${LONG}.csv`, text(`id,name\n${LONG},North\n`));
    await see(page.getByRole('alert')).toContainText('No node has been touched');
    await press(button(page, 'New profile'));
    await see(field(page, 'Name of the profile')).toBeFocused();
    await inspect(page);
    await enter(field(page, 'Name of the profile'), NAME);
    await see(card(page, 'Profiles')).toContainText(DISARMED);

    await give('open-sheet', `${LONG}.csv`, text(`id,name\n${NODE_ID},<s>North\n02fd000000000099,South\n`));
    await press(button(page, 'Start the run'), 'Shift+Tab');
    await givePassphrase(page);
    await see(page.getByTestId('run-counts')).toContainText('1 of 2 verified');
    await see(button(page, 'Pause')).toBeFocused();
    expect(node.value('name')).toEqual(text('<s>North'));
    await inspect(page);
    const [report] = await Promise.all([
      page.waitForEvent('download'),
      press(button(page, 'Save the report')),
    ]);
    expect(readFileSync(await report.path(), 'utf8')).toContain('"<s>North","verified"');

    await press(button(page, 'Make a back-up…'));
    await Promise.all([page.waitForEvent('download'), givePassphrase(page)]);
    await see(button(page, 'Make a back-up…')).toBeHidden();
    await walkTo('Keys');
    await see(page.getByTestId('fingerprint')).toBeVisible();
    await inspect(page);

    await walkTo('Nodes');
    await see(page.getByText('A batch is under way')).toBeVisible();
    await see(field(page, DISARMED + 'W'.repeat(24))).toBeVisible();
    await inspect(page);
    await chooseAfter('Settings');
    await see(page.getByRole('table')).toBeVisible();
    await inspect(page);
    for (const tab of ['Profile', 'Operators', 'Log']) await chooseAfter(tab);
    await press(button(page, 'Factory reset…'));
    await see(button(page, 'Cancel')).toBeFocused();
    await inspect(page);
    await page.keyboard.press('Enter');
    await press(button(page, 'Scan a label…'), 'Shift+Tab');
    await enter(field(page, 'Label'), LONG);
    await see(field(page, 'Label')).toHaveAttribute('aria-invalid', 'true');
    await inspect(page);
    await page.keyboard.press('Escape');
    await see(button(page, 'Scan a label…')).toBeFocused();
  });
});
