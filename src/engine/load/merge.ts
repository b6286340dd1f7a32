import type { Resource } from '../../model/catalog.js';
import { failed } from '../../model/errors.js';
import { ensure } from '../../model/memo.js';
import type { Match, Matches, Row } from '../../model/record.js';

/** What makes two rows the same record: the id, where each fetch makes new rows, and otherwise the row itself. */
export function identity({ source, shape }: Resource, row: Row): unknown {
  if (source.capabilities.stableRows) return row;
  const id = shape.id.map((name) => row[name] ?? null);
  if (id.length === 0 || id.includes(null)) return row;
  return id.length === 1 ? id[0] : JSON.stringify(id);
}

/** Adds a record to those seen, and says whether it was new to them. */
function isFirst(seen: Set<unknown>, target: Resource, { row }: Match): boolean {
  const id = identity(target, row);
  if (seen.has(id)) return false;
  seen.add(id);
  return true;
}

/** One parent's lists, end to end, with each record once. One failure fails them all, since the rest is incomplete. */
export function merged(lists: readonly Matches[], target: Resource): Matches {
  if (lists.length === 1) return lists[0] as Matches;
  const seen = new Set<unknown>();
  const matches: Match[] = [];
  for (const list of lists) {
    if (failed(list)) return list;
    for (const match of list) if (isFirst(seen, target, match)) matches.push(match);
  }
  return matches;
}

/** One parent's lists, each of its own target, without the records that an earlier list has. */
export function withoutRepeats(lists: readonly Matches[], targets: readonly Resource[]): Matches[] {
  const seenOf = new Map<Resource, Set<unknown>>();
  return lists.map((list, index) => {
    const target = targets[index] as Resource;
    const seen = ensure(seenOf, target, () => new Set());
    return failed(list) ? list : list.filter((match) => isFirst(seen, target, match));
  });
}
