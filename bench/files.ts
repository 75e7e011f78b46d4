/** `npm run bench -- files [FRAMES]`: a large capture on the page, beside Wiregasm. */
import { statSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { field, rows, see, startBrowser } from '../tests/rig/browser.js';
import { THREAD_CAPTURE } from '../tests/rig/captures.js';
import { megabytesOf, wiregasm } from './peers.js';
import { SAMPLE, repeated } from './workload.js';

const [total = 1_000_000] = process.argv.slice(3).map(Number);
const FILTER = `udp.dstport == ${SAMPLE === THREAD_CAPTURE ? 19788 : 5688}`;
const PATIENCE = { timeout: 900_000, polling: 10 };

const s = (seconds: number) => `${seconds.toFixed(2)} s`;
const mb = (megabytes: number) => `${megabytes.toFixed(0)} MB`;
const times = (a: number, b: number) => (a / b).toFixed(1);

async function onPage(file: string, frames: number) {
  const visit = await startBrowser();
  try {
    const { page, context } = visit;
    const secondsUntil = async (startMs: number, selector: string, text = '', absent = '#none') => {
      await page.waitForFunction(
        ([found, wanted, gone]) =>
          document.querySelector(found)?.textContent.startsWith(wanted) && !document.querySelector(gone),
        [selector, text, absent] as const,
        PATIENCE,
      );
      return (performance.now() - startMs) / 1000;
    };
    await page.goto(`${visit.site.url}/capture/`);
    await see(page.getByText('Ready offline')).toBeVisible();
    let startMs = performance.now();
    await page.getByTestId('open-capture').setInputFiles(file);
    const firstRowsS = await secondsUntil(startMs, '[role=row][aria-selected]');
    const openS = await secondsUntil(startMs, '[data-testid=frame-count]', String(frames), 'progress');

    const browser = await context.browser()!.newBrowserCDPSession();
    const { processInfo } = await browser.send('SystemInfo.getProcessInfo');
    const renderers = processInfo.filter(({ type }) => type === 'renderer');
    const megabytes = Math.max(...renderers.map(({ id }) => megabytesOf(id, 'RssAnon') ?? 0));
    await rows(page).first().click();
    await page.keyboard.press('End');
    await see(rows(page).last()).toContainText(String(frames));

    await field(page, 'Filter').fill(FILTER);
    startMs = performance.now();
    await page.keyboard.press('Enter');
    await page.waitForFunction(
      () => /^[1-9]/.test(document.querySelector('[data-testid=shown-count]')?.textContent ?? ''),
      null,
      PATIENCE,
    );
    const firstMatchS = (performance.now() - startMs) / 1000;
    const filterS = await secondsUntil(startMs, '[data-testid=shown-count]', '', 'progress');
    const matches = Number((await page.getByTestId('shown-count').innerText()).replace(/\D/g, ''));
    return {
      firstRowsS,
      openS,
      megabytes,
      firstMatchS,
      filterS,
      matches,
      version: context.browser()!.version(),
    };
  } finally {
    await visit.close();
  }
}

const file = repeated(SAMPLE, total);
const fileMegabytes = statSync(file).size / 1e6;
const peer = wiregasm(file, FILTER);
const page = await onPage(file, total);
const tenfold = await onPage(repeated(SAMPLE, 10 * total), 10 * total);

console.log(
  `${total} frames, ${mb(fileMegabytes)}; ${availableParallelism()} cores of ${cpus()[0]?.model}, Chromium ${page.version}`,
);
console.table({
  'First rows': { Framedeck: s(page.firstRowsS), Target: '0.5 s' },
  Opened: {
    Framedeck: s(page.openS),
    Peer: s(peer.loadS),
    Ratio: times(peer.loadS, page.openS),
    Target: '10',
  },
  'First match': { Framedeck: s(page.firstMatchS) },
  Filtered: {
    Framedeck: s(page.filterS),
    Peer: s(peer.filterS),
    Ratio: times(peer.filterS, page.filterS),
    Target: '20',
  },
  Matches: { Framedeck: String(page.matches), Peer: String(peer.matches) },
  'Memory, to the file': {
    Framedeck: mb(page.megabytes),
    Ratio: times(page.megabytes, fileMegabytes),
    Target: 'at most 2.5',
  },
  'Tenfold: opened': {
    Framedeck: s(tenfold.openS),
    Ratio: times(tenfold.openS, page.openS),
    Target: 'at most 12',
  },
  'Tenfold: memory': {
    Framedeck: mb(tenfold.megabytes),
    Ratio: times(tenfold.megabytes, page.megabytes),
    Target: 'at most 12',
  },
});
