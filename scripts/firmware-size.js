/** Measures the node library as built for a Cortex-M0+, and fails if it is over its budget. Run by `make size`. */
import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const BUILD = fileURLToPath(new URL('../firmware/build/m0', import.meta.url));
const CARRIERS = ['cable', 'commune', 'datagram'];
const FLASH_BUDGET = 12_000;
const RAM_BUDGET = 6000;
/** For memcpy, division and the like, which call nothing and of which the compiler tells nothing. */
const C_LIBRARY_STACK = 32;

/** @typedef {{ unit: string, stack: number, calls: string[] }} Routine */

/** @type {(name: string, ...args: string[]) => string[][]} */
function tool(name, ...args) {
  const output = execFileSync(`arm-none-eabi-${name}`, args, { encoding: 'utf8', cwd: BUILD });
  return output.split('\n').flatMap((line) => (line ? [line.trim().split(/\s+/)] : []));
}

/**
 * From the compiler's own account of each function's frame and calls.
 * @param {string} carrier
 * @returns {Map<string, Routine>}
 */
function callGraph(carrier) {
  const graph = new Map();
  for (const file of readdirSync(BUILD).filter((name) => name.endsWith('.ci'))) {
    const unit = file.slice(0, -3);
    if (unit !== carrier && CARRIERS.includes(unit)) continue;
    const text = readFileSync(join(BUILD, file), 'utf8');
    for (const [, name, stack, kind] of text.matchAll(/title: "(.*?)".*\\n(\d+) bytes \((.*?)\)/g)) {
      if (kind !== 'static') throw new Error(`The stack of ${name} has no fixed size`);
      graph.set(name, { unit, stack: Number(stack), calls: [] });
    }
    for (const [, from, to] of text.matchAll(/sourcename: "(.*?)" targetname: "(.*?)"/g)) {
      graph.get(from).calls.push(to);
    }
  }
  return graph;
}

/**
 * A call through a pointer in carrier.c may reach any private function of the carrier; elsewhere, the application.
 * @param {string} carrier
 * @returns {number}
 */
function deepestStack(carrier) {
  const graph = callGraph(carrier);
  const pointedAt = [...graph.keys()].filter((name) => name.includes(`${carrier}.c:`));
  /** @type {(name: string) => number} */
  const depth = (name) => {
    const routine = graph.get(name);
    if (!routine) return C_LIBRARY_STACK;
    const calls = routine.calls.flatMap((call) =>
      call === '__indirect_call' && routine.unit === 'carrier' ? pointedAt : call,
    );
    return routine.stack + Math.max(0, ...calls.map(depth));
  };
  return Math.max(...[...graph.keys()].map(depth));
}

const contexts = new Map(
  tool('nm', '-S', 'contexts.o').map(([, size, , name]) => [name, Number(`0x${size}`)]),
);

const rows = CARRIERS.map((carrier) => {
  const image = `with-${carrier}.elf`;
  const [flash = NaN, data = NaN, bss = NaN] = (tool('size', image)[1] ?? []).map(Number);
  if (data + bss > 0) throw new Error(`The library has ${data + bss} bytes of globals`);
  const outside = tool('nm', '-u', image).filter(([, name]) => !name?.startsWith('fdn_crypto_'));
  if (outside.length > 0) throw new Error(`The library needs ${outside.map(([, name]) => name).join(', ')}`);
  const [context, stack] = [
    Number(contexts.get('node')) + Number(contexts.get(carrier)),
    deepestStack(carrier),
  ];
  return { carrier, flash, context, stack, ram: context + stack };
});

console.table(rows);
if (!rows.every(({ flash, ram }) => flash <= FLASH_BUDGET && ram <= RAM_BUDGET)) {
  throw new Error(`The budget is ${FLASH_BUDGET} bytes of flash and ${RAM_BUDGET} of RAM`);
}
