import type { Catalog } from '../../model/catalog.js';
import { groupsOf } from '../../sources/sql/connections/tables.js';
import { raw } from '../../sources/sql/render/sql.js';
import type { SqlSource } from '../../sources/sql/sql-source.js';
import type { Finding } from '../check.js';
import { findsOneRow, selectText } from '../sql.js';
import { type Candidate, indexCandidates } from './index-candidates.js';
import { type IndexPart, indexStatement } from './index-statement.js';

/** Our names for the columns of MySQL's `SHOW INDEX`, by position. */
const OUTPUTS = ['table', 'repeats', 'index', 'place', 'column', 'order', 'size', 'prefix', 'packed', 'null', 'type'];

function serves(index: readonly string[], { equal, fixed, ordered }: Candidate): boolean {
  const first = ordered[0]?.column;
  const end = index.findIndex((column) => column === first || !(equal.includes(column) || fixed.includes(column)));
  const leading = end < 0 ? index : index.slice(0, end);
  return equal.every((column) => leading.includes(column)) && (first === undefined || index[end] === first);
}

/** `table.indexes` omits MySQL's prefix indexes, which cannot give an order. They can still find rows by key. */
async function lookupIndexes({ database, table }: SqlSource, milliseconds: number): Promise<string[][]> {
  if (database.driver.vendor !== 'mysql') return [];
  const rows = await selectText(database, raw(`SHOW INDEX FROM ${table.from}`), OUTPUTS, milliseconds);
  const trees = rows.filter(({ type }) => type === 'BTREE');
  return groupsOf(trees, ({ index }) => index).map((parts) => parts.map(({ column }) => String(column)));
}

const partsOf = ({ equal, ordered }: Candidate): IndexPart[] => [...equal.map((column) => ({ column })), ...ordered];
const columnsOf = (candidate: Candidate): string[] => partsOf(candidate).map(({ column }) => column);

/** The widest first, since an index on (a, b) also serves a candidate for (a). */
function advise(missing: readonly Candidate[]): Finding[] {
  const [widest] = missing.toSorted((a, b) => partsOf(b).length - partsOf(a).length);
  if (!widest) return [];
  const served = missing.filter((candidate) => candidate === widest || serves(columnsOf(widest), candidate));
  const users = [...new Set(served.map(({ usedBy }) => usedBy))];
  const finding: Finding = {
    verdict: 'advice',
    subject: widest.source.table.from,
    text: `an index on (${columnsOf(widest).join(', ')}) would serve ${users.join(', ')}.`,
    statement: indexStatement(widest.source, partsOf(widest)),
  };
  return [finding, ...advise(missing.filter((candidate) => !served.includes(candidate)))];
}

/** The fewest indexes that would spare every link and default order a scan. */
export async function* adviseIndexes(catalog: Catalog): AsyncGenerator<Finding> {
  const tableOf = ({ source }: Candidate): string => JSON.stringify([source.database.settings.url, source.table.from]);
  for (const candidates of groupsOf(indexCandidates(catalog), tableOf)) {
    const [{ source }] = candidates;
    const unserved = candidates
      .filter(({ source, equal, fixed }) => !findsOneRow(source.table, [...equal, ...fixed]))
      .filter((candidate) => !source.table.indexes.some((index) => serves(index, candidate)));
    const lookups = unserved.length > 0 ? await lookupIndexes(source, catalog.limits.timeout) : [];
    yield* advise(unserved.filter((each) => each.ordered.length > 0 || !lookups.some((index) => serves(index, each))));
  }
}
