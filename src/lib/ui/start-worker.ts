/** Vite bundles the worker when it sees exactly this expression. */
export function startWorker(): Worker {
  return new Worker(new URL('../../worker/main.ts', import.meta.url), { type: 'module' });
}
