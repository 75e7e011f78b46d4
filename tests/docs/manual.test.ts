/** Keeps the README and the manual true: their links lead somewhere, and their examples do what they say. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { Filter } from '../../src/lib/analysis/filter/filter.js';
import * as codecs from '../../src/lib/codecs/index.js';
import { BARE_ENV } from '../rig/cli.js';
import { ROOT } from '../rig/programs.js';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder: string, name: RegExp) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((path) => name.test(path))
    .map((path) => join(folder, path));

const MANUAL = filesIn('docs', /\.md$/);
const PAGES = ['README.md', ...MANUAL];
const FENCE = /^ *```(\w*)\n([^]*?)^ *```$/gm;

const proseOf = (page: string) => read(page).replace(FENCE, '');
const found = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);

function blocks(language: string, pages = PAGES) {
  const all = pages.flatMap((page) => [...read(page).matchAll(FENCE)]);
  const wanted = all.filter((match) => match[1] === language).map((match) => match[2]!);
  if (wanted.length === 0) throw new Error(`No example in ${language} was found`);
  return wanted;
}

/** `target` is a path from the root, perhaps with an anchor as GitHub makes it. */
function isBroken(target: string) {
  const [path, anchor] = target.split('#') as [string, string?];
  if (!existsSync(join(ROOT, path))) return true;
  const anchorOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  return (
    anchor !== undefined &&
    !found(proseOf(path), /^#+ (.*)/gm)
      .map(anchorOf)
      .includes(anchor)
  );
}

test.each(PAGES)('every link, anchor and named file in %s exists', (page) => {
  const links = found(proseOf(page), /\]\((?!https?:)(.*?)\)/g);
  const targets = links.map((link) => (link.startsWith('#') ? page + link : join(dirname(page), link)));
  const named = found(proseOf(page), /`((?:src|tests|bench|scripts|bin)\/[a-z][\w./-]*)`/g);
  expect([...targets, ...named.filter((path) => !path.includes('NAME'))].filter(isBroken)).toEqual([]);
});

test('the README links to every page of the manual', () => {
  expect(MANUAL.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

test('every page that the code names exists', () => {
  const sources = ['src', 'firmware', 'tests', 'scripts', 'bench'].flatMap((folder) =>
    filesIn(folder, /(\.(ts|js|svelte|c|h|ino)|Makefile)$/),
  );
  const named = sources.flatMap((path) => found(read(path), /\b(docs\/[\w-]+\.md(?:#[\w-]+)?)/g));
  expect(named).toContain('docs/node-link.md');
  expect(named.filter(isBroken)).toEqual([]);
});

test.each(blocks('ts', ['docs/protocols.md']).map((code) => [code.split('\n')[0], code]))(
  'the example gives the values in its comments: %s',
  async (_, code) => {
    const checked = code
      .replace(/^import (.*) from 'framedeck\/codecs';/, 'const $1 = codecs;')
      .replace(/^(.*); \/\/ => (.*)$/gm, 'expect($1).toEqual($2);');
    const script = ts.transpile(checked, { target: ts.ScriptTarget.ES2023 });
    expect.assertions(Math.max(1, code.split('// =>').length - 1));
    await new Function('codecs', 'expect', `return (async () => {${script}})()`)(codecs, expect);
  },
);

test.each(blocks('console').flatMap((block) => block.split(/^\$ /m).slice(1)))('%s', (session) => {
  const [command, ...output] = session.split('\n');
  const script = `framedeck() { "$0" bin/framedeck.js "$@"; }; ${command}`;
  const printed = execFileSync('sh', ['-c', script, process.execPath], {
    cwd: ROOT,
    env: BARE_ENV,
    encoding: 'utf8',
  });
  expect(printed).toBe(output.join('\n'));
});

test.each(blocks('filter').flatMap((block) => block.trim().split('\n')))('%s is a filter', (text) => {
  expect(Filter.read(text)).toBeInstanceOf(Filter);
});
