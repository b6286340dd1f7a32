import type { Verdict } from './harness/bench.js';
import { print, table } from './harness/report.js';
import type { Options } from './options.js';

export function describeMethod({ rounds, seconds, warmUp, connections }: Options): string {
  return `- Each contender is a fresh process with a pool of 10. All must return the same records before any is timed.
- After ${warmUp} s of warm-up they take turns: ${rounds} × ${seconds} s each, over ${connections} keep-alive connections.
- Requests/s is the median round. p99 and CPU ms (the server's own, for one request) cover all rounds. Peak MB is the
  most that the process has had resident.
- Every request reads its rows; a page is the same page each time. The load generator runs on the same cores.
- Attaché and the peers write one buffered JSON log line for each request, to the null device. The floors log nothing.
  Only Attaché also keeps metrics, enforces limits and a deadline, and makes a cursor for the next page.
- Stripe is a stand-in on the loopback interface.`;
}

export function summarise(verdicts: readonly Verdict[]): void {
  if (verdicts.length === 0) return;
  const rows = verdicts.map(({ work, target, measured, holds }) => [work, target, measured, holds ? 'yes' : '**no**']);
  print('## Targets', table(['Work', 'Target', 'Measured', 'Holds'], rows));
}
