import { readFileSync } from 'node:fs';
import { afterEach, expect, test } from 'vitest';
import { attempt } from '../../src/lib/codecs/core/error.js';
import { commune, drain, framing, nodeLink } from '../../src/lib/codecs/index.js';
import { answerOverCommune } from '../../src/lib/demo/node-carriers.js';
import { SimulatedGateway } from '../../src/lib/demo/simulated-gateway.js';
import type { SimulatedNode } from '../../src/lib/demo/simulated-node.js';
import { formatSetupCode } from '../../src/lib/nodes/setup-code.js';
import { button, field, goTo, see } from '../rig/browser.js';
import { hex, text } from '../rig/data.js';
import { connect, download, givePassphrase, plugRadio } from '../rig/desk.js';
import { seededRandom } from '../rig/link.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';
import { useQuickCurves } from '../rig/quick-curves.js';
import { ARDUINO, type UsbDevice } from '../rig/usb-bed.js';
import { type Visit, startVisit } from '../rig/visit.js';
import { newNode } from '../rig/workspace.js';

let visit: Visit;
afterEach(async () => {
  await visit.close();
  expect(visit.complaints).toEqual([]);
});

/** A gateway whose air loses one message in five, in each direction and for each node apart. */
function lossyGateway(usb: UsbDevice, nodes: SimulatedNode[]) {
  const gateway = new SimulatedGateway(
    [],
    [],
    (bytes) => usb.write(bytes),
    () => {},
  );
  const [decoder, reassembler] = [framing.cobs.decoder(), new commune.Reassembler()];
  const fates = new Map(nodes.map((node) => [node, seededRandom(`fate ${node.design.nodeId}`)]));
  const tally = { lost: 0, all: 0 };
  const arrives = (node: SimulatedNode) => {
    const lost = fates.get(node)!(1)[0] < 256 / 5;
    [tally.lost, tally.all] = [tally.lost + Number(lost), tally.all + 1];
    return !lost;
  };
  const take = (packet: Uint8Array) => {
    if (packet.length !== commune.FRAME_SIZE_BYTES) return gateway.input(framing.cobs.encode(packet));
    const message = reassembler.push(commune.decodeFrame(packet), 0);
    for (const node of nodes.filter(({ communeId }) =>
      [communeId, nodeLink.COMMUNE_EVERYONE].includes(message?.rxId ?? -1),
    )) {
      const reply = arrives(node) && answerOverCommune(node, message!);
      if (reply && arrives(node)) gateway.speak(reply.txId, message!.txId, reply.frame);
    }
  };
  usb.onData = (bytes) => {
    decoder.feed(bytes);
    drain(
      decoder,
      (packet) => void attempt(() => take(packet)),
      () => {},
    );
  };
  return tally;
}

