/**
 * The JavaScript that a new browser profile has received by the time that the first page can be used. The files come
 * gzipped, one after another, over a slow link, so that what the page waits for is apart from what merely follows it.
 */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { TaskQueue } from '../src/serial/timing.js';
import { button, rows, see, startBrowser } from '../tests/rig/browser.js';

const TARGET_KB = 150;
/** 1.6 Mbit/s, the speed of Lighthouse's "slow 4G". */
const LINK_BYTES_PER_MS = 200;

const visit = await startBrowser();
const received = { page: 0, worker: 0, precache: 0 };
const link = new TaskQueue();
const server = createServer(async ({ url = '', headers }, response) => {
  const file = await fetch(visit.site.url + url);
  const body = gzipSync(await file.arrayBuffer());
  await link.run(() => sleep(body.length / LINK_BYTES_PER_MS));
  if (url.endsWith('.js')) {
    const ofServiceWorker = [url, headers.referer].some((from) => from?.endsWith('/service-worker.js'));
    received[ofServiceWorker ? 'precache' : url.includes('/workers/') ? 'worker' : 'page'] += body.length;
  }
  response.writeHead(file.status, {
    ...Object.fromEntries(file.headers),
    'content-encoding': 'gzip',
    'content-length': body.length,
  });
  response.end(body);
});

const kB = (bytes: number) => Math.round(bytes / 1000);

try {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { page } = visit;
  const startMs = performance.now();
  const soFar = () => ({
    'Page, kB': kB(received.page),
    'Worker, kB': kB(received.worker),
    'Both, kB': kB(received.page + received.worker),
    'Precache, kB': kB(received.precache),
    Seconds: Math.round((performance.now() - startMs) / 100) / 10,
  });

  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`, { waitUntil: 'commit' });
  await page.waitForFunction(() => document.querySelector('main')?.textContent.includes('Try the demo'));
  const usable = soFar();
  // At once, to show that the page is more than a picture.
  await button(page, 'Try the demo').click();
  await rows(page).first().waitFor();
  const running = soFar();
  await see(page.getByText('Ready offline')).toBeVisible();

  console.table({
    'The first page can be used': { ...usable, Target: `at most ${TARGET_KB} kB for both` },
    'The demo shows frames': running,
    'Ready offline': soFar(),
  });
} finally {
  await visit.close();
  server.close().closeAllConnections();
}
