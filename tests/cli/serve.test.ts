import { Server, get } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { type Site, serve } from '../../src/cli/serve.js';
import { ROOT } from '../rig/programs.js';

const BUILD = join(ROOT, 'build');
let site: Site;

beforeAll(async () => void (site = await serve(BUILD, 0)));
afterAll(() => site.close());

test.each([
  ['/', 'text/html'],
  ['/capture', 'text/html'],
  ['/service-worker.js', 'text/javascript'],
  ['/notices.txt', 'text/plain'],
  ['/manifest.webmanifest', 'application/manifest+json'],
])('%s is served as %s, and checked anew each time', async (path, type) => {
  const { status, headers } = await fetch(site.url + path);
  expect([status, headers.get('content-type')?.split(';')[0], headers.get('cache-control')]).toEqual([
    200,
    type,
    'no-cache',
  ]);
});

test.each(['/absent', '/../package.json', '/..%2fpackage.json', '/%00', '/%zz'])(
  '%s is not found',
  async (path) => {
    const status = await new Promise((resolve) =>
      get(site.url, { path }, (response) => resolve(response.resume().statusCode)),
    );
    expect(status).toBe(404);
  },
);

test('it listens on loopback alone', async ({ onTestFinished }) => {
  const listen = vi.spyOn(Server.prototype, 'listen');
  onTestFinished((await serve(BUILD, 0)).close);
  const addresses = (listen.mock.contexts as Server[]).flatMap((server) => server.address() ?? []);
  listen.mockRestore();
  expect(addresses.map(({ address }) => address).join(' ')).toMatch(/^127\.0\.0\.1( ::1)?$/);
});

test('port 0 is tried again if what it gave is busy on the second address', async ({ onTestFinished }) => {
  const { listen } = Server.prototype;
  const busy = Object.assign(new Error(), { code: 'EADDRINUSE' });
  const spy = vi.spyOn(Server.prototype, 'listen').mockImplementationOnce(listen);
  spy.mockImplementationOnce(function (this: Server) {
    process.nextTick(() => this.emit('error', busy));
    return this;
  });
  const other = await serve(BUILD, 0).finally(() => spy.mockRestore());
  onTestFinished(other.close);
  expect((await fetch(other.url)).status).toBe(200);
});

test('a busy port is an error, not a reason to take another', async () => {
  await expect(serve(BUILD, Number(new URL(site.url).port))).rejects.toMatchObject({ code: 'PortInUse' });
});
