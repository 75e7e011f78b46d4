/** Bundles the command line into dist/cli. As over 200 modules, Node takes twice as long to start it. */
import { join } from 'node:path';
import { build } from 'vite';
import { ROOT } from './checkout.js';

await build({
  configFile: false,
  root: ROOT,
  logLevel: 'warn',
  publicDir: false,
  // The libraries that every start loads. build/notices.txt has their licences. The others stay outside.
  ssr: { noExternal: ['cborg', '@noble/ciphers', '@noble/hashes', 'pako'] },
  build: {
    ssr: join(ROOT, 'src/cli/main.ts'),
    outDir: 'dist/cli',
    target: 'es2023',
    // Side by side, since the code finds the package's root from its own address.
    rolldownOptions: { output: { chunkFileNames: '[name].js', topLevelVar: false } },
  },
});
