import KDBush from 'kdbush';
import type { Condition, ListMembership, Nearness, Operand, SlotValue } from '../../model/condition.js';
import { ensure, memo } from '../../model/memo.js';
import type { Row } from '../../model/record.js';
import type { Tuple } from '../../model/source.js';
import { conjuncts } from '../../query/conditions.js';
import { listedKeys, ranker } from '../../query/evaluate.js';
import { boxesAround, isPlace } from '../../query/geo.js';
import { operandName } from '../../query/operands.js';
import { readField } from '../../query/read-field.js';

/** The rows that may match a key, in their stored order. */
export type Finder = (tuple: Tuple) => readonly Row[];

// Past this, a batch gets the one shared list of all rows rather than long lists of its own.
const MOST_CANDIDATES = 2_000_000;

const indexesOf = memo((_rows: readonly Row[]) => new Map<string, unknown>());

function indexed<T>(rows: readonly Row[], name: string, build: () => T): T {
  return ensure(indexesOf(rows), name, build) as T;
}

function group(rows: readonly Row[], keysOf: (row: Row) => Iterable<string>): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) for (const key of keysOf(row)) ensure(groups, key, () => []).push(row);
  return groups;
}

function byEquality(rows: readonly Row[], pairs: readonly (readonly [Operand, SlotValue])[]): Finder {
  const held = pairs.map(([operand]) => ranker(operand));
  const given = pairs.map(([, slot]) => ranker(slot));
  const name = `equal ${pairs.map(([operand]) => operandName(operand))}`;
  const groups = indexed(rows, name, () => group(rows, (row) => [held.map((rank) => rank({ row })).join('\0')]));
  return (tuple) => groups.get(given.map((rank) => rank({ row: {}, tuple })).join('\0')) ?? [];
}

function byListing(rows: readonly Row[], listing: ListMembership): Finder {
  const name = `lists ${operandName(listing.operand)} ${listing.value.as.type} ${listing.separator}`;
  const groups = indexed(rows, name, () => group(rows, (row) => new Set(listedKeys(listing, row).map(String))));
  return (tuple) => groups.get(String(tuple[listing.value.slot])) ?? [];
}

function byPlace(rows: readonly Row[], { lat, lng, metres, centre }: Nearness): Finder {
  const { placed, tree } = indexed(rows, `near ${operandName(lat)} ${operandName(lng)}`, () => {
    const placed = rows.filter((row) => isPlace(readField(row, lat), readField(row, lng)));
    const tree = new KDBush(placed.length);
    for (const row of placed) tree.add(readField(row, lng) as number, readField(row, lat) as number);
    return { placed, tree: tree.finish() };
  });
  let candidates = 0;
  return (tuple) => {
    if (candidates > MOST_CANDIDATES) return placed;
    const boxes = boxesAround(tuple[centre.lat.slot] as number, tuple[centre.lng.slot] as number, metres);
    const found = boxes.flatMap((box) => tree.range(...box));
    candidates += found.length;
    return found.sort((a, b) => a - b).map((index) => placed[index] as Row);
  };
}

/** Uses the sharpest index that the condition allows, building it on first use. */
export function finderFor(rows: readonly Row[], condition: Condition): Finder {
  const parts = conjuncts(condition);
  const pairs = parts.flatMap((part) =>
    part.kind === 'compare' && part.comparator === 'eq' && part.value.kind === 'slot'
      ? [[part.operand, part.value] as const]
      : [],
  );
  const nearness = parts.find((part) => part.kind === 'near');
  const listing = parts.find((part) => part.kind === 'lists');
  if (nearness) return byPlace(rows, nearness);
  if (listing) return byListing(rows, listing);
  return pairs.length > 0 ? byEquality(rows, pairs) : () => rows;
}
