import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { type IncomingMessage, type Server, type ServerResponse, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import { CommandError } from './errors.js';

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
  '.webmanifest': 'application/manifest+json',
};

export interface Site {
  url: string;
  close(): Promise<void>;
}

/** Serves a folder to this computer alone. Port 0 takes any that is free. */
export async function serve(folder: string, port: number): Promise<Site> {
  if (!existsSync(folder)) {
    throw new CommandError('NotBuilt', 'The app has not been built. Run npm run build');
  }
  const servers: Server[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(
      servers.map((server) => new Promise((done) => server.close(done).closeAllConnections())),
    );
  };

  let bound = port;
  // A browser may take `localhost` for either address, so neither may be left to another program.
  for (const host of ['127.0.0.1', '::1']) {
    const server = createServer((request, response) => void respond(folder, request, response));
    try {
      await once(server.listen(bound, host), 'listening');
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (host === '::1' && code !== 'EADDRINUSE') continue;
      await close();
      if (code !== 'EADDRINUSE') throw new CommandError('CannotListen', message);
      // The port that the system found free on one address is in use on the other.
      if (bound !== port) return serve(folder, port);
      throw new CommandError(
        'PortInUse',
        `Port ${port} is in use; Framedeck may be running already. --port picks another, but the browser keeps stored data apart for each port`,
      );
    }
    servers.push(server);
    bound = (server.address() as AddressInfo).port;
  }
  return { url: `http://localhost:${bound}`, close };
}

async function respond(folder: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const refuse = (status: number, text: string): void => {
    response.writeHead(status, { 'Content-Type': 'text/plain' }).end(`${text}\n`);
  };
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return refuse(405, 'Only GET and HEAD are served');
  }
  try {
    const { pathname, search } = new URL(`http://localhost${request.url}`);
    const path = join(folder, decodeURIComponent(pathname), pathname.endsWith('/') ? 'index.html' : '');
    if (!path.startsWith(join(folder, sep))) return refuse(404, 'Not found');
    if ((await stat(path)).isDirectory()) {
      response.writeHead(302, { Location: `./${pathname.split('/').at(-1)}/${search}` }).end();
      return;
    }
    const body = await readFile(path);
    response.writeHead(200, {
      'Content-Type': CONTENT_TYPES[extname(path)] ?? 'application/octet-stream',
      'Content-Length': body.length,
      'Cache-Control': pathname.includes('/immutable/') ? 'max-age=31536000, immutable' : 'no-cache',
      'X-Content-Type-Options': 'nosniff',
      // The rest of the policy is in the pages, but a meta tag cannot forbid framing.
      'Content-Security-Policy': "frame-ancestors 'none'",
    });
    response.end(body);
  } catch {
    refuse(404, 'Not found');
  }
}
