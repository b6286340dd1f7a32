import { AttacheError } from '../../model/errors.js';
import { type JsonBytes, snippet, writeJson } from '../../model/json-bytes.js';
import type { Reply } from '../../model/service.js';
import type { ReadPlan } from '../plan/plan-read.js';
import type { Step } from '../request.js';
import { reportFailures } from './failures.js';
import type { Hydration } from './hydrate.js';

/** Empty unless the answer is a page. */
interface Paging {
  readonly next?: string | null;
  readonly total?: number;
}

const START = snippet('{"data":');

function explained({ path, resource, keys, tally, milliseconds }: Step): object {
  const { source, name } = resource;
  const { cacheHits, statements, calls } = tally;
  const cost = source.capabilities.metered ? { calls } : { statements };
  return {
    path,
    resource: name,
    source: source.kind,
    keys,
    cacheHits,
    ...cost,
    ms: Math.round(milliseconds * 100) / 100,
  };
}

export function envelope(
  writeData: (out: JsonBytes) => void,
  { next, total }: Paging,
  plan: ReadPlan,
  { request, failures }: Hydration,
): Reply {
  const { steps, stalePaths, logger, allowance } = request;
  if (allowance.deadline.reason?.code === 'overloaded') throw allowance.deadline.reason;
  const errors = failures.size > 0 ? reportFailures(failures, logger) : [];
  const [first] = errors;
  if (first && plan.strict)
    throw new AttacheError('include_failed', `The include "${first.path}" failed: ${first.message}`);
  const meta = {
    next,
    total,
    stale: stalePaths.size > 0 ? [...stalePaths].sort() : undefined,
    plan: plan.explain ? steps.map(explained) : undefined,
  };
  const timings = new Map<string, number>();
  for (const { resource, milliseconds } of steps) {
    timings.set(resource.source.kind, (timings.get(resource.source.kind) ?? 0) + milliseconds);
  }
  const json = writeJson((out) => {
    out.append(START);
    writeData(out);
    out.text(`,"meta":${JSON.stringify(meta)}${first ? `,"errors":${JSON.stringify(errors)}` : ''}}`);
  });
  return { json, timings };
}
