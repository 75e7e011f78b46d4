/** The example node for Linux, as a process with a state file of its own. */
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from './programs.js';

export const LINUX_NODE = join(ROOT, 'firmware', 'build', 'node');

export class LinuxNode {
  readonly folder = mkdtempSync(join(tmpdir(), 'framedeck-node-'));
  readonly state = join(this.folder, 'state');
  onData: (bytes: Uint8Array) => void = () => {};
  #process: ChildProcess | undefined;

  constructor() {
    onTestFinished(() => this.kill().then(() => rmSync(this.folder, { recursive: true })));
  }

  start() {
    this.#process = spawn(LINUX_NODE, ['--state', this.state], { stdio: ['pipe', 'pipe', 'ignore'] });
    this.#process.stdin!.on('error', () => {});
    this.#process.stdout!.on('data', (bytes: Buffer) => this.onData(new Uint8Array(bytes)));
    return this;
  }

  write(bytes: Uint8Array) {
    this.#process?.stdin!.write(bytes);
  }

  async kill() {
    const running = this.#process;
    this.#process = undefined;
    if (running?.kill('SIGKILL')) await once(running, 'exit');
  }

  /** A run of its own, to its end. */
  run(...flags: string[]) {
    return spawnSync(LINUX_NODE, ['--state', this.state, ...flags], { encoding: 'utf8', input: '' });
  }

  /** Read from the file, by the format in docs/firmware.md. */
  get stored() {
    const record = new Uint8Array(readFileSync(this.state));
    let at = 36;
    const take = (length: number) => record.slice(at, (at += length));
    const counted = () => take(record[at++]);
    const privateKey = take(32);
    const revision = Buffer.from(take(4)).readUInt32LE();
    const operators = Array.from({ length: record[at++] }, () => [take(33), counted()]);
    const values = new Map(
      Array.from({ length: record[at++] }, () => [Buffer.from(counted()).toString(), counted()]),
    );
    return { setupCode: record.slice(20, 36), privateKey, revision, operators, values };
  }
}
