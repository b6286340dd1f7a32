import { isAlias, isScalar, parseDocument, visit, type YAMLError } from 'yaml';
import { exactInteger } from '../query/json.js';
import { fileError, lineAt } from '../text/file-error.js';

const VARIABLE_IN_BRACKETS = /[[{,](?:[^"'[{,]*:)?[^"'[{,]*\$\{/;

function explain(fault: YAMLError, line: string): string {
  if (VARIABLE_IN_BRACKETS.test(line)) return `inside [ ] or { }, a variable needs quotes: "\${NAME}"`;
  if (/^\s*\u00a0|[:-]\u00a0/.test(line)) return 'replace the no-break space with an ordinary one';
  if (fault.code === 'MULTIPLE_DOCS') return 'a second document starts here';
  if (fault.code === 'TAG_RESOLVE_FAILED') return 'a value that starts with ! needs quotes';
  // After a colon the parser quotes the source, which may hold a secret.
  return fault.message.replace(/(?<=\w): .*/s, '');
}

/** YAML 1.2, in which dates stay text. So do integers that a number would change: long ones, and `007`. */
export function parseYaml(text: string, path: string): unknown {
  const options = { schema: 'core', resolveKnownTags: false, merge: true, intAsBigInt: true, prettyErrors: false };
  const document = parseDocument(text, options);
  const fail = (offset: number, problem: string): never => {
    throw fileError(path, lineAt(text, offset), `not valid YAML: ${problem}.`);
  };
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) fail(fault.pos[0], explain(fault, text.split('\n')[lineAt(text, fault.pos[0]) - 1] ?? ''));

  visit(document, (_, node, holders) => {
    if (isScalar(node) && typeof node.value === 'bigint') {
      node.value = /^0\d/.test(node.source ?? '') ? node.source : exactInteger(node.value);
    }
    if (!isAlias(node)) return;
    const target = node.resolve(document);
    if (!target) fail(node.range?.[0] ?? 0, 'a value that starts with * needs quotes, or an anchor above it');
    else if (holders.includes(target)) fail(node.range?.[0] ?? 0, 'this alias is inside what it stands for');
  });
  try {
    return document.toJS({ maxAliasCount: 10_000 });
  } catch (error) {
    throw fileError(path, undefined, `not valid YAML: ${(error as Error).message}.`);
  }
}
