import { Linter } from 'eslint';
import { join } from 'node:path';
import ts from 'typescript-eslint';
import { expect, test } from 'vitest';
import { layers } from '../../scripts/eslint-layers.js';
import { ROOT } from '../rig/programs.js';

const config = {
  files: ['**/*.ts'],
  languageOptions: { parser: ts.parser },
  plugins: { own: { rules: { layers } } },
  rules: { 'own/layers': 2 },
};

test.each([
  ['lib/codecs/wpan/a.ts', "import '../core/error.js'", true],
  ['lib/codecs/wpan/a.ts', "import '../../analysis/store.js'", false],
  ['lib/codecs/a.ts', "import 'node:fs'", false],
  ['lib/nodes/a.ts', "import 'fs'", false],
  ['cli/a.ts', "import 'node:fs'", true],
  ['worker/a.ts', "import 'svelte/store'", false],
  ['lib/ui/a.ts', "import '$app/paths'", true],
  ['lib/utils/a.ts', '', false],
  ['serial/a.ts', "import '../serial-ports/b.js'", false],
  ['lib/ui/a.ts', "type A = import('../../worker/backend.js').Backend", false],
  ['lib/ui/a.ts', "type A = import('../../worker/api.js').Row", true],
  ['serial/a.ts', "export * from '../worker/device.js'", false],
  ['routes/a.ts', "await import('$lib/storage/database.js')", false],
  ['lib/ui/a.ts', "import type { Row } from '../../worker/api.js'", true],
  ['lib/ui/a.ts', "import { Row } from '../../worker/api.js'", false],
])('in %s, %s is allowed: %s', (file, code, allowed) => {
  const messages = new Linter({ cwd: ROOT }).verify(code, config as Linter.Config, join(ROOT, 'src', file));
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(allowed ? [] : ['own/layers']);
});
