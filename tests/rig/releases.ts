/** A host of the built app, on which earlier and later versions can be put. */
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BUILD, quickBuild } from './builds.js';
import { dataPath } from './data.js';

const ONE_MORE_MIGRATION =
  '{const open=indexedDB.open.bind(indexedDB);indexedDB.open=(name,version)=>open(name,version+1)}';

export class Releases {
  readonly root = mkdtempSync(join(tmpdir(), 'framedeck-'));

  constructor() {
    this.first();
  }

  /** The app of this checkout. */
  first() {
    this.remove();
    cpSync(quickBuild(), this.root, { recursive: true });
  }

  /** The app as it was released. */
  released(version: string) {
    this.remove();
    mkdirSync(this.root);
    execFileSync('tar', ['-xzf', dataPath(`builds/${version}.tar.gz`), '-C', this.root]);
  }

  /** A version that shares no code file with the first, and that has a later database. */
  next() {
    this.first();
    const { version } = JSON.parse(readFileSync(join(BUILD, '_app/version.json'), 'utf8'));
    for (const name of readdirSync(this.root, { recursive: true }) as string[]) {
      if (!/\.(js|json|html|css)$/.test(name)) continue;
      let text = readFileSync(join(this.root, name), 'utf8')
        .replace(/immutable\/(?=\w)/g, '$&next/')
        .replaceAll(version, 'next');
      const script = /<script>([^]*?)<\/script>/.exec(text)?.[1];
      if (name.endsWith('.html')) {
        text = text.replace(
          /sha256-[^']+/,
          `sha256-${createHash('sha256').update(script!).digest('base64')}`,
        );
      }
      const start = name.includes('workers/main-') ? ONE_MORE_MIGRATION : '';
      writeFileSync(join(this.root, name), start + text);
    }
    const code = join(this.root, '_app/immutable');
    const folders = readdirSync(code);
    mkdirSync(join(code, 'next'));
    for (const folder of folders) renameSync(join(code, folder), join(code, 'next', folder));
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true });
  }
}