describeWith(REAL_SERIAL, 'a run', () => {
  useQuickCurves();

  test('provisions 40 nodes offline over a link that loses 20%, through a reload, and reports the dead one', async () => {
    const nodes = Array.from({ length: 41 }, (_, i) => newNode(`f4ce36001b7a01${(i + 16).toString(16)}`));
    const [dead, stranger] = [nodes[17], nodes.pop()!];
    let usb!: UsbDevice;
    visit = await startVisit({ precache: true, usb: async (bed) => (usb = await bed.add(ARDUINO)) });
    const { page, site } = visit;
    const tally = lossyGateway(usb, [...nodes.filter((node) => node !== dead), stranger]);
    await page.goto(site.url);
    await see(page.getByText('Ready offline')).toBeVisible();
    await site.close();
    await page.reload();
    await connect(page, 'Arduino board');
    await goTo(page, 'Nodes');
    await page.getByRole('link', { name: 'Provision a batch' }).click();

    const rows = nodes.map(
      ({ design }, i) => `${design.nodeId};${formatSetupCode(design.setupCode)};Bay ${i + 1};${100 + i}`,
    );
    const buffer = Buffer.from(`\ufeffBarn 2\r\nID;Code;Name;Interval\r\n${rows.join('\r\n')}`, 'utf16le');
    await page.getByTestId('open-sheet').setInputFiles({ name: 'barn.csv', mimeType: 'text/csv', buffer });
    await button(page, 'Start the run').click();
    await givePassphrase(page);
    const counts = page.getByTestId('run-counts');
    await see(counts).toBeVisible();
    const second = await visit.context.newPage();
    await second.goto(page.url());
    await see(second.getByText('The run is open in another tab')).toBeVisible();
    await second.close();
    await see(counts).toContainText(/^[123]\d of 40/, { timeout: 180_000 });

    await page.reload();
    await button(page, 'Go on').click();
    await givePassphrase(page);
    await see(counts).toContainText('39 of 40 verified 1 failed', { timeout: 180_000 });

    const found = [...nodes, stranger].map((node) => [
      hex(node.value('name')!),
      nodeLink.decodeInteger(node.value('interval')),
      node.stored.revision,
      node.stored.operators.length,
    ]);
    const untouched = ['', 60, 0, 0];
    expect(found).toEqual([
      ...nodes.map((node, i) => (node === dead ? untouched : [hex(text(`Bay ${i + 1}`)), 100 + i, 1, 1])),
      untouched,
    ]);
    expect(tally.lost / tally.all).toBeCloseTo(0.2, 1);
    const report = readFileSync((await download(page, 'Save the report')).path, 'utf8').split('\r\n');
    expect(report.filter((line) => line.includes('"verified"'))).toHaveLength(39);
    expect(report[18]).toMatch(/^"20","f4:ce:36:00:1b:7a:01:21","","failed","It does not answer/);
  }, 400_000);

  test('asks before it opens a chosen stick that another program may be using', async () => {
    let usb!: UsbDevice;
    visit = await startVisit({ usb: async (bed) => ({ usb } = await plugRadio(bed)) });
    const { page } = visit;
    await page.goto(`${visit.site.url}/nodes/provision/`);
    await field(page, 'Or paste rows from a spreadsheet').fill('id,name\nf4ce36001b7a0110,North');
    await button(page, 'Start the run').click();
    await givePassphrase(page);
    await page.evaluate(() => {
      navigator.serial.requestPort = async () => (await navigator.serial.getPorts())[0]!;
    });
    const question = page.getByRole('dialog', { name: 'Is another program using this stick?' });
    await button(page, 'Add a device…').click();
    await button(question, 'Cancel').click();
    await button(page, 'Add a device…').click();
    await see(question).toContainText('Zigbee2MQTT');
    expect(usb.received).toEqual([]);
    await button(question, 'Connect').click();
    await goTo(page, 'Devices');
    await see(page.getByText('Listening on channel')).toBeVisible();
  });
});

describeWith(['chromium'], 'a run in the demo', () => {
  test('takes the sample sheet and a typed profile, and keeps the screen awake meanwhile', async () => {
    visit = await startVisit();
    const { page } = visit;
    await page.addInitScript(() => {
      const note = (state: string) => void (document.documentElement.dataset.screen = state);
      navigator.wakeLock.request = async () =>
        (note('held'), { release: async () => note('released') }) as never;
    });
    await page.goto(`${visit.site.url}/nodes/provision/`);
    await button(page, 'Try the demo').click();
    await see(button(page, 'Use the sample sheet')).toBeVisible();
    await field(page, 'Or paste rows from a spreadsheet').fill('id,nmae\n02fd000000000021,North');
    await see(page.getByText('Did you mean "name"?')).toBeVisible();
    await button(page, 'Use the sample sheet').click();
    await button(page, 'New profile').click();
    await field(page, 'Name of the profile').fill('Quiet');
    await field(page, 'Setting 1').fill('led');
    await field(page, 'Value 1').fill('off');
    await goTo(page, 'Devices');
    await page.goBack();
    await button(page, 'Save the profile').click();
    await see(page.getByText('Settings: name, interval, led.')).toBeVisible();
    await button(page, 'Start the run').click();
    await givePassphrase(page);
    await see(page.getByTestId('run-counts')).toContainText(/^(\d+) of \1 verified/);
    await see(page.locator('html')).toHaveAttribute('data-screen', 'released');

    await goTo(page, 'Nodes');
    await page.getByRole('radio', { name: 'Profile' }).check();
    await see(page.getByRole('row', { name: /^Status LED/ })).toContainText('Same');
    await button(page, 'Apply the profile').click();
    await see(page.getByText('The node was read, and needed no change')).toBeVisible();

    await page.getByRole('link', { name: 'Provision a batch' }).click();
    await button(page, 'Edit Quiet').click();
    await field(page, 'Value 1').fill('on');
    await button(page, 'Save the profile').click();
    await see(page.getByText('The profile “Quiet” has been edited since the run began')).toBeVisible();
  });
});
