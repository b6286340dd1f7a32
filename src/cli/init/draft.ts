import type { Table } from '../../sources/sql/driver.js';
import type { Words } from './words.js';

export type YamlValue = string | boolean | readonly string[] | { readonly [key: string]: YamlValue };

/** What `init` knows of a table or a view that is to become a resource. */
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
  /** Possible names, the best first. */
  readonly names: readonly Words[];
  readonly definition: { readonly [key: string]: YamlValue };
  /** Why it is guessed, if the schema does not declare it. It is then written commented out. */
  readonly guess?: string;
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
  readonly guess?: string;
}

/** `id` for `[id]`. The configuration splits a bare name at commas and trims it, so `["a, b"]` stays a list. */
export function oneOrList(names: readonly string[]): YamlValue {
  const [only = '', ...more] = names;
  return more.length === 0 && !/[,\s]/.test(only) ? only : names;
}

export function sameSet(a: readonly string[], b: readonly string[]): boolean {
  return a.every((name) => b.includes(name)) && b.every((name) => a.includes(name));
}
