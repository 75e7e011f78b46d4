/** The imports among the source files of a folder, type-only and dynamic ones included, and the cycles that they form. */
import { readFileSync, readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import ts from 'typescript';

/** For each file, by its path from the folder, the files there that it imports. */
export type ImportGraph = Map<string, string[]>;

/** An attribute such as `generics` may hold a `>`. */
const SCRIPT = /<script\b(?:[^>"]|"[^"]*")*>(.*?)<\/script>/gs;

function specifierOf(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
    return node.arguments[0];
  }
}

function specifiersIn(path: string): string[] {
  const text = readFileSync(path, 'utf8');
  const code = path.endsWith('.svelte')
    ? [...text.matchAll(SCRIPT)].map(([, script]) => script).join('\n')
    : text;
  const specifiers: string[] = [];
  // `ts.preProcessFile` is quicker, but misses `export * as name from`.
  const visit = (node: ts.Node): void => {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier)) specifiers.push(specifier.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('module.ts', code, ts.ScriptTarget.Latest));
  return specifiers;
}

/** The paths that a specifier may stand for. A package has none. */
function candidatesFor(specifier: string, importer: string): string[] {
  if (!/^(\.|\$lib\b)/.test(specifier)) return [];
  const path = specifier.startsWith('.')
    ? posix.join(posix.dirname(importer), specifier)
    : specifier.slice(1);
  return [path, path.replace(/\.js$/, '.ts'), `${path}.ts`, posix.join(path, 'index.ts')];
}

export function importGraph(folder: string): ImportGraph {
  const files = new Set(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((file) => file.replaceAll(sep, '/'))
      .filter((file) => /\.(ts|js|svelte)$/.test(file))
      .sort(),
  );
  const importsOf = (file: string) =>
    specifiersIn(join(folder, file)).flatMap(
      (specifier) => candidatesFor(specifier, file).find((candidate) => files.has(candidate)) ?? [],
    );
  return new Map([...files].map((file) => [file, [...new Set(importsOf(file))]]));
}

/** One cycle for each import that leads back, as `a -> b -> a`. */
export function cyclesIn(graph: ImportGraph): string[] {
  const cycles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, path: string[]): void => {
    if (done.has(file)) return;
    const start = path.indexOf(file);
    if (start >= 0) return void cycles.push([...path.slice(start), file].join(' -> '));
    for (const imported of graph.get(file)!) visit(imported, [...path, file]);
    done.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}
