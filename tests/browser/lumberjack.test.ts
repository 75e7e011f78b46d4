/** The npm package lumberjack-client, through socat and Chromium's own navigator.serial. */
import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { button, field, goTo, rows, see } from '../rig/browser.js';
import { hex, joined } from '../rig/data.js';
import { download } from '../rig/desk.js';
import { A, J, W } from '../rig/lumberjack.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { ROOT } from '../rig/programs.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';

const EVENTS = [
  { message: 'valve 3 opened', litres: 12.5 },
  { message: '<b>héllo</b>\nagain' },
  { n: -1e21 },
];

/** What is logged before it has connected goes out as one batch. It has no way to close, hence the process. */
const CLIENT = `
  const client = new (require('lumberjack-client'))({ host: '127.0.0.1', port: Number(process.argv[1]) });
  for (const event of JSON.parse(process.argv[2])) client.log(event);`;

let visit: Visit;
const children: ChildProcess[] = [];
afterEach(async () => {
  for (const child of children.reverse()) child.kill();
  await visit.close();
  expect(visit.complaints).toEqual([]);
});

/** Joins a free loopback port to the far end of the device's pseudo-terminal, and gives its number. */
async function bridge(device: UsbDevice) {
  const socat = spawn('socat', ['-d', '-d', 'TCP4-LISTEN:0,bind=127.0.0.1', 'STDIO']);
  children.push(socat);
  let log = '';
  socat.stderr.on('data', (line) => (log += line));
  socat.stdout.on('data', (bytes) => device.write(bytes));
  device.onData = (bytes) => socat.stdin.write(bytes);
  const listening = /listening on .*127\.0\.0\.1:(\d+)\n/;
  await expect.poll(() => log).toMatch(listening);
  return listening.exec(log)![1];
}

describeWith(REAL_SERIAL, 'Lumberjack', () => {
  test('a compressed batch is acknowledged, shown and exported, and a file goes the other way', async () => {
    let device!: UsbDevice;
    visit = await startVisit({ usb: async (bed) => (device = await bed.add(ARDUINO)) });
    const { page } = visit;
    const written = () => hex(joined(device.received));
    const warnsOfClosing = () =>
      page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })));
    await page.goto(`${visit.site.url}/terminal/`);
    await see(button(page, 'Open')).toBeEnabled();
    await field(page, 'Speak').selectOption('Lumberjack');
    await button(page, 'Open').click();
    await see(button(page, 'Send')).toBeEnabled();

    const args = ['-e', CLIENT, await bridge(device), JSON.stringify(EVENTS)];
    children.push(spawn(process.execPath, args, { cwd: ROOT, stdio: 'inherit' }));
    await see(page.getByTestId('held-events')).toHaveText('3 events held, 3 not exported');
    await see(page.getByRole('log')).toContainText('<b>héllo</b>');
    await expect.poll(written).toBe(hex(A(3)));

    await goTo(page, 'Capture');
    await see(rows(page).nth(1)).toContainText('Compressed, 3 events: {"message":"valve 3 opened"');
    await download(page);
    await goTo(page, 'Terminal');
    expect(await warnsOfClosing()).toBe(true);
    const { path } = await download(page, 'Export JSON lines');
    expect(readFileSync(path, 'utf8')).toBe(EVENTS.map((event) => `${JSON.stringify(event)}\n`).join(''));
    await expect.poll(warnsOfClosing).toBe(false);

    // The client is no receiver, so the test gives the ack.
    device.onData = () => {};
    const event = '{"id":18446744073709551615}';
    const file = { name: 'one.jsonl', mimeType: 'text/plain', buffer: Buffer.from(`${event}\r\n`) };
    await page.getByTestId('open-events').setInputFiles(file);
    await see(page.getByText('one.jsonl: 1 event')).toBeVisible();
    await field(page, 'Plain').check();
    await button(page, 'Send').click();
    await expect.poll(written).toBe(hex(joined([A(3), W(1), J(1, event)])));
    device.write(A(1));
    await see(page.getByText('1 event acknowledged.')).toBeVisible();
  });
});
