import type { Options } from '../options.js';
import type { Bench } from './bench.js';
import { type LoadRequest, type LoadResult, runLoad } from './load.js';
import type { Server } from './servers.js';
import { median, percentile } from './statistics.js';
import { usageOf } from './usage.js';

export interface Runner {
  readonly name: string;
  readonly server: Server;
  /** Asked in turn. */
  readonly asks: readonly LoadRequest[];
}

export interface Figures {
  /** The median round. */
  readonly perSecond: number;
  readonly slowest: number;
  readonly fastest: number;
  /** Latencies and CPU time are over the requests of all rounds. */
  readonly medianMs: number;
  readonly p99Ms: number;
  readonly cpuMs: number;
  readonly peakMb: number;
}

type Pace = Pick<Options, 'rounds' | 'seconds' | 'warmUp' | 'connections'>;

interface Round extends LoadResult {
  readonly cpuMs: number;
}

function figuresOf(rounds: readonly Round[], { pid }: Server): Figures {
  const rates = rounds.map(({ perSecond }) => perSecond);
  const latencies = rounds.flatMap((round) => round.latencies);
  return {
    perSecond: median(rates),
    slowest: Math.min(...rates),
    fastest: Math.max(...rates),
    medianMs: median(latencies),
    p99Ms: percentile(latencies, 0.99),
    cpuMs: rounds.reduce((sum, { cpuMs }) => sum + cpuMs, 0) / latencies.length,
    peakMb: usageOf(pid).peakMb,
  };
}

/** Warms each runner up, then loads one at a time. Each round starts with another, so that drift favours none. */
export async function runRounds<R extends Runner>(
  bench: Bench,
  runners: readonly R[],
  changes: Partial<Pace> = {},
): Promise<(R & Figures)[]> {
  const { rounds, seconds, warmUp, connections } = { ...bench.options, ...changes };

  async function runRound({ name, server, asks }: Runner, length: number): Promise<Round> {
    let turn = 0;
    const next = (): LoadRequest => asks[turn++ % asks.length] as LoadRequest;
    const before = usageOf(server.pid).cpuMs;
    const result = await runLoad({ port: server.port, connections, seconds: length, signal: bench.interrupted, next });
    const { failures } = result;
    if (failures.length > 0) throw new Error(`${name} failed ${failures.length} requests under load: ${failures[0]}.`);
    return { ...result, cpuMs: usageOf(server.pid).cpuMs - before };
  }

  const entries = runners.map((runner) => ({ runner, results: [] as Round[] }));
  for (const runner of runners) await runRound(runner, warmUp);
  for (let round = 0; round < rounds; round++) {
    const first = round % entries.length;
    for (const { runner, results } of [...entries.slice(first), ...entries.slice(0, first)]) {
      results.push(await runRound(runner, seconds));
    }
  }
  return entries.map(({ runner, results }) => ({ ...runner, ...figuresOf(results, runner.server) }));
}
