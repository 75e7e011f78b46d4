import { dev } from '$app/environment';
import { preloadCode } from '$app/navigation';
import { asset, resolve } from '$app/paths';
import type { Workbox } from 'workbox-window';
import { PAGES } from './pages.js';

/** The service worker's state: whether the app works offline yet, and whether a new version waits. */
export class Offline {
  ready: boolean = $state(false);
  updateWaiting: boolean = $state(false);
  #workbox: Workbox | undefined;
  #waiting: ServiceWorker | undefined;

  async start(): Promise<void> {
    if (dev || !('serviceWorker' in navigator)) return;
    const { Workbox } = await import('workbox-window');
    const workbox = (this.#workbox = new Workbox(asset('/service-worker.js')));
    workbox.addEventListener('waiting', ({ sw }) => {
      this.#waiting = sw;
      this.updateWaiting = true;
    });
    await workbox.register();
    // With their code in memory, the pages work even if the browser clears the cache.
    await Promise.all(PAGES.map(({ path }) => preloadCode(resolve(path))));
    await navigator.serviceWorker.ready;
    this.ready = true;
  }

  /** Only the tab that asks is reloaded. */
  update(): void {
    if (this.#waiting?.state !== 'installed') return location.reload();
    this.#workbox?.addEventListener('controlling', () => location.reload());
    this.#workbox?.messageSkipWaiting();
  }
}
