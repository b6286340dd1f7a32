import { includeFailed } from '../model/errors.js';
import type { Reply } from '../model/service.js';
import { reportFailures } from './load/failures.js';
import { loadRoot } from './load/root.js';
import { writeEnvelope } from './output/json.js';
import type { ReadPlan } from './plan/plan.js';
import type { RequestState, Step } from './request.js';

function explained({ path, resource, keys, tally, milliseconds }: Step): object {
  const { source, name } = resource;
  const { cacheHits, statements, calls } = tally;
  const cost = source.capabilities.metered ? { calls } : { statements };
  const ms = Math.round(milliseconds * 100) / 100;
  return { path, resource: name, source: source.kind, keys, cacheHits, ...cost, ms };
}

function timingsOf(steps: readonly Step[]): Reply['timings'] {
  const timings = new Map<string, number>();
  for (const { resource, milliseconds } of steps) {
    timings.set(resource.source.kind, (timings.get(resource.source.kind) ?? 0) + milliseconds);
  }
  return timings;
}

/** Loads a tree of records, then writes it. `given` holds the ids that the action takes or, for `load`, the rows. */
export async function execute(plan: ReadPlan, given: readonly unknown[], request: RequestState): Promise<Reply> {
  const root = await loadRoot(plan, given, request);

  const { steps, stalePaths, failures, runtime, allowance } = request;
  if (allowance.deadline.reason?.code === 'overloaded') throw allowance.deadline.reason;
  const errors = failures.size > 0 ? reportFailures(failures, runtime.logger) : [];
  const [first] = errors;
  if (first && plan.strict) throw includeFailed(first);
  const meta = {
    next: root.next,
    total: root.total,
    stale: stalePaths.size > 0 ? [...stalePaths].sort() : undefined,
    plan: plan.explain ? steps.map(explained) : undefined,
  };
  return { json: writeEnvelope(root, meta, errors, allowance.limits), timings: timingsOf(steps) };
}
