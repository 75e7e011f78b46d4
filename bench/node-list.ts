/**
 * `npm run bench -- node-list [NODES]`: the Nodes page with that many paired nodes in IndexedDB, each with its settings, and
 * one more on a cable.
 */
import { randomBytes } from 'node:crypto';
import { availableParallelism, cpus } from 'node:os';
import { designNode } from '../src/lib/demo/node-designs.js';
import { button, field, goTo, see, startBrowser } from '../tests/rig/browser.js';
import { demoNode } from '../tests/rig/cable-nodes.js';
import { connect, givePassphrase } from '../tests/rig/desk.js';
import { ARDUINO } from '../tests/rig/usb-bed.js';

const [total = 5000] = process.argv.slice(3).map(Number);
const ROUNDS = 7;
const LIST = '[aria-label=Nodes]';

const settings = designNode('0'.repeat(16), 'valve', randomBytes).settings.map(({ initial, ...setting }) => ({
  setting,
  value: [...initial],
}));

/** Runs in the page. */
async function store([count, described]: readonly [number, typeof settings]) {
  const opening = indexedDB.open('framedeck');
  await new Promise((resolve) => (opening.onsuccess = resolve));
  const transaction = opening.result.transaction('hosts', 'readwrite');
  for (let n = 1; n <= count; n++) {
    const nodeId = `02fd${n.toString(16).padStart(12, '0')}`;
    const values = described.map(({ setting, value }) =>
      setting.key === 'commune.id' ? Uint8Array.of(n & 0xff, n >> 8, 0, 0) : Uint8Array.from(value),
    );
    const host = {
      nodeId,
      name: `valve-${(n * 7919) % count}`,
      model: 'valve',
      key: crypto.getRandomValues(new Uint8Array(32)),
      operator: new Uint8Array(32),
      addresses: [`commune:${n}`],
      lastSeenMs: Date.now() - n * 60_000,
      snapshot: {
        settings: described.map(({ setting }) => setting),
        values,
        revision: 1,
        trialId: 0,
        readMs: Date.now(),
      },
    };
    transaction.objectStore('hosts').put(host, nodeId);
  }
  await new Promise((resolve) => (transaction.oncomplete = resolve));
  opening.result.close();
}

/** Runs in the page: the time from `event`, or else from navigation, to the frame after the list has shown `text`. */
function timeUntil([list, event, text]: readonly [string, string, string | undefined]) {
  const content = () => document.querySelector(list)?.textContent ?? '';
  const before = content();
  const time = new Promise<number>((resolve) => {
    const check = (startMs: number) =>
      (text ? content().includes(text) : content() !== before)
        ? requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - startMs)))
        : setTimeout(check, 1, startMs);
    if (event) addEventListener(event, ({ timeStamp }) => check(timeStamp), { once: true, capture: true });
    else check(0);
  });
  return { time };
}

const node = demoNode();
const visit = await startBrowser({ usb: async (bed) => node.plugInto(await bed.add(ARDUINO)) });
const { page } = visit;

async function timed(event: string, action: () => Promise<unknown>, text?: string) {
  const timer = await page.evaluateHandle(timeUntil, [LIST, event, text] as const);
  await action();
  return timer.evaluate(({ time }) => time);
}

async function rounds(measure: (round: number) => Promise<number>) {
  const times: number[] = [];
  while (times.length < ROUNDS) times.push(await measure(times.length));
  times.sort((a, b) => a - b);
  return { 'median, ms': Math.round(times[ROUNDS >> 1]!), 'worst, ms': Math.round(times.at(-1)!) };
}

try {
  await page.goto(`${visit.site.url}/nodes/`);
  await see(page.getByText('Ready offline')).toBeVisible();
  await page.evaluate(store, [total, settings] as const);
  const load = await rounds(async () => {
    await page.reload({ waitUntil: 'commit' });
    return timed('', async () => {}, 'valve-');
  });
  const open = await rounds(async () => {
    await goTo(page, 'Keys');
    return timed('click', () => goTo(page, 'Nodes'), 'valve-');
  });
  const orders = ['Name', 'Longest silent', 'Number'];
  const sort = await rounds((round) =>
    timed('change', () => field(page, 'Sort by').selectOption(orders[round % 3]!)),
  );
  const search = await rounds((round) =>
    timed('keydown', () => field(page, 'Search').press('-1234'[round] ?? 'Backspace')),
  );
  await field(page, 'Search').fill('');
  await page.locator(`${LIST} li button[tabindex="0"]`).first().focus();
  const jump = await rounds((round) =>
    timed('keydown', () => page.keyboard.press(round % 2 ? 'Home' : 'End')),
  );

  await connect(page, 'Arduino board');
  await goTo(page, 'Nodes');
  await field(page, 'Search').fill('cable');
  await button(page, 'Pair').click();
  await givePassphrase(page);
  await see(page.getByRole('heading', { name: /^valve 0042/ })).toBeVisible();
  await field(page, 'Search').fill('');
  await field(page, 'Sort by').selectOption('Number');
  const change = await rounds(async (round) => {
    await field(page, 'Name').fill(`renamed ${round}`);
    return timed('click', () => button(page, 'Apply').click(), `renamed ${round}`);
  });

  console.log(
    `${total} nodes, ${availableParallelism()} cores of ${cpus()[0]?.model}, Chromium ${visit.context.browser()?.version()}`,
  );
  console.table({
    'Reload to first rows': load,
    'Another page to first rows': open,
    'Another order': sort,
    'A key in the search': search,
    'Home or End': jump,
    'Apply to the new name in the list': change,
  });
} finally {
  await visit.close();
}
