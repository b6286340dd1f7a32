import type { z } from 'zod';
import { AttacheError, configError, quoted, unknownName } from '../model/errors.js';
import { isObject } from '../model/record.js';
import { ALL_KINDS } from '../sources/kinds.js';
import { isBlank } from './values.js';

export type KeyPath = readonly PropertyKey[];

export interface Mistake {
  readonly path: KeyPath;
  readonly problem: string;
}

export function keyOf(path: KeyPath): string {
  const key = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('');
  return key.slice(1) || 'configuration';
}

export function mistakesError(mistakes: readonly Mistake[]): AttacheError {
  const errors = mistakes.map(({ path, problem }) => configError(keyOf(path), problem));
  if (errors.length === 1) return errors[0] as AttacheError;
  const lines = errors.map((error) => `\n  ${error.message}`).join('');
  return new AttacheError('invalid_configuration', `The configuration has ${errors.length} mistakes:${lines}`);
}

type Issue = z.core.$ZodIssue;

const TYPES: Readonly<Record<string, string>> = { string: 'text', object: 'a map', record: 'a map', array: 'a list' };
const SECRET_LOOK = /:\/\/.*[@?]|\b([sr]k|whsec)_/;

/** Words for the issues that a schema has none of its own for. */
export const wording: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'invalid_type') return `expected ${TYPES[issue.expected] ?? `a ${issue.expected}`}`;
  if (issue.code === 'too_small') return issue.origin === 'array' ? 'expected at least one item' : 'expected a value';
  if (issue.code !== 'unrecognized_keys') return undefined;
  const known = Object.keys((issue.inst as z.ZodObject).shape).filter((key) => key !== '$schema');
  return issue.keys.map((key) => unknownName('key', key, known)).join('\n');
};

function valueAt(root: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);
}

/** Anything that belongs to a kind of source may hold a secret, unless the kind lists it as `quotable`. */
function mayHoldSecret(path: KeyPath): boolean {
  if (path.length === 0 || path[0] === 'redis' || path[0] === 'auth') return true;
  const inResource = path[0] === 'resources';
  const [key = '', ...nested] = path.slice(inResource ? 2 : 0).map(String);
  const kind = ALL_KINDS.find((each) => key in (inResource ? { ...each.keys, ...each.options } : { ...each.topLevel }));
  // The same key may be harmless on a resource and hold credentials at the top level, as `stripe` does.
  const keys = inResource ? [key, nested.at(-1)] : [nested.at(-1)];
  return kind !== undefined && !kind.quotable?.some((each) => keys.includes(each));
}

function describe(value: unknown, path: KeyPath): string {
  if (isBlank(value)) return 'nothing';
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list';
  if (isObject(value)) return Object.keys(value).length === 0 ? 'an empty map' : 'a map';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'boolean' || /^\$\{\w+(:-)?\}$/.test(String(value))) return quoted(value);
  if (!mayHoldSecret(path) && !SECRET_LOOK.test(String(value))) return quoted(value);
  if (typeof value !== 'string') return 'a number (put it in quotes to make it text)';
  return /^[a-z\d+]+:\/\//i.exec(value)?.[0].concat('…') ?? 'other text';
}

/** Of a union's alternatives, the one that the value was evidently meant to be. */
function intended(alternatives: readonly (readonly Issue[])[]): readonly Issue[] | undefined {
  const ofAnotherType = (issue: Issue): boolean =>
    issue.path.length === 0 &&
    (['invalid_type', 'invalid_value'].includes(issue.code) || issue.message === 'Invalid input');
  const near = alternatives.filter((issues) => !issues.some(ofAnotherType));
  return near.length === 1 && near[0]?.every((issue) => !issue.message.startsWith('Invalid')) ? near[0] : undefined;
}

/** `written` is the configuration before its variables were expanded, so no variable's value is ever shown. */
export function schemaMistakes(issues: readonly Issue[], written: unknown, base: KeyPath = []): Mistake[] {
  return issues.flatMap((issue): Mistake[] => {
    const path = [...base, ...issue.path];
    if (issue.code === 'unrecognized_keys') {
      return issue.message.split('\n').map((problem, index) => ({ path: [...path, issue.keys[index] ?? ''], problem }));
    }
    if (issue.code === 'invalid_key') return [{ path, problem: `${issue.issues[0]?.message} as the key.` }];
    const inner = issue.code === 'invalid_union' && intended(issue.errors);
    if (inner) return schemaMistakes(inner, written, path);

    const value = valueAt(written, path);
    const found = describe(value, path);
    if (issue.code !== 'invalid_value') {
      const empty = issue.code === 'invalid_type' && issue.expected === 'string' && found.startsWith('"${');
      return [{ path, problem: `${issue.message}, but found ${found}${empty ? ', which is empty' : ''}.` }];
    }
    const choices = issue.values.map(String);
    const shown = typeof value === 'string' && found === quoted(value);
    const problem = shown
      ? unknownName('value', value, choices)
      : `expected one of ${choices.join(', ')}, but found ${found}.`;
    return [{ path, problem }];
  });
}
