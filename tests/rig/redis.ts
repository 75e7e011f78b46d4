/** Debian's redis-server on a free loopback port. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Redis = Awaited<ReturnType<typeof startRedis>>;

export async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const cwd = mkdtempSync(join(tmpdir(), 'framedeck-'));
  const options = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--appendonly', 'no'];
  const server = spawn('redis-server', options, { cwd });
  const exited = once(server, 'exit');
  let log = '';
  await new Promise((ready, failed) => {
    server.stdout.on('data', (line) => (log += line).includes('Ready to accept') && ready(undefined));
    void exited.then(() => failed(new Error(`redis-server did not start:\n${log}`)));
  });
  return {
    port,
    /** What redis-cli prints, in the form that it has at a terminal, for these lines typed at it. */
    cli(input: string) {
      const args = ['-h', '127.0.0.1', '-p', `${port}`, '--no-raw'];
      return spawnSync('redis-cli', args, { input: `${input}\n`, encoding: 'utf8' }).stdout.trimEnd();
    },
    async stop() {
      server.kill();
      await exited;
      rmSync(cwd, { recursive: true });
    },
  };
}
