import type { Row } from '../../model/field.js';
import type { Match, Outcome } from '../../model/match.js';
import type { Resource } from '../../model/resource.js';
import { failed } from './needs.js';

/** What makes two rows the same record: the id, where each fetch makes new rows, and otherwise the row itself. */
export function identity({ source, shape }: Resource, row: Row): unknown {
  if (source.capabilities.stableRows) return row;
  const id = shape.id.map((name) => row[name] ?? null);
  if (id.length === 0 || id.includes(null)) return row;
  return id.length === 1 ? id[0] : JSON.stringify(id);
}

/** One parent's lists, end to end, with each record once. One failure fails them all, since the rest is incomplete. */
export function merged(outcomes: readonly Outcome[], target: Resource): Outcome {
  if (outcomes.length === 1) return outcomes[0] as Outcome;
  const seen = new Set<unknown>();
  const matches: Match[] = [];
  for (const outcome of outcomes) {
    if (failed(outcome)) return outcome;
    for (const match of outcome) {
      if (seen.size < seen.add(identity(target, match.row)).size) matches.push(match);
    }
  }
  return matches;
}

/** The distinct rows in some outcomes. */
export function rowsIn(outcomes: readonly Outcome[]): Row[] {
  const rows = new Set<Row>();
  for (const outcome of new Set(outcomes)) {
    if (!failed(outcome)) for (const { row } of outcome) rows.add(row);
  }
  return [...rows];
}
