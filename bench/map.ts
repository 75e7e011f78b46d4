/** `npm run bench -- map [DEVICES FRAMES]`: the map of a made-up mesh, from a file. */
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { button, field, frameCount, goTo, see, startBrowser } from '../tests/rig/browser.js';
import { meshCapture } from '../tests/rig/mesh.js';

const [devices = 250, frames = 200_000] = process.argv.slice(3).map(Number);
const ROUNDS = 7;

/** Runs in the page. */
function watchTasks() {
  const longMs: number[] = [];
  new PerformanceObserver((list) =>
    longMs.push(...list.getEntries().map(({ duration }) => duration)),
  ).observe({
    type: 'longtask',
  });
  return longMs;
}

/** Runs in the page: the time from `event` to the paint that follows it. */
function timeToPaint(event: string) {
  const time = new Promise<number>((resolve) => {
    const painted = ({ timeStamp }: Event) =>
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
    addEventListener(event, painted, { once: true, capture: true });
  });
  return { time };
}

const visit = await startBrowser();
const { page } = visit;
const show = (name: string) => page.getByRole('radio', { name, exact: true }).check();

try {
  const file = join(visit.folder, 'mesh.pcap');
  writeFileSync(file, meshCapture(devices, frames));
  await page.goto(`${visit.site.url}/capture/`);
  await see(page.getByText('Ready offline')).toBeVisible();
  await page.getByTestId('open-capture').setInputFiles(file);
  await see(frameCount(page)).toHaveText(new RegExp(`^${[...String(frames)].join('\\D?')}$`), {
    timeout: 300_000,
  });
  await goTo(page, 'Network');
  const tasks = await page.evaluateHandle(watchTasks);
  const longTasks = async () =>
    (await tasks.evaluate((all) => all.splice(0))).map(Math.round).join(', ') || 'none';
  const results: Record<string, object> = {};

  const startMs = performance.now();
  await show('Map');
  await page.waitForSelector('canvas[aria-busy=false]', { timeout: 300_000 });
  const firstMs = Math.round(performance.now() - startMs);
  results['Counted and laid out'] = {
    'median, ms': firstMs,
    'worst, ms': firstMs,
    'tasks over 50 ms': await longTasks(),
  };

  const measure = async (name: string, event: string, action: (round: number) => Promise<unknown>) => {
    const times: number[] = [];
    while (times.length < ROUNDS) {
      const timer = await page.evaluateHandle(timeToPaint, event);
      await action(times.length);
      times.push(Math.round(await timer.evaluate(({ time }) => time)));
    }
    times.sort((a, b) => a - b);
    results[name] = {
      'median, ms': times[ROUNDS >> 1],
      'worst, ms': times.at(-1),
      'tasks over 50 ms': await longTasks(),
    };
  };
  const search = field(page, 'Find a device');
  await measure('Zoom or pan', 'keydown', (round) =>
    page.locator('canvas').press(['+', 'ArrowLeft', '-'][round % 3]!),
  );
  await measure('A key in the search', 'keydown', (round) => search.press('0x001'[round] ?? 'Backspace'));
  await measure('Choosing a device', 'keydown', () => search.press('Enter'));
  await search.fill('');
  await measure('To a table', 'click', (round) => show(round % 2 ? 'Links' : 'Devices'));
  await measure('Sorting', 'click', (round) => button(page, round % 2 ? 'Signal' : 'Retries').click());

  const browser = `Chromium ${visit.context.browser()?.version()}`;
  console.log(
    `${devices} devices, ${frames} frames, ${availableParallelism()} cores of ${cpus()[0]?.model}, ${browser}`,
  );
  console.table(results);
} finally {
  await visit.close();
}
