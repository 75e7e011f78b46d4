/**
 * `live.ts [FRAMES_PER_SECOND SECONDS]`: sixteen channels full of acks, each from a simulated RCP through a
 * pseudo-terminal and Chromium's Web Serial. Once with the Capture page following them and a user clicking in it, and
 * once with that page hidden and its timers throttled. The capture is then saved and compared with what was sent.
 */
import type { Page } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { timeToMs } from '../src/lib/analysis/store/time.js';
import { capture } from '../src/lib/codecs/index.js';
import { field, frameCount, goTo, see, startBrowser } from '../tests/rig/browser.js';
import { card, connect, download, plugRadio } from '../tests/rig/desk.js';
import { CHANNELS, ackOf, prepareAcks } from './acks.js';

const [rate = 30_000, seconds = 60] = process.argv.slice(3).map(Number);
const perChannel = Math.round((rate * seconds) / CHANNELS.length);
const total = perChannel * CHANNELS.length;
const gapUs = (seconds * 1e6) / perChannel;
const streams = CHANNELS.map((channel) => prepareAcks(channel, perChannel, gapUs));
const WRITE_INTERVAL_MS = 4;
const TIMER_MS = 100;

type Radio = Awaited<ReturnType<typeof plugRadio>>;

/** Runs in the page, and keeps adding to the object that it gives. */
function watchPage(timerMs: number) {
  const seen = { longTasks: [] as number[], timers: [] as number[] };
  new PerformanceObserver((list) =>
    seen.longTasks.push(...list.getEntries().map(({ duration }) => duration)),
  ).observe({ type: 'longtask' });
  const tick = () => (seen.timers.push(performance.now()), setTimeout(tick, timerMs));
  tick();
  return seen;
}

/**
 * Puts the page behind another tab, and gives the way back. Playwright keeps every page in focus, and only its own
 * DevTools session can undo that, for which it has no public call.
 */
async function hide(page: Page) {
  const session = Reflect.get(page, '_connection').toImpl(page).delegate._mainFrameSession._client;
  await session.send('Emulation.setFocusEmulationEnabled', { enabled: false });
  const front = await page.context().newPage();
  await front.bringToFront();
  // Throttling sets in after some seconds out of sight.
  const twoTimers = async () => {
    const startMs = performance.now();
    for (const ms of [1, 1]) await new Promise((done) => setTimeout(done, ms));
    return performance.now() - startMs;
  };
  await see.poll(() => page.evaluate(twoTimers), 'The hidden page is not throttled').toBeGreaterThan(900);
  return () => front.close().then(() => page.bringToFront());
}

/** Writes each frame once it is due, and returns how many seconds all took. */
async function play(radios: Radio[]) {
  const startMs = performance.now();
  for (let sent = 0; sent < perChannel; await sleep(WRITE_INTERVAL_MS)) {
    const due = Math.min(perChannel, 1 + Math.floor(((performance.now() - startMs) * 1000) / gapUs));
    if (due > sent) radios.forEach(({ usb }, i) => usb.write(streams[i]!(sent, due)));
    sent = due;
  }
  return (performance.now() - startMs) / 1000;
}

async function clickUntil(page: Page, end: Promise<unknown>) {
  while (await Promise.race([end.then(() => false), sleep(900, true)])) {
    await page.mouse.click(600, 250);
    await sleep(100);
    await page.keyboard.press('End');
  }
}

/** A frame is in place if it is the one that its channel sent next. */
function check(file: Uint8Array) {
  const decoder = new capture.FileDecoder();
  decoder.feed(file);
  decoder.end();
  const next = new Map(CHANNELS.map((channel) => [channel, 0]));
  let [saved, inPlace, backwards, latestMs] = [0, 0, 0, 0];
  for (let record = decoder.next(); record; record = decoder.next(), saved++) {
    const { start, channel = 0 } = capture.unwrap(record);
    const number = next.get(channel) ?? 0;
    next.set(channel, number + 1);
    if (Buffer.compare(record.bytes.subarray(start), ackOf(channel, number)) === 0) inPlace++;
    if (timeToMs(record) < latestMs) backwards++;
    latestMs = Math.max(latestMs, timeToMs(record));
  }
  return { saved, inPlace, backwards };
}

async function measure(hidden: boolean) {
  const radios: Radio[] = [];
  const visit = await startBrowser({
    throttling: hidden,
    usb: async (bed) => {
      for (const channel of CHANNELS) {
        radios.push(await plugRadio(bed, 0x18b4300000000000n + BigInt(channel)));
      }
    },
  });
  try {
    const { page } = visit;
    await page.goto(visit.site.url);
    for (const [i, channel] of CHANNELS.entries()) {
      const name = i === 0 ? 'nRF52840 dongle' : `nRF52840 dongle ${i + 1}`;
      await connect(page, name);
      await field(card(page, name), 'Channel').selectOption({ index: i });
      await see(card(page, name)).toContainText(`Listening on channel ${channel}`);
    }
    // The browser lists its ports in no fixed order.
    radios.sort((a, b) => a.rcp.channel - b.rcp.channel);
    await goTo(page, 'Capture');
    await see(page.getByText('Ready offline')).toBeVisible();
    const show = hidden ? await hide(page) : undefined;
    const watcher = await page.evaluateHandle(watchPage, TIMER_MS);

    const playing = play(radios);
    const clicking = hidden || clickUntil(page, playing);
    const took = await playing;
    const endMs = performance.now();
    const counted = await see
      .poll(() => frameCount(page).textContent(), { intervals: [50] })
      .toBe(String(total))
      .then(
        () => `${(performance.now() - endMs).toFixed(0)} ms`,
        () => 'never',
      );
    await clicking;
    const { longTasks, timers } = await watcher.jsonValue();
    const visibility = await page.evaluate(() => document.visibilityState);
    await show?.();

    const { saved, inPlace, backwards } = check(readFileSync((await download(page)).path));
    if (saved !== total || inPlace !== total || backwards > 0) process.exitCode = 1;
    const waits = timers.slice(1).map((time, i) => time - timers[i]!);
    return {
      chromium: visit.context.browser()?.version(),
      figures: [
        `${Math.round(total / took)} for ${took.toFixed(1)} s`,
        inPlace,
        backwards,
        longTasks.length && `${longTasks.length}, up to ${Math.max(...longTasks)} ms`,
        counted,
        `${waits.sort((a, b) => a - b)[waits.length >> 1]?.toFixed(0)} ms, ${visibility}`,
      ],
    };
  } finally {
    await visit.close();
  }
}

const [shown, throttled] = [await measure(false), await measure(true)];
const targets = Object.entries({
  'Frames a second': `${rate} for ${seconds} s`,
  'Saved intact, in their channel’s order': total,
  'Out of time order': 0,
  'Page tasks over 50 ms': 0,
  'Last frame counted after': '',
  [`A page timer of ${TIMER_MS} ms takes`]: '',
});
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Chromium ${shown.chromium}`);
console.table(
  Object.fromEntries(
    targets.map(([what, Target], i) => [
      what,
      { Shown: shown.figures[i], Throttled: throttled.figures[i], Target },
    ]),
  ),
);
