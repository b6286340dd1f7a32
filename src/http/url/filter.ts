import { AttacheError, quoted } from '../../model/errors.js';
import { badParameter } from './parts.js';

/** A filter while it is being parsed: `filter[age][gte]=18` gives age → gte → ['18']. */
export type FilterTree = Map<string, FilterTree | string[]>;

const MOST_KEYS = 64;
const BRACKETS = /^(?:\[[^[\]]+\])+$/;
const INDEX = /^(?:0|[1-9]\d{0,8})$/;

const isJunction = (key: string | undefined): boolean => key === 'or' || key === 'and';

/** Whether the keys end in the operator `in` or `nin`. In `filter[in]` and `filter[or][0][in]` it names a field. */
function takesList(keys: readonly string[]): boolean {
  const last = keys.at(-1);
  return (last === 'in' || last === 'nin') && keys.length > 1 && !isJunction(keys.at(-3));
}

function keysOf(parameter: string, brackets: string): string[] {
  if (!BRACKETS.test(brackets)) {
    throw badParameter(
      parameter,
      'needs a name in each pair of brackets, as in filter[age][gte]=18 or filter[id][in]=1,2.',
    );
  }
  const keys = brackets.slice(1, -1).split('][', MOST_KEYS + 1);
  if (keys.length > MOST_KEYS) {
    throw new AttacheError('limit_exceeded', `The parameter ${quoted(parameter)} nests more than ${MOST_KEYS} keys.`);
  }
  for (const [at, key] of keys.entries()) {
    if (isJunction(key) && !(INDEX.test(keys[at + 1] ?? '') && at + 2 < keys.length)) {
      throw badParameter(
        parameter,
        `needs a branch number and a condition after "${key}", as in filter[${key}][0][name]=Ada.`,
      );
    }
  }
  return keys;
}

/** Adds one `filter[…]=value` to the tree. `parameter` is its whole name, for messages. */
export function addCondition(tree: FilterTree, parameter: string, brackets: string, value: string): void {
  const keys = keysOf(parameter, brackets);
  const conflict = (): AttacheError =>
    badParameter(
      parameter,
      'conflicts with another: a name takes a value or more brackets. Use [eq] beside other operators.',
    );
  let holder = tree;
  for (const key of keys.slice(0, -1)) {
    const inner = holder.get(key) ?? new Map();
    if (Array.isArray(inner)) throw conflict();
    holder.set(key, inner);
    holder = inner;
  }
  const last = keys.at(-1) as string;
  const values = holder.get(last) ?? [];
  if (!Array.isArray(values)) throw conflict();
  if (values.length > 0 && !takesList(keys))
    throw badParameter(parameter, 'is repeated. Use [in] to accept several values.');
  values.push(value);
  holder.set(last, values);
}

export function finishFilter(node: FilterTree | string[], keys: readonly string[] = []): unknown {
  if (Array.isArray(node)) {
    const [first = ''] = node;
    if (!takesList(keys)) return first;
    if (node.length > 1) return node;
    return first === '' ? [] : first.split(',');
  }
  const entries = [...node].map(([key, inner]) => [key, finishFilter(inner, [...keys, key])] as const);
  // Branch numbers only order the branches, so a large one costs nothing.
  if (isJunction(keys.at(-1))) return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, branch]) => branch);
  return Object.setPrototypeOf(Object.fromEntries(entries), null);
}
