import { quoted, unknownName } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';
import { ensure } from '../../model/memo.js';
import { isObject } from '../../model/record.js';
import type { Selection } from '../../model/service.js';
import { parseNames } from '../../query/parse/parse-sort.js';
import type { Parser } from '../../query/parse/parser.js';
import { pathTo } from '../request.js';

export const SELECTION_KEYS = ['include', 'fields', 'filter', 'sort', 'limit', 'count'];

/** A selection with all the spellings of `include` made into one tree. */
export interface SelectionTree extends Omit<Selection, 'include'> {
  readonly path: string;
  readonly includes: Map<string, SelectionTree>;
}

export function requireKeys(given: unknown, allowed: readonly string[], path: string, parser: Parser): void {
  if (!isObject(given)) throw parser.mistake(path || 'query', `expected an object, found ${quoted(given)}.`);
  const unknown = Object.keys(given).find((key) => given[key] !== undefined && !allowed.includes(key));
  if (unknown === undefined) return;
  throw parser.mistake(pathTo(path, unknown), unknownName('parameter here', unknown, allowed), 'unknown_name');
}

export function wholeNumber(given: unknown, at: string, parser: Parser): number | undefined {
  if (given === undefined || (Number.isSafeInteger(given) && (given as number) >= 0))
    return given as number | undefined;
  throw parser.mistake(at, `expected a whole number, 0 or more, found ${quoted(given)}.`);
}

export function selectionTreeOf(root: Selection, limits: Limits, parser: Parser): SelectionTree {
  let includes = 0;

  function child(parent: SelectionTree, name: string): SelectionTree {
    return ensure(parent.includes, name, () => {
      const path = pathTo(parent.path, name);
      const tooMuch = (problem: string): Error => parser.mistake('include', problem, 'limit_exceeded');
      includes++;
      if (includes > limits.includes)
        throw tooMuch(`more than ${limits.includes} relations (limits.includes). Include fewer.`);
      if (path.split('.').length > limits.depth)
        throw tooMuch(`${quoted(path)} is deeper than ${limits.depth} (limits.depth). Nest fewer.`);
      return { path, includes: new Map() };
    });
  }

  function add(tree: SelectionTree, { include = [], ...own }: Selection): void {
    Object.assign(tree, own);
    const entries = isObject(include)
      ? Object.entries(include)
      : parseNames(include, pathTo(tree.path, 'include'), parser).map((name) => [name, true] as const);
    for (const [path, selection] of entries) {
      if (selection === false || selection === undefined) continue;
      const inner = path.split('.').reduce(child, tree);
      if (selection === true) continue;
      requireKeys(selection, SELECTION_KEYS, inner.path, parser);
      add(inner, selection as Selection);
    }
  }

  const tree: SelectionTree = { path: '', includes: new Map() };
  add(tree, root);
  return tree;
}
