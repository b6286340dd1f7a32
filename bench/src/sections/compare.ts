import { buildCustomers } from '../../../dist/demo/stripe/builders.js';
import { type Answer, readWhole, requireRecords, requireSame } from '../harness/answers.js';
import type { Bench, Section } from '../harness/bench.js';
import { figure, print, table, times } from '../harness/report.js';
import { type Figures, type Runner, runRounds } from '../harness/rounds.js';
import { type Env, startServer } from '../harness/servers.js';
import { writeShopsFile } from '../harness/shops-file.js';
import { startStandIn } from '../harness/stand-in.js';
import { ATTACHE, type Contender, type Work } from './works.js';

type Result = Runner & Figures;

async function enter(bench: Bench, work: Work, contender: Contender, env: Env): Promise<Runner & { data: unknown }> {
  const { name, program, paths, records = (data): unknown => data } = contender;
  const server = await startServer(bench, `${work.name}-${name}`, program, env);
  // The first pass fills the caches. The second is what the rounds will be given.
  for (const path of paths) await readWhole(bench, server, path);
  const asks: Answer[] = [];
  for (const path of paths) asks.push(await readWhole(bench, server, path));
  return { name, server, asks, data: asks.map(({ data }) => records(data)) };
}

function report({ verdicts }: Bench, work: Work, results: readonly Result[]): void {
  const ours = results.find(({ name }) => name === ATTACHE)?.perSecond ?? Number.NaN;
  const rows = results.map((result) => [
    result.name,
    figure(result.perSecond),
    `${figure(result.slowest)} to ${figure(result.fastest)}`,
    figure(result.p99Ms, 1),
    figure(result.cpuMs, 2),
    figure(result.peakMb),
    result.name === ATTACHE ? '' : times(ours / result.perSecond),
  ]);
  print(work.note, table(['Contender', 'Requests/s', 'Rounds', 'p99 ms', 'CPU ms', 'Peak MB', 'Attaché is'], rows));

  for (const target of work.targets) {
    const rates = target.of.map((peer) => results.find(({ name }) => name === peer)?.perSecond ?? Number.NaN);
    const ratio = ours / Math.max(...rates);
    if (Number.isNaN(ratio)) continue;
    const peers = target.of.length > 1 ? `the faster of ${target.of.join(' and ')}` : target.of[0];
    verdicts.push({
      work: work.title,
      target: `${target.times}× ${peers}`,
      measured: times(ratio),
      holds: ratio >= target.times,
    });
  }
}

async function run(bench: Bench, work: Work): Promise<void> {
  const standIn = work.needs === 'stripe' ? await startStandIn(bench, { objects: buildCustomers(200) }) : undefined;
  const env = work.needs === 'file' ? { SHOPS_FILE: await writeShopsFile(bench, 1) } : (standIn?.env ?? {});
  const runners = [];
  for (const contender of work.contenders) {
    if (bench.options.contenders?.includes(contender.name) === false) continue;
    runners.push(await enter(bench, work, contender, env));
  }
  requireSame(runners);
  requireRecords(runners[0]?.data, ...work.expect);

  standIn?.calls.splice(0);
  report(bench, work, await runRounds(bench, runners));
  if (standIn?.calls.length) print(`**Not wholly warm:** the rounds made ${standIn.calls.length} calls to Stripe.`);
}

export function compare(work: Work): Section {
  const { name, title, contenders } = work;
  return { name, title, contenders: contenders.map((contender) => contender.name), run: (bench) => run(bench, work) };
}
