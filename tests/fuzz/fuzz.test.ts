/** Every target for a fixed number of inputs, or under `npm run fuzz`, for its share of the time. */
import { writeSync } from 'node:fs';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { Fuzzer } from './fuzzer.js';
import { TARGETS } from './targets/index.js';

const long: { seconds: number; seed: string; names: string[] } | undefined = JSON.parse(
  process.env.FRAMEDECK_FUZZ ?? 'null',
);
const isMeantBy = (name: string, word: string) => [name, ...name.split('/')].includes(word);
const all = Object.keys(TARGETS);
const unknown = long?.names.find((word) => !all.some((name) => isMeantBy(name, word)));
if (unknown) throw new Error(`There is no target "${unknown}". There are: ${all.join(', ')}`);
const names = all.filter((name) => !long?.names.length || long.names.some((word) => isMeantBy(name, word)));

const fuzzer = new Fuzzer();
let total = 0;
/** Past the runner, which holds output back while a test keeps its thread busy. */
const say = (line: string) => long && writeSync(1, `${line}\n`);

afterEach(() => void vi.useRealTimers());
afterAll(async () => {
  say(`${total.toLocaleString('en')} inputs to ${names.length} targets, with seed ${long?.seed}`);
  await fuzzer.close();
});

test.for(names)('%s stands mutated input', { timeout: 0 }, async (name) => {
  // The short run has no time for large inputs, and these still pass the limits of a serial line.
  const { maxBytes = Infinity } = TARGETS[name];
  const target = long ? TARGETS[name] : { ...TARGETS[name], maxBytes: Math.min(maxBytes, 10_000) };
  const budget = long ? { ms: (1000 * long.seconds) / names.length } : { inputs: target.quick ?? 150 };
  const { inputs, places, finds } = await fuzzer.fuzz(name, target, long?.seed ?? '802154', budget);
  total += inputs;
  say(
    `${name.padEnd(32)} ${inputs.toLocaleString('en').padStart(10)} inputs ${String(places).padStart(5)} outcomes`,
  );
  if (finds.length > 0) expect.fail(finds.map((find) => `${name} ${find}`).join('\n\n'));
});
