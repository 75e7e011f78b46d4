/** `npm run fuzz [-- --seconds N --seed WORD TARGET…]`: the long run of tests/fuzz. */
import { parseArgs } from 'node:util';
import { runTool } from './checkout.js';

const { values, positionals: names } = parseArgs({
  options: {
    seconds: { type: 'string', default: '900' },
    seed: { type: 'string', default: Date.now().toString(36) },
  },
  allowPositionals: true,
});
const seconds = Number(values.seconds);
if (!(seconds > 0)) {
  console.error(`--seconds takes a number above 0, not "${values.seconds}"`);
  process.exit(1);
}
console.log(`Fuzzing for ${seconds} s with --seed ${values.seed}`);
process.env.FRAMEDECK_FUZZ = JSON.stringify({ seconds, seed: values.seed, names });
runTool('vitest/vitest.mjs', ['run', 'tests/fuzz/fuzz.test.ts']);
