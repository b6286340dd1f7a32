import { AttacheError } from '../../model/errors.js';
import type { Match, Outcome } from '../../model/match.js';
import type { Traversal } from '../../model/relation.js';
import type { Visibility } from '../../model/visibility.js';

/** What is wanted of a traversal's records. A count comes as one record, `{ count }`, or as none. */
export interface Needs {
  readonly mode: 'records' | 'count';
  readonly fields: readonly string[];
  /** What is shown besides. The engine does not read it. */
  readonly shown?: Visibility;
  /** Whether a database is to add what it computed in order to sort, for a cursor. */
  readonly sortValues?: boolean;
}

export const COUNT: Needs = { mode: 'count', fields: [] };
export const NONE: readonly Match[] = [];

/** The id always comes along, since it is what tells one record from another. */
export function needing(traversal: Traversal, fields: Iterable<string> = [], sortValues = false): Needs {
  return { mode: 'records', fields: [...new Set([...traversal.target.shape.id, ...fields])], sortValues };
}

export function failed(outcome: unknown): outcome is AttacheError {
  return outcome instanceof AttacheError;
}

export function orThrow(outcome: Outcome): readonly Match[] {
  if (failed(outcome)) throw outcome;
  return outcome;
}

export function asCount(count: number): readonly Match[] {
  return [{ row: { count } }];
}

export function countIn(matches: readonly Match[]): number {
  return Number(matches[0]?.row.count ?? 0);
}
