import type { Plugin } from 'vitest/config';

/**
 * Vitest reads each import through a getter of a dictionary, which slows every test that decodes
 * much. No source has an import cycle or an `export let`, so once a module has run its getters can give way to their
 * values. Using it as a prototype then has V8 make it a quick object.
 */
const SETTLE = `
;{
  const all = __vite_ssr_exports__;
  for (const name of Object.keys(all)) Object.defineProperty(all, name, { value: all[name], writable: true });
  for (const _ in Object.create(all));
}`;

export const plainExports: Plugin = {
  name: 'plain-exports',
  enforce: 'post',
  transform: (code, id) =>
    /\/src\/.*\.ts$/.test(id) && !id.includes('/node_modules/')
      ? { code: code + SETTLE, map: null }
      : undefined,
};
