import type { Catalog } from '../../model/resource.js';
import { groupsOf } from '../../sources/sql/connections/tables.js';
import { raw } from '../../sources/sql/render/sql.js';
import type { SqlSource } from '../../sources/sql/sql-source.js';
import { ask } from '../sql/ask.js';
import type { Finding } from './finding.js';
import { type IndexPart, indexStatement } from './index-statement.js';
import { indexWants, type Want } from './index-wants.js';

const SHOWN = ['table', 'repeats', 'index', 'place', 'column', 'order', 'size', 'prefix', 'packed', 'null', 'type'];

function serves(index: readonly string[], { equal, fixed, ordered }: Want): boolean {
  const first = ordered[0]?.column;
  const end = index.findIndex((column) => column === first || !(equal.includes(column) || fixed.includes(column)));
  const leading = end < 0 ? index : index.slice(0, end);
  return equal.every((column) => leading.includes(column)) && (first === undefined || index[end] === first);
}

function findsOneRow({ source, equal, fixed }: Want): boolean {
  const isKnown = (column: string): boolean => equal.includes(column) || fixed.includes(column);
  return source.table.uniques.some((columns) => columns.every(isKnown));
}

/** A table lists only indexes that keep rows in order. MySQL's on the start of a value do not, but they find rows. */
async function lookupIndexes({ database, table }: SqlSource, milliseconds: number): Promise<string[][]> {
  if (database.driver.vendor !== 'mysql') return [];
  const rows = await ask(database, raw(`SHOW INDEX FROM ${table.from}`), SHOWN, milliseconds);
  const trees = rows.filter(({ type }) => type === 'BTREE');
  return groupsOf(trees, ({ index }) => index).map((parts) => parts.map(({ column }) => String(column)));
}

const partsOf = ({ equal, ordered }: Want): IndexPart[] => [...equal.map((column) => ({ column })), ...ordered];
const columnsOf = (want: Want): string[] => partsOf(want).map(({ column }) => column);

/** The widest first, since an index also serves those who want only its start. */
function advise(missing: readonly Want[]): Finding[] {
  const [widest] = missing.toSorted((a, b) => partsOf(b).length - partsOf(a).length);
  if (!widest) return [];
  const served = missing.filter((want) => want === widest || serves(columnsOf(widest), want));
  const finding: Finding = {
    verdict: 'advice',
    subject: widest.source.table.from,
    text: `an index on (${columnsOf(widest).join(', ')}) would serve ${[...new Set(served.map(({ user }) => user))].join(', ')}.`,
    statement: indexStatement(widest.source, partsOf(widest)),
  };
  return [finding, ...advise(missing.filter((want) => !served.includes(want)))];
}

/** The fewest indexes that would spare every link and default order a scan. */
export async function* adviseIndexes(catalog: Catalog): AsyncGenerator<Finding> {
  const tableOf = ({ source }: Want): string => JSON.stringify([source.database.settings.url, source.table.from]);
  for (const wants of groupsOf(indexWants(catalog), tableOf)) {
    const [{ source }] = wants;
    const unserved = wants.filter(
      (want) => !findsOneRow(want) && !source.table.indexes.some((index) => serves(index, want)),
    );
    const lookups = unserved.length > 0 ? await lookupIndexes(source, catalog.limits.timeout) : [];
    yield* advise(unserved.filter((want) => want.ordered.length > 0 || !lookups.some((index) => serves(index, want))));
  }
}
