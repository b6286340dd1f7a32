import type { Table } from '../../sources/sql/driver.js';
import type { Words } from './words.js';

export type Value = string | boolean | readonly string[] | { readonly [key: string]: Value };

/** A table or a view, on its way to being a resource. */
export interface Draft {
  readonly name: string;
  /** What its records are called: its name without the schema. */
  readonly noun: Words;
  readonly tableName: string;
  readonly table: Table;
  readonly id: readonly string[];
  /** Why the id is as it is, where that is not the primary key. */
  readonly idNote?: string;
  /** Without an id that can be trusted it is only suggested, and nothing leads to it. */
  readonly served: boolean;
  /** By column, the start of some of its values, as text. Empty ones are left out. */
  readonly samples: ReadonlyMap<string, readonly string[]>;
}

/** A relation that has yet to be named. */
export interface Proposal {
  readonly owner: Draft;
  /** The best first. */
  readonly names: readonly Words[];
  readonly definition: { readonly [key: string]: Value };
  /** What points to it, if the schema does not declare it. It is then written as a comment. */
  readonly hunch?: string;
}

/** Something noticed that could not be made into a relation. */
export interface Remark {
  readonly owner: Draft;
  readonly remark: string;
}

/** Columns of one table that hold the key of another: a foreign key, or what looks like one. */
export interface Reference {
  readonly from: Draft;
  readonly columns: readonly string[];
  readonly to: Draft;
  readonly references: readonly string[];
  readonly hunch?: string;
}

/** A name that stands alone is split at commas and trimmed, so an odd one stays in a list. */
export function oneOrList(names: readonly string[]): Value {
  const [only = '', ...more] = names;
  return more.length === 0 && !/[,\s]/.test(only) ? only : names;
}

export function sameSet(a: readonly string[], b: readonly string[]): boolean {
  return a.every((name) => b.includes(name)) && b.every((name) => a.includes(name));
}
