/** Keeps one whole version of the app, so that it works offline and never mixes two versions. */
import { base, build, files, prerendered, version } from '$service-worker';
import { cleanupOutdatedCaches, precacheAndRoute } from 'workbox-precaching';

/** The little of a service worker's scope that is used. Its own types cannot be loaded beside the DOM's. */
declare const self: {
  skipWaiting(): Promise<void>;
  clients: { claim(): Promise<void>; matchAll(query: { includeUncontrolled: true }): Promise<unknown[]> };
  addEventListener(
    type: 'install' | 'activate',
    listener: (event: { waitUntil(work: Promise<unknown>): void }) => void,
  ): void;
  addEventListener(type: 'message', listener: (event: { data?: { type?: string } }) => void): void;
  addEventListener(
    type: 'fetch',
    listener: (event: {
      request: Request;
      respondWith(response: Response | Promise<Response>): void;
    }) => void,
  ): void;
};

/** The code of earlier versions, which their open tabs may still have to load: the terminal, the passphrase's worker. */
const FORMER = `framedeck-former-${base}/`;

function isFormerCode({ url }: Request): boolean {
  const { pathname } = new URL(url);
  return pathname.startsWith(`${base}/_app/immutable/`) && !build.includes(pathname);
}

async function keepFormerCode(): Promise<void> {
  const former = await caches.open(FORMER);
  for (const name of (await caches.keys()).filter((name) => name !== FORMER)) {
    const cache = await caches.open(name);
    for (const request of (await cache.keys()).filter(isFormerCode)) {
      const response = await cache.match(request);
      if (response) await former.put(request, response);
    }
  }
}

/** A lone tab is the one that asked for the update, and is about to be reloaded. */
async function takeOver(): Promise<void> {
  const tabs = await self.clients.matchAll({ includeUncontrolled: true });
  if (tabs.length <= 1) await caches.delete(FORMER);
  await self.clients.claim();
}

// Do offline what a static host does: send `/capture` on to `/capture/`, where its relative paths hold.
self.addEventListener('fetch', (event) => {
  const url = new URL(event.request.url);
  url.pathname += '/';
  if (event.request.mode === 'navigate' && prerendered.includes(url.pathname)) {
    event.respondWith(Response.redirect(url));
  } else if (isFormerCode(event.request)) {
    event.respondWith(caches.match(event.request.url).then((kept) => kept ?? fetch(event.request)));
  }
});

precacheAndRoute(
  [
    ...build.map((url) => ({ url, revision: null })),
    ...[...files, ...prerendered, `${base}/notices.txt`].map((url) => ({ url, revision: version })),
  ],
  { ignoreURLParametersMatching: [/./] },
);
cleanupOutdatedCaches();

// Want of room for the old version is no reason to refuse the new one.
self.addEventListener('install', (event) => event.waitUntil(keepFormerCode().catch(() => {})));
self.addEventListener('activate', (event) => event.waitUntil(takeOver()));

// A new version waits until the user asks for it.
self.addEventListener('message', (event) => {
  if (event.data?.type === 'SKIP_WAITING') void self.skipWaiting();
});
