/** An ESLint rule for the table of layers in docs/architecture.md. */
import { isBuiltin } from 'node:module';
import { dirname, relative, resolve, sep } from 'node:path';
import { ROOT } from './checkout.js';

const PAGE = {
  code: ['lib/ui', 'routes', 'app.css', 'lib/compose', 'lib/codecs', 'svelte'],
  types: ['worker/api'],
};

/**
 * For each folder of src/: what it may import besides itself, and what it may take only types from.
 * @type {Record<string, { code: string[], types?: string[] }>}
 */
const LAYERS = {
  'lib/codecs': { code: [] },
  'lib/analysis': { code: ['lib/codecs'] },
  'lib/compose': { code: ['lib/codecs'] },
  serial: { code: ['lib/codecs'] },
  'lib/nodes': { code: ['lib/codecs'] },
  'lib/storage': { code: ['lib/codecs'], types: ['lib/analysis', 'lib/nodes'] },
  'lib/demo': { code: ['lib/codecs', 'lib/nodes', 'serial'] },
  worker: {
    code: ['lib/codecs', 'lib/nodes', 'lib/analysis', 'lib/storage', 'lib/demo', 'serial'],
    types: ['lib/compose'],
  },
  'lib/ui': PAGE,
  routes: PAGE,
  cli: { code: ['lib/codecs', 'lib/analysis', 'lib/nodes', 'node'] },
  'service-worker.ts': { code: [] },
};

/** @type {(path: string) => string} */
const inSource = (path) => relative(resolve(ROOT, 'src'), path).replaceAll(sep, '/');

/** @type {(path: string, place: string) => boolean} */
const isIn = (path, place) => path === place || path === `${place}.js` || path.startsWith(`${place}/`);

/**
 * A path in src/, or `node` or `svelte`. Nothing for any other library, which every layer may use.
 * @type {(specifier: string, importer: string) => string | undefined}
 */
function targetOf(specifier, importer) {
  if (specifier.startsWith('.')) return inSource(resolve(dirname(importer), specifier));
  if (isIn(specifier, '$lib')) return inSource(resolve(ROOT, 'src', specifier.slice(1)));
  if (isBuiltin(specifier)) return 'node';
  if (['svelte', '@sveltejs', '$app'].some((place) => isIn(specifier, place))) return 'svelte';
}

/** @type {import('eslint').Rule.RuleModule} */
export const layers = {
  meta: {
    type: 'problem',
    messages: {
      forbidden: '{{layer}} may not import {{target}}',
      homeless: 'This file is in no layer. Move it, or add its folder to scripts/eslint-layers.js',
    },
  },
  create(context) {
    const file = inSource(context.filename);
    const [layer, allowed] = Object.entries(LAYERS).find(([place]) => isIn(file, place)) ?? [];
    if (!layer || !allowed) return { Program: (node) => context.report({ node, messageId: 'homeless' }) };

    /** @type {(node: import('eslint').Rule.Node & { source?: object | null, importKind?: string, exportKind?: string }, typesOnly?: boolean) => void} */
    const check = (node, typesOnly = (node.importKind ?? node.exportKind) === 'type') => {
      const specifier = node.source && 'value' in node.source ? String(node.source.value) : '';
      const target = targetOf(specifier, context.filename);
      const permitted = [layer, ...allowed.code, ...((typesOnly && allowed.types) || [])];
      if (target === undefined || permitted.some((place) => isIn(target, place))) return;
      context.report({ node, messageId: 'forbidden', data: { layer, target } });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
      TSImportType: (/** @type {import('eslint').Rule.Node} */ node) => check(node, true),
    };
  },
};
