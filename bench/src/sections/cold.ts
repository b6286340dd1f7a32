import { buildCustomers, stripeId } from '../../../dist/demo/stripe/builders.js';
import { seededRandom } from '../../../dist/demo/stripe/random.js';
import { read, requireRecords, requireSame } from '../harness/answers.js';
import type { Bench, Section } from '../harness/bench.js';
import { figure, print, progress, table } from '../harness/report.js';
import { type Program, startServer } from '../harness/servers.js';
import { startStandIn } from '../harness/stand-in.js';
import { ATTACHE } from './works.js';

interface Layout {
  readonly title: string;
  readonly table: string;
  readonly account: number;
  /** The wanted customers lie among this many, in the middle of the account. */
  readonly span: number;
  readonly deleted: number;
}

interface Contender {
  readonly name: string;
  readonly program: Program;
  readonly path: string;
  /** Its layouts run at the same time, since each is up to a minute of waiting for one call after another. */
  readonly together?: boolean;
}

interface Trial {
  readonly name: string;
  readonly layout: Layout;
  readonly data: unknown;
  readonly cell: string;
  readonly remark?: string;
}

const LAYOUTS: readonly Layout[] = [
  { title: 'Among 150 neighbours, account of 50,000', account: 50_000, span: 150, deleted: 0 },
  { title: 'Among 150 neighbours, 3 of the 100 deleted', account: 50_000, span: 150, deleted: 3 },
  { title: 'Among 1,000 neighbours, account of 50,000', account: 50_000, span: 1000, deleted: 0 },
  { title: 'Anywhere in an account of 2,000', account: 2000, span: 2000, deleted: 0 },
  { title: 'Anywhere in an account of 50,000', account: 50_000, span: 50_000, deleted: 0 },
].map((layout, index) => ({ ...layout, table: `cold_users_${index + 1}` }));

const CONTENDERS: readonly Contender[] = [
  { name: ATTACHE, program: { config: 'stripe' }, path: '/users?include=stripe&limit=100' },
  { name: 'retrieve-each', program: { peer: 'hand-written', args: ['retrieve-each'] }, path: '/users?limit=100' },
  { name: 'list-from-top', program: { peer: 'hand-written' }, path: '/users?limit=100', together: true },
];

const MOST_REQUESTS = 5;

const METHOD = `One request to a fresh process with an empty cache, against a stand-in of its own that allows 25 calls a second and
answers in 100 ms. Neighbours lie in the middle of the account, the average place for listing from the top. Attaché keeps
its defaults: 20 calls a second, and 250 calls and 10 s for a request. retrieve-each sends 25 calls every 1.1 s, and
neither peer has a deadline. Only the trials of list-from-top run at the same time.`;

/** Distinct numbers below `below`, in the order drawn. */
function draw(count: number, below: number): number[] {
  const random = seededRandom(below);
  const drawn = new Set<number>();
  while (drawn.size < count) drawn.add(Math.floor(random() * below));
  return [...drawn];
}

function wantedIds({ account, span }: Layout): string[] {
  const serials = draw(100, span).sort((a, b) => a - b);
  return serials.map((serial) => stripeId('cus', (account - span) / 2 + serial));
}

async function createUsers({ database: { client } }: Bench, layout: Layout): Promise<void> {
  await client.query(`DROP TABLE IF EXISTS ${layout.table}; CREATE TABLE ${layout.table} (LIKE users INCLUDING ALL)`);
  await client.query(`INSERT INTO ${layout.table} SELECT * FROM users WHERE stripe_id = ANY($1)`, [wantedIds(layout)]);
}

async function prepare(bench: Bench, layout: Layout, contender: Contender): Promise<() => Promise<Trial>> {
  const { name, program, path } = contender;
  const standIn = await startStandIn(bench, {
    objects: buildCustomers(layout.account),
    latency: 100,
    rateLimits: true,
  });
  const ids = wantedIds(layout);
  for (const place of draw(layout.deleted, ids.length)) standIn.remove(ids[place] as string);
  const env = { ...standIn.env, USERS_TABLE: layout.table };
  const server = await startServer(bench, `${layout.table}-${name}`, program, env);

  return async () => {
    const started = performance.now();
    let answer = await read(bench, server, path);
    const stopped = answer.errors?.map(({ code, message }) => `\`${code}\` (${message})`).join(', ');
    let requests = 1;
    for (; answer.errors && requests < MOST_REQUESTS; requests++) answer = await read(bench, server, path);
    const seconds = (performance.now() - started) / 1000;
    const refused = standIn.calls.filter(({ status }) => status === 429).length;
    const calls = `${standIn.calls.length} calls${refused > 0 ? ` (${refused} refused)` : ''}`;
    if (answer.errors) throw new Error(`${layout.title}: ${name} was still stopped after ${calls}, by ${stopped}.`);
    const remark = stopped && `**${layout.title}:** ${name} was stopped by ${stopped}, and took ${requests} requests.`;
    return { name, layout, data: answer.data, cell: `${calls}, ${figure(seconds, 2)} s`, remark };
  };
}

async function run(bench: Bench): Promise<void> {
  const contenders = CONTENDERS.filter(({ name }) => bench.options.contenders?.includes(name) ?? true);
  for (const layout of LAYOUTS) await createUsers(bench, layout);
  const trials: Trial[] = [];
  for (const contender of contenders) {
    progress(`cold: ${contender.name}`);
    for (const layouts of contender.together ? [LAYOUTS] : LAYOUTS.map((layout) => [layout])) {
      const ready = [];
      for (const layout of layouts) ready.push(await prepare(bench, layout, contender));
      trials.push(...(await Promise.all(ready.map((trial) => trial()))));
      await bench.running.run();
    }
  }

  const rows = LAYOUTS.map((layout) => {
    const row = trials.filter((trial) => trial.layout === layout);
    requireSame(row);
    requireRecords(row[0]?.data, 'stripe', 100 - layout.deleted);
    return [layout.title, ...row.map(({ cell }) => cell)];
  });
  const remarks = trials.flatMap(({ remark }) => remark ?? []);
  print(METHOD, table(['The 100 customers', ...contenders.map(({ name }) => name)], rows));
  print(...(remarks.length > 0 ? remarks : ['No limit stopped a request: each was answered in full.']));
}

export const cold: Section = {
  name: 'cold',
  title: '100 users with cold Stripe customers',
  contenders: CONTENDERS.map(({ name }) => name),
  run,
};
