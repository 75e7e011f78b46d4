/** What release 0.1 made and promised. These files never change: a later release adds a folder of its own. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { capture } from '../../src/lib/codecs/index.js';
import { readNodeList } from '../../src/lib/nodes/node-list.js';
import { dataPath, hex } from '../rig/data.js';
import { ROOT } from '../rig/programs.js';

const released = (name: string) => readFileSync(dataPath(`release-0.1/${name}`));

/** Those of the built package, as `value wpan.decodeFrame` or `type wpan.Frame`. A class is both. */
function exportedNames() {
  const entry = join(ROOT, 'dist/lib/codecs/index.d.ts');
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const namesIn = (module: ts.Symbol, prefix: string): string[] =>
    checker.getExportsOfModule(module).flatMap((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      const name = prefix + symbol.name;
      if (target.flags & ts.SymbolFlags.Module) return namesIn(target, `${name}.`);
      return [
        ...(target.flags & ts.SymbolFlags.Value ? [`value ${name}`] : []),
        ...(target.flags & ts.SymbolFlags.Type ? [`type ${name}`] : []),
      ];
    });
  return namesIn(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!, '');
}

test('framedeck/codecs has every export that it has had', () => {
  const present = new Set(exportedNames());
  const promised = released('codecs-exports.txt').toString().trim().split('\n');
  expect(promised.filter((name) => !present.has(name))).toEqual([]);
});

test('a shared list opens', async () => {
  const hosts = await readNodeList(new Blob([released('nodes.json')]));
  expect(
    hosts.map(({ nodeId, name, newKey, addresses }) => [
      nodeId,
      name,
      hex(newKey!).slice(0, 8),
      addresses[1],
    ]),
  ).toEqual([
    ['3d0b8957d4b5bdb0', 'Bay 1', 'bd425e28', 'wpan:15/fd01/3d0b8957d4b5bdb0/487c93d86ad3fe80'],
    ['f4ce36001b7a0042', 'North', '8b2488f6', 'commune:66'],
  ]);
});

test('a saved capture opens, with the devices that tshark finds in it', () => {
  const { records, problems } = capture.decodeFile(released('capture.pcapng'));
  expect(problems).toEqual([]);
  expect(records.map(({ source }) => source.name)).toEqual([
    ...Array(3).fill('nRF52840 dongle'),
    ...Array(21).fill('Arduino board'),
  ]);
  const { start, channel } = capture.unwrap(records[0]);
  expect([hex(records[0].bytes.subarray(start, start + 3)), channel]).toEqual(['020007', 20]);
});
