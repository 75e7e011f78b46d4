import adapter from '@sveltejs/adapter-static';
import { buildVersion } from './scripts/checkout.js';

/** @type {import('@sveltejs/kit').Config} */
export default {
  compilerOptions: { runes: true },
  kit: {
    adapter: adapter(),
    paths: { relative: true },
    version: { name: buildVersion() },
    // Registered by the app, which asks before it updates.
    serviceWorker: { register: false },
    csp: {
      mode: 'hash',
      directives: {
        'default-src': ['self'],
        'script-src': ['self', 'wasm-unsafe-eval'],
        'style-src': ['self', 'unsafe-inline'],
        'img-src': ['self', 'data:', 'blob:'],
        'base-uri': ['self'],
        'form-action': ['self'],
      },
    },
    typescript: {
      // The type checker covers the source and the scripts. Tests and benchmarks are only linted.
      config(config) {
        config.include = [
          ...config.include.filter((/** @type {string} */ path) => !path.startsWith('../test')),
          '../bin/*.js',
          '../scripts/*.js',
        ];
        config.exclude = ['../node_modules/**'];
      },
    },
  },
};
