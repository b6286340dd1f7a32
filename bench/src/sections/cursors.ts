import { type Row, readWhole, requireSame } from '../harness/answers.js';
import type { Bench, Section } from '../harness/bench.js';
import { figure, print, progress, table, times } from '../harness/report.js';
import { type Runner, runRounds } from '../harness/rounds.js';
import { type Server, startServer } from '../harness/servers.js';
import { NOISE } from './growth.js';
import { ATTACHE } from './works.js';

const PAGE = 100;
const PLACES = { first: 0, middle: 500_000, last: 1_000_000 - PAGE };

const ORDERS = [
  { title: 'By id', sort: 'id', sql: 'id' },
  { title: 'By a non-null column', sort: 'created_at', sql: 'created_at, id' },
  { title: 'By a nullable column', sort: 'edited_at', sql: 'edited_at, id' },
  { title: 'By a nullable column, descending', sort: '-edited_at', sql: 'edited_at DESC NULLS LAST, id' },
];

const METHOD = `Pages of ${PAGE} among 1,000,000 rows, with one request in flight; the time is the median. Each column has an ascending
index on itself and the id. A tenth of the nullable column is null, so its last page lies among the nulls.`;

/** The page at an offset, asked for by the cursor of the record before it. */
async function pageAt(bench: Bench, server: Server, order: (typeof ORDERS)[0], offset: number): Promise<Runner> {
  const before = Math.min(offset, 1);
  const { rows } = await bench.database.client.query<{ id: number }>(
    `SELECT id FROM posts_long ORDER BY ${order.sql} OFFSET ${offset - before} LIMIT ${PAGE + before}`,
  );
  const listing = `/posts?sort=${order.sort}`;
  let path = `${listing}&limit=${PAGE}`;
  if (before > 0) {
    // A listing of two neighbours gives the cursor between them, where so deep an offset could run out of time.
    const { meta } = await readWhole(bench, server, `${listing}&limit=1&filter[id][in]=${rows[0]?.id},${rows[1]?.id}`);
    path += `&after=${encodeURIComponent(String(meta?.next))}`;
  }
  const answer = await readWhole(bench, server, path);
  const name = `the page at ${offset} by ${order.sort}`;
  requireSame([
    { name, data: (answer.data as Row[]).map(({ id }) => ({ id })) },
    { name: 'PostgreSQL', data: rows.slice(before) },
  ]);
  return { name, server, asks: [answer] };
}

async function run(bench: Bench): Promise<void> {
  const { seconds, warmUp } = bench.options;
  await bench.database.seedGrowth();
  const server = await startServer(bench, 'cursors', { config: 'sql' }, { POSTS_TABLE: 'posts_long' });
  const rows = [];
  for (const order of ORDERS) {
    progress(`cursors: ${order.sort}`);
    const pages = [];
    for (const offset of Object.values(PLACES)) pages.push(await pageAt(bench, server, order, offset));
    const results = await runRounds(bench, pages, { connections: 1, seconds: seconds / 4, warmUp: warmUp / 3 });
    const [first, middle, last] = results.map(({ medianMs }) => medianMs) as [number, number, number];
    rows.push([order.title, ...[first, middle, last].map((ms) => figure(ms, 2))]);
    bench.verdicts.push({
      work: `The last page. ${order.title}`,
      target: `time within ${NOISE * 100}% of the first page's, or less`,
      measured: times(last / first),
      holds: last / first <= 1 + NOISE,
    });
  }
  print(METHOD, table(['Order', 'First page ms', 'Middle ms', 'Last ms'], rows));
}

export const cursors: Section = { name: 'cursors', title: 'Paging by cursor', contenders: [ATTACHE], run };
