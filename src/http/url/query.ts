import { AttacheError, quoted, unknownName } from '../../model/errors.js';
import type { Limits } from '../../model/limits.js';
import { ensure } from '../../model/memo.js';
import type { ReadQuery } from '../../model/service.js';
import { addCondition, type FilterTree, finishFilter } from './filter.js';
import { badParameter, decodePairs } from './parts.js';

/** What the URL says of the root records, or of one include. */
interface QueryNode {
  readonly includes: Map<string, QueryNode>;
  readonly filter: FilterTree;
  readonly values: Map<string, unknown>;
}

type Parser = (text: string, parameter: string) => unknown;

function names(text: string): string[] {
  return text
    .split(',')
    .map((name) => name.trim())
    .filter((name) => name !== '');
}

function wholeNumber(text: string, parameter: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw badParameter(parameter, `takes a whole number of up to 15 digits, not ${quoted(text)}.`);
}

function flag(text: string, parameter: string): boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  throw badParameter(parameter, `takes true or false, not ${quoted(text)}.`);
}

const PARSERS = new Map<string, Parser>([
  ['fields', names],
  ['sort', names],
  ['count', names],
  ['limit', wholeNumber],
  ['after', (text) => text || null],
  ['offset', wholeNumber],
  ['total', flag],
  ['strict', flag],
  ['explain', flag],
]);
const ON_ROOT = ['include', 'filter', ...PARSERS.keys()];
const ON_INCLUDE = ['fields', 'filter', 'sort', 'limit', 'count'];

function createNode(): QueryNode {
  return { includes: new Map(), filter: new Map(), values: new Map() };
}

function addInclude(root: QueryNode, path: string, depth: number): void {
  const relations = path.split('.', depth + 1);
  if (relations.includes('')) throw badParameter('include', `has an empty name in ${quoted(path)}.`);
  if (relations.length > depth) {
    throw new AttacheError('limit_exceeded', `The include ${quoted(path)} is deeper than ${depth} (limits.depth).`);
  }
  let node = root;
  for (const relation of relations) node = ensure(node.includes, relation, createNode);
}

function nodeAt(root: QueryNode, path: readonly string[], parameter: string): QueryNode {
  const node = path.reduce<QueryNode | undefined>((outer, relation) => outer?.includes.get(relation), root);
  if (node) return node;
  throw badParameter(parameter, `acts on a path that is not included. Add ${quoted(path.join('.'))} to include.`);
}

function addParameter(root: QueryNode, parameter: string, text: string): void {
  const [head = ''] = parameter.split('[', 1);
  const brackets = parameter.slice(head.length);
  const path = head.split('.');
  const name = path.pop() as string;
  const known = path.length > 0 ? ON_INCLUDE : ON_ROOT;
  if (!known.includes(name)) {
    if (ON_ROOT.includes(name))
      throw badParameter(parameter, `cannot follow a path: ${name} acts on the whole request.`);
    const place = path.length > 0 ? quoted(parameter) : 'The URL';
    throw new AttacheError('unknown_name', `${place} has an ${unknownName('parameter', name, known)}`);
  }
  const { filter, values } = nodeAt(root, path, parameter);
  if (name === 'filter') {
    addCondition(filter, parameter, brackets, text);
    return;
  }
  const parse = PARSERS.get(name);
  if (!parse || brackets !== '') throw badParameter(parameter, `takes no brackets. Write ${name}=… instead.`);
  const value = parse(text, parameter);
  const earlier = values.get(name);
  if (Array.isArray(value)) {
    // Generated clients send a list by repeating its parameter.
    if (value.length > 0) values.set(name, Array.isArray(earlier) ? [...earlier, ...value] : value);
  } else if (values.has(name)) throw badParameter(parameter, 'is repeated. Give it once.');
  else values.set(name, value);
}

function finish({ includes, filter, values }: QueryNode): ReadQuery {
  const query = Object.fromEntries(values);
  if (filter.size > 0) query.filter = finishFilter(filter);
  if (includes.size > 0) {
    const entries = [...includes].map(([relation, inner]) => [relation, finish(inner)]);
    query.include = Object.setPrototypeOf(Object.fromEntries(entries), null);
  }
  return query;
}

/** Parses a query string. Whether its names and values make sense is for the engine to say. */
export function parseQuery(queryString: string, limits: Pick<Limits, 'depth'>): ReadQuery {
  const pairs = decodePairs(queryString);
  const root = createNode();
  for (const [parameter, text] of pairs) {
    if (parameter === 'include') for (const path of names(text)) addInclude(root, path, limits.depth);
  }
  for (const [parameter, text] of pairs) {
    if (parameter !== 'include') addParameter(root, parameter, text);
  }
  return finish(root);
}
