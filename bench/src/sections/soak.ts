import { buildCustomer, buildCustomers } from '../../../dist/demo/stripe/builders.js';
import { seededRandom } from '../../../dist/demo/stripe/random.js';
import { DEFAULT_LIMITS } from '../../../dist/model/limits.js';
import type { Bench, Section } from '../harness/bench.js';
import { USERS } from '../harness/database.js';
import { type LoadRequest, runLoad } from '../harness/load.js';
import { figure, print, progress, table, times } from '../harness/report.js';
import { startServer } from '../harness/servers.js';
import { startStandIn } from '../harness/stand-in.js';
import { median, percentile } from '../harness/statistics.js';
import { usageOf } from '../harness/usage.js';
import { NOISE } from './growth.js';
import { ATTACHE } from './works.js';

const SAMPLES = 20;
const MOST_MB = 300;
const TITLE = 'Mixed load with more keys than the cache holds';

const METHOD = `Pages from random places: 40% are 100 users with customers, 30% one user with a customer, and 10% each are users with
posts, events with speakers and events with shops in SQL. No file is loaded. \`stripe.rate\` is raised to 1,000 to fill the
cache early; the other settings are the defaults.`;

/** Random requests, and how many different customers they have asked for. */
function createMix(): { next(): LoadRequest; customers(): number } {
  const random = seededRandom(1);
  const below = (bound: number): number => Math.floor(random() * bound);
  const page = (after: number): string => `limit=100&filter[id][gt]=${after}`;
  const asked = new Uint8Array(USERS);

  function nextPath(): string {
    const kind = below(10);
    if (kind === 0) return `/users?include=posts&${page(below(9900))}`;
    if (kind === 1) return `/events?include=speakers&${page(below(900))}`;
    if (kind === 2) return `/events?include=shops&${page(below(900))}`;
    const count = kind < 6 ? 1 : 100;
    const after = below(USERS - count + 1);
    asked.fill(1, after, after + count);
    return count === 1 ? `/users/${after + 1}?include=stripe` : `/users?include=stripe&${page(after)}`;
  }

  return {
    // Sizes vary here, so `strict` is what turns a missing record into a failure.
    next: () => ({ path: `${nextPath()}&strict=true`, leastBytes: 0 }),
    customers: () => asked.reduce((sum, mark) => sum + mark, 0),
  };
}

async function run(bench: Bench): Promise<void> {
  const { connections, soakSeconds } = bench.options;
  const standIn = await startStandIn(bench, { objects: buildCustomers(USERS), logCalls: false });
  const { port, pid } = await startServer(bench, 'soak', { config: 'soak' }, standIn.env);
  const { next, customers } = createMix();
  const seconds = soakSeconds / SAMPLES;
  const rows = [];
  const resident = [];
  let failures: string[] = [];
  for (let sample = 1; sample <= SAMPLES; sample++) {
    const result = await runLoad({ port, connections, seconds, signal: bench.interrupted, next });
    const { residentMb } = usageOf(pid);
    progress(`soak: ${figure(residentMb)} MB`);
    resident.push(residentMb);
    failures = failures.concat(result.failures);
    const p99 = percentile(result.latencies, 0.99);
    rows.push([sample * seconds, residentMb, result.perSecond, p99, customers()].map((value) => figure(value)));
  }
  print(METHOD, table(['Seconds', 'Resident MB', 'Requests/s', 'p99 ms', 'Customers so far'], rows));
  if (failures.length > 0) throw new Error(`${failures.length} requests failed: ${failures[0]}.`);

  const textMb = (customers() * JSON.stringify(buildCustomer(0)).length) / 1e6;
  const cacheMb = DEFAULT_LIMITS.cacheBytes / 1e6;
  print(`As text alone those customers take ${figure(textMb)} MB, and the cache holds ${figure(cacheMb)} MB.`);
  if (textMb <= cacheMb) return print('**No verdict:** the run was too short to be sure of overflowing the cache.');
  const { peakMb } = usageOf(pid);
  if (Number.isNaN(peakMb)) return;
  const quarter = SAMPLES / 4;
  const drift = median(resident.slice(-quarter)) / median(resident.slice(-2 * quarter, -quarter));
  const work = `${TITLE}, ${soakSeconds} s`;
  const level = `the last quarter's memory within ${NOISE * 100}% of the third's, or less`;
  bench.verdicts.push(
    { work, target: `peak memory under ${MOST_MB} MB`, measured: `${figure(peakMb)} MB`, holds: peakMb < MOST_MB },
    { work, target: level, measured: times(drift), holds: drift <= 1 + NOISE },
  );
}

export const soak: Section = { name: 'soak', title: TITLE, contenders: [ATTACHE], run };
