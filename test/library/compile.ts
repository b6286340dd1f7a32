import { readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import ts from 'typescript';

export const ROOT = resolve(import.meta.dirname, '../..');

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2023.d.ts'],
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
  strict: true,
  exactOptionalPropertyTypes: true,
  verbatimModuleSyntax: true,
  declaration: true,
  noEmit: true,
  skipLibCheck: true,
};

const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
const FOR_DEVELOPMENT = Object.keys(packages)
  .filter((path) => packages[path].dev && path !== 'node_modules/typescript')
  .map((path) => join(ROOT, path, '/'));

const parsed = new Map<string, ts.SourceFile | undefined>();

/**
 * Compiles files against the built package, as a strict consumer would. `texts` are files that exist only here. With
 * `installed`, only what a user's install holds can be seen.
 */
export function compile(paths: string[], { texts = {}, options = {}, installed = false } = {}) {
  const all = { ...OPTIONS, ...options };
  const host = ts.createCompilerHost(all);
  const { fileExists, getSourceFile } = host;
  const isHidden = (path) => installed && FOR_DEVELOPMENT.some((folder) => path.startsWith(folder));
  host.fileExists = (path) => path in texts || (!isHidden(path) && fileExists(path));
  host.getSourceFile = (path, version) => {
    if (path in texts) return ts.createSourceFile(path, texts[path], version);
    if (!parsed.has(path)) parsed.set(path, getSourceFile(path, version));
    return parsed.get(path);
  };
  const program = ts.createProgram([...paths, ...Object.keys(texts)], all, host);
  const errors = ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
    const place = file && `${relative(ROOT, file.fileName)}:${file.getLineAndCharacterOfPosition(start).line + 1}`;
    return `${place}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
  return { program, errors };
}
