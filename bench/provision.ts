/**
 * `npm run bench -- provision [NODES]`: a run on the cable. Each node is plugged in as a USB device of its own, and the
 * time until the page has ticked it off is taken, less the time that the simulated node spends computing.
 */
import { availableParallelism, cpus } from 'node:os';
import { onCable } from '../src/lib/demo/node-carriers.js';
import { designNode } from '../src/lib/demo/node-designs.js';
import { SimulatedNode } from '../src/lib/demo/simulated-node.js';
import { button, see, startBrowser } from '../tests/rig/browser.js';
import { givePassphrase } from '../tests/rig/desk.js';
import { seededRandom } from '../tests/rig/link.js';
import { ARDUINO, type UsbBed } from '../tests/rig/usb-bed.js';

const [total = 40] = process.argv.slice(3).map(Number);
const ids = Array.from({ length: total }, (_, i) => `f4ce36001b7a${i.toString(16).padStart(4, '0')}`);
const sheet = ['id,name,interval', ...ids.map((id, i) => `${id},valve-${i + 1},${100 + i}`)].join('\n');

let bed!: UsbBed;
const visit = await startBrowser({ usb: async (made) => (bed = made) });
const { page } = visit;

async function plugIn(id: string, done: number) {
  const random = seededRandom(id);
  const node = new SimulatedNode(designNode(id, 'valve', random), () => Date.now(), random);
  const usb = await bed.add(ARDUINO);
  const pluggedMs = performance.now();
  const answer = onCable(node, (bytes) => usb.write(bytes));
  let nodeMs = 0;
  usb.onData = (bytes) => {
    const startMs = performance.now();
    answer(bytes);
    nodeMs += performance.now() - startMs;
  };
  await page.waitForFunction(
    (start) => document.querySelector('[data-testid=run-counts]')?.textContent.trim().startsWith(start),
    `${done} of`,
  );
  const consoleMs = performance.now() - pluggedMs - nodeMs;
  if (node.stored.revision !== 1) throw new Error(`${id} was ticked off but not set once`);
  await usb.unplug();
  return consoleMs;
}

try {
  await page.goto(`${visit.site.url}/nodes/provision/`);
  await see(page.getByText('Ready offline')).toBeVisible();
  await page
    .getByTestId('open-sheet')
    .setInputFiles({ name: 'barn.csv', mimeType: 'text/csv', buffer: Buffer.from(sheet) });
  await button(page, 'Start the run').click();
  await givePassphrase(page);
  await see(page.getByTestId('run-counts')).toBeVisible();
  const times: number[] = [];
  for (const id of ids) times.push(await plugIn(id, times.length + 1));
  const [first, ...rest] = times.map(Math.round);
  rest.sort((a, b) => a - b);
  console.log(
    `${total} nodes, ${availableParallelism()} cores of ${cpus()[0]?.model}, Chromium ${visit.context.browser()?.version()}`,
  );
  console.table({
    'Plugged in to ticked off, ms': { first, median: rest[rest.length >> 1], worst: rest.at(-1) },
  });
} finally {
  await visit.close();
}
