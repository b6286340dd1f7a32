import { LRUCache } from 'lru-cache';
import type { Catalog } from '../../model/catalog.js';
import { memo } from '../../model/memo.js';
import type { ReadRequest } from '../../model/service.js';
import { hasCursor } from '../../query/cursor.js';
import type { ReadPlan } from './plan.js';
import { planRead } from './plan-read.js';

const MOST_PLANS = 1000;
// A plan grows with its request, so this bounds the memory that plans hold.
const MOST_CHARACTERS = 1_000_000;
// Deeper than any request that can be planned. It ends the walk through an object that holds itself.
const DEEPEST = 100;

const plansOf = memo(
  (_catalog: Catalog) =>
    new LRUCache<string, ReadPlan>({
      max: MOST_PLANS,
      maxSize: MOST_CHARACTERS,
      sizeCalculation: (_plan, key) => key.length,
    }),
);

function isPlainData(value: object): boolean {
  return [Object.prototype, Array.prototype, null].includes(Object.getPrototypeOf(value));
}

/**
 * Text that is the same only for equal plain data; undefined for anything else, such as a `Date`. JSON would not do:
 * it writes `{ owner: undefined }` as `{}` and `NaN` as `null`, and those filters mean other things.
 */
function keyOf(value: unknown, depth = 0): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol') return undefined;
  if (typeof value !== 'object' || value === null) return String(value);
  if (depth > DEEPEST || !isPlainData(value)) return undefined;
  let text = Array.isArray(value) ? `(${value.length}` : '(';
  for (const [name, inner] of Object.entries(value)) {
    const key = keyOf(inner, depth + 1);
    if (key === undefined) return undefined;
    text += `${JSON.stringify(name)}:${key},`;
  }
  return `${text})`;
}

/** The pages of one listing share a plan, which knows only that there is a cursor. */
function withoutCursor(request: ReadRequest): ReadRequest {
  const { query } = request;
  return hasCursor(query?.after) && isPlainData(query) ? { ...request, query: { ...query, after: '?' } } : request;
}

/** The plan that all equal requests share, over HTTP and in the library. A new catalog starts with none. */
export function cachedPlan(catalog: Catalog, given: ReadRequest): ReadPlan {
  const request = withoutCursor(given);
  const key = keyOf(request);
  if (key === undefined) return planRead(catalog, request);
  const plans = plansOf(catalog);
  let plan = plans.get(key);
  if (!plan) {
    plan = planRead(catalog, request);
    plans.set(key, plan);
  }
  return plan;
}
