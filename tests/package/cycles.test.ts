import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { cyclesIn, importGraph } from '../rig/import-graph.js';
import { ROOT } from '../rig/programs.js';

function cyclesAmong(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'framedeck-cycles-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
  return cyclesIn(importGraph(folder));
}

test('src/ has no import cycle', () => {
  const graph = importGraph(join(ROOT, 'src'));
  expect(graph.get('routes/+layout.svelte')).toContain('lib/ui/app.svelte.ts');
  expect(cyclesIn(graph)).toEqual([]);
});

test.each([
  "import { a } from '../a.js'",
  "import '../a.js'",
  "import type { A } from '../a.js'",
  "export type { A } from '../a.js'",
  "export * as a from '../a.js'",
  "type A = import('../a.js').A",
  "const load = () => import('../a.js')",
  "import { a } from '$lib/a'",
])('%s closes a cycle', (code) => {
  expect(cyclesAmong({ 'lib/a.ts': "import './in/b.js'", 'lib/in/b.ts': code })).toEqual([
    'lib/a.ts -> lib/in/b.ts -> lib/a.ts',
  ]);
});

test('a cycle is found through either script of a component', () => {
  const files = {
    'A.svelte': `<script module></script><script generics="T extends Set<1>">import B from './B.svelte';</script>`,
    'B.svelte': `<script lang="ts" module>import type { C } from './c.svelte.js';</script><script></script>`,
    'c.svelte.ts': "import A from './A.svelte'",
  };
  expect(cyclesAmong(files)).toEqual(['A.svelte -> B.svelte -> c.svelte.ts -> A.svelte']);
});

test('two ways to one file are no cycle, nor is an import in a comment', () => {
  const files = {
    'a.ts': "import './b.js'; import './c.js'",
    'b.ts': "import './c.js'",
    'c.ts': "// import './a.js'",
  };
  expect(cyclesAmong(files)).toEqual([]);
});
