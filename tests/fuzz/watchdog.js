/** A thread that ends the process when one input takes all its time or memory, since the parser's own thread cannot. */
import { writeSync } from 'node:fs';
import { deserialize } from 'node:v8';
import { workerData } from 'node:worker_threads';
import { formatInput } from './format-input.js';

/** Processor time, so that a busy machine is no hang. The clock is for a promise that never settles. */
const [MAX_CPU_S, MAX_CLOCK_S] = [10, 90];
const MAX_GROWTH_BYTES = 1 << 30;

const { turn, current } = workerData;
const now = () => ({
  turn: Atomics.load(turn, 0),
  cpuS: process.cpuUsage().user / 1e6,
  clockS: performance.now() / 1000,
  bytes: process.memoryUsage.rss(),
});

let start = now();
setInterval(() => {
  const latest = now();
  if (latest.turn !== start.turn || latest.turn === 0) start = latest;
  const hangs = latest.cpuS - start.cpuS > MAX_CPU_S || latest.clockS - start.clockS > MAX_CLOCK_S;
  if (!hangs && latest.bytes - start.bytes < MAX_GROWTH_BYTES) return;
  const { name, input, text } = deserialize(current.slice());
  writeSync(2, `\n${name} ${hangs ? 'hangs' : 'grows without bound'} on\n${formatInput(input, text)}\n`);
  process.kill(process.pid, 'SIGKILL');
}, 50);
