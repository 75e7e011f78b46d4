/** Runs targets on mutated input, and tells a wrong error, slowness and a leak. The watchdog tells what never returns. */
import { serialize, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { joined } from '../rig/data.js';
import { Mutator } from './mutator.js';
import { formatInput } from './format-input.js';
import { type Input, type Target, reached } from './target.js';

/** Linear work on the largest input takes far less, and quadratic work far more. */
const MAX_CPU_MS = 3000;
const MAX_KEPT_BYTES = 32 << 20;
const CORPUS = { inputs: 3000, bytes: 4096 };
const MAX_FINDS = 8;
const SHRINKING_MS = 3000;

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

/** Targets fake the usual clocks. */
const clockMs = () => process.uptime() * 1000;
const cpuMs = () => process.cpuUsage().user / 1000;
let sample = { atMs: clockMs(), cpuMs: cpuMs() };
/** The processor time of up to 20 ms ago. To ask the system costs more than most inputs do. */
function recentCpuMs() {
  if (clockMs() - sample.atMs > 20) sample = { atMs: clockMs(), cpuMs: cpuMs() };
  return sample.cpuMs;
}
const sizeOf = (input: Input) => input.reduce((sum, { length }) => sum + length, 0);

/** It costs a collection, so that is spared while there is not even enough garbage to be a leak. */
function bytesInUse(limit = 0) {
  const read = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  for (let tries = 0; tries < 3 && read() > limit; tries++) collectGarbage();
  return read();
}

interface Fault {
  /** The same for inputs that fail in the same place. */
  kind: string;
  words: string;
}

export interface Outcome {
  inputs: number;
  /** How many fields, errors and other outcomes were reached. */
  places: number;
  finds: string[];
}

export class Fuzzer {
  readonly #turn = new Int32Array(new SharedArrayBuffer(4));
  readonly #current = new Uint8Array(new SharedArrayBuffer(32 << 20));
  readonly #watchdog = new Worker(new URL('watchdog.js', import.meta.url), {
    workerData: { turn: this.#turn, current: this.#current },
    execArgv: [],
  });
  #turns = 0;
  #unhandled: unknown;
  readonly #onUnhandled = (error: unknown) => (this.#unhandled = error);

  constructor() {
    process.on('unhandledRejection', this.#onUnhandled);
  }

  async close() {
    process.off('unhandledRejection', this.#onUnhandled);
    await this.#watchdog.terminate();
  }

  async fuzz(name: string, target: Target, seed: string, { inputs = Infinity, ms = Infinity }) {
    const limit = bytesInUse(Infinity) + MAX_KEPT_BYTES;
    const outcome = await this.#explore(name, target, seed, inputs, clockMs() + ms);
    if (bytesInUse(limit) > limit) {
      outcome.finds.push(`keeps over ${MAX_KEPT_BYTES >> 20} MiB after ${outcome.inputs} inputs`);
    }
    return outcome;
  }

  async #explore(name: string, target: Target, seed: string, most: number, endMs: number): Promise<Outcome> {
    const corpus = await target.seeds();
    const seeds = corpus.length;
    const mutator = new Mutator(`${seed} ${name}`, target, corpus);
    const finds = new Map<string, string>();
    let inputs = 0;
    reached.clear();
    for (; inputs < seeds + most && clockMs() < endMs && finds.size < MAX_FINDS; inputs++) {
      const input = inputs < seeds ? corpus[inputs] : mutator.next();
      const before = reached.size;
      const fault = await this.#try(name, target, input);
      if (fault && !finds.has(fault.kind)) {
        const small = await this.#shrink(name, target, input, fault);
        finds.set(fault.kind, `${fault.words}\non ${formatInput(small, target.text)}`);
      }
      const isNews = inputs >= seeds && !fault && reached.size > before;
      if (isNews && corpus.length < CORPUS.inputs && sizeOf(input) <= CORPUS.bytes) {
        corpus.push(input.map((part) => part.slice()));
      }
    }
    return { inputs, places: reached.size, finds: [...finds.values()] };
  }

  async #try(name: string, target: Target, input: Input): Promise<Fault | undefined> {
    this.#current.set(serialize({ name, input, text: target.text }));
    Atomics.store(this.#turn, 0, ++this.#turns);
    this.#unhandled = undefined;
    const startMs = recentCpuMs();
    try {
      // Copies, so that a parser that writes to its input spoils no seed.
      await target.run(input.map((part) => part.slice()));
      if (this.#unhandled) throw this.#unhandled;
      const ms = Math.round(recentCpuMs() - startMs);
      return ms > MAX_CPU_MS ? { kind: 'slow', words: `takes ${ms} ms` } : undefined;
    } catch (error) {
      const lines = String((error as Error).stack ?? error).split('\n');
      const places = lines.filter((line) => /^ +at .*\.ts:/.test(line) && !line.includes('/target.ts'));
      const words = [`throws ${lines[0].slice(0, 300)}`, ...places.slice(0, 4)].join('\n');
      return { kind: error instanceof RangeError ? lines[0] : (places[0] ?? lines[0]), words };
    } finally {
      Atomics.store(this.#turn, 0, 0);
    }
  }

  /** Leaves out parts, and then stretches of each, while the fault stays. */
  async #shrink(name: string, target: Target, input: Input, { kind }: Fault) {
    const endMs = clockMs() + (kind === 'slow' ? 0 : SHRINKING_MS);
    const take = async (smaller: Input) => {
      const fails = clockMs() < endMs && (await this.#try(name, target, smaller))?.kind === kind;
      if (fails) input = smaller;
      return fails;
    };
    for (let i = input.length - 1; i >= 0 && input.length > 1; i--) await take(input.toSpliced(i, 1));
    for (let i = 0; i < input.length; i++) {
      for (let size = input[i].length; size > 0; size >>= 1) {
        for (let at = 0; at < input[i].length && clockMs() < endMs;) {
          const shorter = joined([input[i].subarray(0, at), input[i].subarray(at + size)]);
          if (!(await take(input.with(i, shorter)))) at += size;
        }
      }
    }
    return input;
  }
}
