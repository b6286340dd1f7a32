import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { leaves, ofFailure } from './support/answers.js';
import { folderWith } from './support/folder.js';
import { library } from './support/library.js';
import { load, manifest, PACKAGE } from './support/package.js';
import { recording } from './support/recording.js';

const CODES = `invalid_request unknown_name unauthorized forbidden not_found method_not_allowed body_too_large
  url_too_long limit_exceeded calls_exhausted bytes_exhausted internal invalid_configuration source_unavailable
  source_refused source_invalid_reply include_failed database_unavailable schema_changed cache_unavailable
  auth_unavailable overloaded timeout`.split(/\s+/);

const { same, atLeast } = recording('package');
const schema = load('attache-relations/attache.schema.json');

/** Each key as a path, with `*` for a name of the user's, and each value that a key lists as a choice. */
function keysOf(node, path: string, seen: string[] = []): string[] {
  if (typeof node !== 'object' || seen.includes(node.$ref)) return [];
  if (node.$ref) {
    const target = node.$ref
      .split('/')
      .slice(1)
      .reduce((at, key) => at[key], schema);
    return keysOf(target, path, [...seen, node.$ref]);
  }
  const members = Object.entries({ ...node.properties, '*': node.additionalProperties }).filter(([, inner]) => inner);
  return [
    ...[node.enum ?? node.const ?? []].flat().map((choice) => `${path} = ${choice}`),
    ...[node.anyOf, node.oneOf, node.allOf].flat().flatMap((inner) => keysOf(inner, path, seen)),
    ...members.flatMap(([key, inner]) => [`${path}/${key}`, ...keysOf(inner, `${path}/${key}`, seen)]),
  ];
}

atLeast('package.json', () => {
  const { name, type, bin, exports } = manifest;
  return leaves({ name, type, bin, exports });
});

atLeast('exports', () => Object.entries(library).map(([name, value]) => `${name}: ${typeof value}`));

atLeast('keys of the JSON Schema', () => [...new Set(keysOf(schema, ''))]);

for (const code of CODES) same(`error ${code}`, () => ofFailure(new library.AttacheError(code, 'Why.')));

same('an AttacheError is an Error', () => {
  const error = new library.AttacheError('internal', 'Why.', { cause: 'This.' });
  return { isError: error instanceof Error, name: error.name, message: error.message, cause: error.cause };
});

test('a strict consumer compiles', () => {
  const project = folderWith({ 'package.json': '{ "type": "module" }' });
  cpSync(join(import.meta.dirname, 'consumer'), project, { recursive: true });
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(PACKAGE, join(project, 'node_modules/attache-relations'));
  for (const name of ['fastify', '@types']) {
    symlinkSync(join(PACKAGE, 'node_modules', name), join(project, 'node_modules', name));
  }
  const program = ts.createProgram(ts.sys.readDirectory(project, ['.ts'], ['node_modules']), {
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2023.d.ts'],
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [join(project, 'node_modules/@types')],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    skipLibCheck: false,
    noEmit: true,
  });
  expect(program.getRootFileNames()).not.toEqual([]);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), ts.createCompilerHost({}))).toBe('');
});
