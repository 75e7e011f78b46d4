import type { BrowserContext } from '@playwright/test';
import { expect, test } from 'vitest';
import { see, startBrowser } from '../rig/browser.js';
import { card, connect, plugRadio } from '../rig/desk.js';
import { quietNode } from '../rig/devices.js';
import { REAL_SERIAL, describeWith } from '../rig/needs.js';

const RADIO = 'nRF52840 dongle';
const [WARM_UP, REPLUGS] = [20, 100];
/** Compiled code alone grows by about a third of this. */
const MOST_BYTES_PER_REPLUG = 8000;

/** Collects the garbage of the app's worker, and gives the bytes that are left. Playwright has no session for a worker. */
async function workerHeap(context: BrowserContext) {
  const browser = await context.browser()!.newBrowserCDPSession();
  const { targetInfos } = await browser.send('Target.getTargets');
  const { targetId } = targetInfos.find(({ type }) => type === 'worker')!;
  const { sessionId } = await browser.send('Target.attachToTarget', { targetId });
  const call = (id: number, method: string) =>
    new Promise<{ usedSize: number }>((resolve) => {
      browser.on('Target.receivedMessageFromTarget', ({ message }) => {
        const reply = JSON.parse(message);
        if (reply.id === id) resolve(reply.result);
      });
      void browser.send('Target.sendMessageToTarget', { sessionId, message: JSON.stringify({ id, method }) });
    });
  await call(1, 'HeapProfiler.collectGarbage');
  const { usedSize } = await call(2, 'Runtime.getHeapUsage');
  await browser.detach();
  return usedSize;
}

describeWith(REAL_SERIAL, 'a radio', () => {
  test('is unplugged and plugged in 100 times, is heard each time, and leaves nothing behind', async ({
    onTestFinished,
  }) => {
    let radio!: Awaited<ReturnType<typeof plugRadio>>;
    // Its own, so that nothing of an earlier test is in what it counts.
    const visit = await startBrowser({ precache: false, usb: async (bed) => (radio = await plugRadio(bed)) });
    onTestFinished(visit.close);
    const { page, context } = visit;
    await page.goto(visit.site.url);
    await connect(page, RADIO);
    // Less to paint, 300 times over.
    await page.setViewportSize({ width: 200, height: 100 });
    const devtools = await context.newCDPSession(page);
    const [worker] = page.workers();
    const streams = await worker.evaluateHandle(() => {
      const opened: WeakRef<object>[] = [];
      const { open } = SerialPort.prototype;
      SerialPort.prototype.open = async function (options) {
        await open.call(this, options);
        opened.push(new WeakRef(this.readable), new WeakRef(this.writable));
      };
      return opened;
    });
    const held = async () => {
      await devtools.send('HeapProfiler.collectGarbage');
      const { nodes, jsEventListeners } = await devtools.send('Memory.getDOMCounters');
      return {
        heap: await workerHeap(context),
        streams: await streams.evaluate((opened) => opened.filter((stream) => stream.deref()).length),
        locks: await page.evaluate(async () => Object.values(await navigator.locks.query()).flat().length),
        nodes,
        listeners: jsEventListeners,
      };
    };

    const node = quietNode(radio.air);
    // Playwright's own assertions look too seldom for 200 waits.
    const shows = (selector: string, words: string) =>
      page.waitForFunction(
        ([selector, words]) => document.querySelector(selector)!.textContent.includes(words),
        [selector, words],
        { polling: 5 },
      );
    let early!: Awaited<ReturnType<typeof held>>;
    for (let replugs = 1; replugs <= REPLUGS; replugs++) {
      await radio.usb.unplug();
      await shows('main', 'Unplugged');
      radio.rcp.reset();
      await radio.usb.plug();
      await shows('main', 'Listening');
      radio.air.transmit(node, Uint8Array.of(2, 0, replugs));
      await shows('[data-testid=frame-count]', String(replugs));
      if (replugs === WARM_UP) early = await held();
    }
    // Either count may include what passes, such as the lock for a write of the capture.
    const growth = async () => {
      const late = await held();
      const grown = (['locks', 'nodes', 'listeners'] as const).filter((kind) => late[kind] > early[kind]);
      return { grown, streams: late.streams };
    };
    await expect.poll(growth).toEqual({ grown: [], streams: 2 });
    expect(((await held()).heap - early.heap) / (REPLUGS - WARM_UP)).toBeLessThan(MOST_BYTES_PER_REPLUG);
    await see(card(page, RADIO)).toHaveCount(1);
    expect(visit.complaints).toEqual([]);
  }, 300_000);
});
