import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import svelte from 'eslint-plugin-svelte';
import globals from 'globals';
import ts from 'typescript-eslint';
import { layers } from './scripts/eslint-layers.js';
import svelteConfig from './svelte.config.js';

export default defineConfig(
  globalIgnores(['build', 'dist', '.svelte-kit']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: { curly: ['error', 'multi-line'], eqeqeq: 'error' },
  },
  {
    files: ['src/**'],
    extends: [ts.configs.recommendedTypeCheckedOnly],
    languageOptions: {
      parserOptions: {
        projectService: true,
        extraFileExtensions: ['.svelte'],
        parser: ts.parser,
        svelteConfig,
      },
    },
    plugins: { framedeck: { rules: { layers } } },
    rules: {
      'framedeck/layers': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    // ESLint does not see the types of a component's props. svelte-check does.
    files: ['**/*.svelte'],
    extends: [ts.configs.disableTypeChecked],
  },
  svelte.configs.recommended,
  svelte.configs.prettier,
  {
    // Codecs turn bytes into values, and that is all.
    files: ['src/lib/codecs/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'Buffer',
        'Date',
        'console',
        'crypto',
        'document',
        'fetch',
        'indexedDB',
        'navigator',
        'performance',
        'process',
        'self',
        'setInterval',
        'setTimeout',
        'window',
      ],
    },
  },
);
