/** Writes the notices of all that the app is built from into it, going by the modules that are really in its bundles. */
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { ROOT } from './checkout.js';

/** @typedef {import('vite').Rolldown.OutputBundle[string]} Output */

const RULE = '='.repeat(80);
/** The bundler's own helpers have no file. */
const HELPER = /^\0(vite|rolldown)\b/;
const COPYRIGHT_COMMENT = /^\/\*(?:(?!\*\/)[^])*?Copyright[^]*?\*\//gm;

/**
 * `app` is a plug-in for the build, and `worker` one for the build of each worker.
 * @returns {{ app: import('vite').Plugin, worker: () => import('vite').Plugin }}
 */
export function notices() {
  /** @type {Set<string>} */
  const modules = new Set();
  /** @type {(outputs: Output[]) => void} */
  const collect = (outputs) => {
    for (const output of outputs) {
      for (const id of output.type === 'chunk' ? output.moduleIds : []) modules.add(id);
    }
  };
  return {
    worker: () => ({ name: 'notices', generateBundle: (_, bundle) => collect(Object.values(bundle)) }),
    app: {
      name: 'notices',
      async generateBundle(_, bundle) {
        if (this.environment.config.build.ssr) return;
        collect([...Object.values(bundle), ...(await bundleServiceWorker())]);
        this.emitFile({ type: 'asset', fileName: 'notices.txt', source: noticesOf(modules) });
      },
    },
  };
}

/**
 * Kit builds it later, and with none of our plug-ins.
 * @returns {Promise<Output[]>}
 */
async function bundleServiceWorker() {
  const rolldownOptions = { input: join(ROOT, 'src/service-worker.ts'), external: ['$service-worker'] };
  const built = await build({
    configFile: false,
    logLevel: 'warn',
    build: { write: false, rolldownOptions },
  });
  return /** @type {import('vite').Rolldown.RolldownOutput} */ (built).output;
}

/**
 * @param {Iterable<string>} modules
 * @returns {string}
 */
function noticesOf(modules) {
  /** @type {Map<string, Set<string>>} */
  const sources = new Map();
  for (const id of modules) {
    const [, helper] = HELPER.exec(id) ?? [];
    const [file, folder] = /^([^\0?]*\/node_modules\/(?:@[^/]+\/)?[^/]+)[^?]*/.exec(id) ?? [];
    const home = helper ? join(ROOT, 'node_modules', helper) : folder;
    if (home) {
      sources.set(home, (sources.get(home) ?? new Set()).add(file && existsSync(file) ? read(file) : ''));
    }
  }
  const sections = [...sources].map(([folder, texts]) => sectionOf(folder, [...texts])).sort();
  const own = `Framedeck\n\n${read(join(ROOT, 'LICENSE'))}\n\nIt is built with the libraries that follow.`;
  // The mark is for hosts that name no character set.
  return `\ufeff${[own, ...sections].join(`\n\n${RULE}\n`)}\n`;
}

/**
 * Throws for a package that cannot be shipped as it is.
 * @param {string} folder
 * @param {string[]} sources The text of its bundled modules.
 * @returns {string}
 */
function sectionOf(folder, sources) {
  const { name, version, license } = JSON.parse(read(join(folder, 'package.json')));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)\b/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file`);
  if (/GPL/.test(license)) throw new Error(`${name} is bundled, but is under the ${license}`);
  const embedded = join(ROOT, 'scripts/embedded-notices', `${name}.txt`);
  if (!existsSync(embedded) && sources.some((source) => source.includes('WebAssembly.'))) {
    throw new Error(`${name} has WebAssembly. Put the notices of what that is compiled from in ${embedded}`);
  }
  const texts = [
    // Vite's goes on to the libraries of its build tool, which are not shipped.
    ...files.sort().map((file) => read(join(folder, file)).split('\n# Licenses of bundled dependencies')[0]),
    ...new Set(sources.flatMap((source) => source.match(COPYRIGHT_COMMENT) ?? [])),
    ...(existsSync(embedded) ? [read(embedded)] : []),
  ];
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** @type {(path: string) => string} */
const read = (path) => readFileSync(path, 'utf8').replaceAll('\r', '').trimEnd();
