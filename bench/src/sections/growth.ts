import { readWhole, requireRecords } from '../harness/answers.js';
import type { Bench, Section } from '../harness/bench.js';
import { figure, print, progress, table, times } from '../harness/report.js';
import { type Figures, type Runner, runRounds } from '../harness/rounds.js';
import { type Env, startServer } from '../harness/servers.js';
import { writeShopsFile } from '../harness/shops-file.js';
import { ATTACHE, SHOPS_NEARBY } from './works.js';

interface Size {
  readonly config: string;
  readonly path: string;
  readonly include: string;
  readonly records: number;
  env(bench: Bench): Promise<Env>;
}

type Measured = Runner & Figures & { readonly bytes: number };

/** Two measurements of the same thing differ by about this much, so a ratio may pass its bound by as much. */
export const NOISE = 0.1;

const posts = (users: number, each: number, name: string): Size => ({
  config: 'sql',
  path: `/users?include=posts&limit=${users}`,
  include: 'posts',
  records: users * each,
  env: async () => ({ POSTS_TABLE: name }),
});

const shops = (copies: number): Size => ({
  config: 'file',
  path: '/events?include=shops&limit=100',
  include: 'shops',
  records: SHOPS_NEARBY,
  env: async (bench) => ({ SHOPS_FILE: await writeShopsFile(bench, copies) }),
});

const USUAL = posts(100, 10, 'posts');
const DIMENSIONS = [
  { name: 'page', title: 'The page: 100 to 1,000 users', sizes: [USUAL, posts(1000, 10, 'posts')] },
  { name: 'fan-out', title: 'The fan-out: 10 to 100 posts each', sizes: [USUAL, posts(100, 100, 'posts_wide')] },
  { name: 'table', title: 'The table: 100,000 to 1,000,000 posts', sizes: [USUAL, posts(100, 10, 'posts_long')] },
  { name: 'file', title: 'The file: 100,000 to 1,000,000 shops', sizes: [shops(1), shops(10)] },
];

const METHOD = `100 users with 10 posts each, or 100 events with their shops, with one thing made ten times as large. Each size has a
fresh process and one request in flight; the time is the median. A file is held in memory, so there memory and start-up
follow the file, not the answer.`;

async function measure(bench: Bench, dimension: string, sizes: readonly Size[]): Promise<Measured[]> {
  const runners = [];
  for (const [place, { config, path, include, records, env }] of sizes.entries()) {
    const name = `growth-${dimension}-${place === 0 ? 'small' : 'large'}`;
    const server = await startServer(bench, name, { config }, await env(bench));
    const answer = await readWhole(bench, server, path);
    requireRecords(answer.data, include, records);
    runners.push({ name, server, asks: [answer], bytes: answer.leastBytes });
  }
  const results = await runRounds(bench, runners, { connections: 1, seconds: bench.options.seconds / 2 });
  await bench.running.run();
  return results;
}

async function run(bench: Bench): Promise<void> {
  await bench.database.seedGrowth();
  const rows = [];
  for (const { name, title, sizes } of DIMENSIONS) {
    progress(`growth: ${name}`);
    const [small, large] = (await measure(bench, name, sizes)) as [Measured, Measured];
    const change = (value: (size: Measured) => number, digits: number): string =>
      `${figure(value(small), digits)} to ${figure(value(large), digits)}`;
    rows.push([
      title,
      change(({ bytes }) => bytes / 1000, 0),
      change(({ medianMs }) => medianMs, 2),
      change(({ peakMb }) => peakMb, 0),
      change(({ server }) => server.startUpMs / 1000, 1),
    ]);

    const answer = large.bytes / small.bytes;
    const ratios = { time: large.medianMs / small.medianMs, memory: large.peakMb / small.peakMb };
    for (const [what, ratio] of Object.entries(ratios)) {
      if (Number.isNaN(ratio)) continue;
      const target = `${what} within ${NOISE * 100}% of the answer's ${times(answer)}, or less`;
      bench.verdicts.push({ work: title, target, measured: times(ratio), holds: ratio <= answer * (1 + NOISE) });
    }
  }
  print(METHOD, table(['Ten times', 'Answer kB', 'ms', 'Peak MB', 'Start-up s'], rows));
}

export const growth: Section = { name: 'growth', title: 'Growth', contenders: [ATTACHE], run };
