import { inspect, isDeepStrictEqual } from 'node:util';
import DataLoader from 'dataloader';
import type { EngineRead } from '../engine/engine.js';
import type { RecordPlan } from '../engine/plan/plan.js';
import type { OuterRequest } from '../engine/request.js';
import { type AttacheError, type IncludeError, toAttacheError } from '../model/errors.js';
import { ensure } from '../model/memo.js';
import { isObject, type Row } from '../model/record.js';
import type { Claims } from '../model/source.js';
import { toJsonValue } from '../query/json.js';
import { givenId } from './key-rows.js';
import type { Envelope } from './types/attache.js';

interface LoadCall {
  readonly read: EngineRead;
  readonly plan: RecordPlan;
  readonly rows: readonly Row[];
}

interface CallerKey {
  readonly claims?: Claims;
  /** The same only for equal claims. */
  readonly who: unknown;
}

interface Call extends LoadCall, CallerKey {
  /** The same for calls that ask the same of their rows. */
  readonly what: string;
}

type Share = Required<Envelope<Row[]>>;
type Answers = Map<Call, Share | AttacheError>;

const IN_FULL = { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true };

/** Claims that are plain data are equal by value. Others may hide their state, so each equals only itself. */
function callerWith(claims?: Claims): CallerKey {
  if (!claims) return { who: undefined };
  try {
    const copy = structuredClone(claims);
    if (isDeepStrictEqual(copy, claims)) return { claims: copy, who: inspect(copy, IN_FULL) };
  } catch {
    // They hold something that cannot be copied, such as a function.
  }
  return { claims, who: claims };
}

function metALimit(answer?: Share | AttacheError): boolean {
  if (answer instanceof Error) return answer.code === 'limit_exceeded' || answer.code === 'bytes_exhausted';
  return answer?.errors.some(({ code }) => code === 'calls_exhausted' || code === 'bytes_exhausted') === true;
}

async function answerTogether(calls: readonly Call[], answers: Answers, outer?: OuterRequest): Promise<void> {
  const { read, claims } = calls[0] as Call;
  try {
    const allRows = calls.flatMap(({ rows }) => rows);
    const {
      data,
      meta,
      errors = [],
    }: Envelope<Row[]> = JSON.parse((await read(allRows, { claims }, outer)).json.toString());
    let next = 0;
    for (const call of calls) {
      const own = data.slice(next, next + call.rows.length);
      next += own.length;
      answers.set(call, {
        data: own,
        meta: structuredClone(meta),
        errors: ownErrors(errors, call.plan, call.rows, own),
      });
    }
  } catch (error) {
    for (const call of calls) answers.set(call, toAttacheError(error));
  }

  // Calls that each keep to the limits must not fail for having been put together, unless one request made them all.
  if (calls.length === 1 || outer?.allowance) return;
  const crowded = calls.filter((call) => metALimit(answers.get(call)));
  const half = crowded.length >> 1;
  for (const part of [crowded.slice(0, half), crowded.slice(half)]) {
    if (part.length > 0) await answerTogether(part, answers, outer);
  }
}

/** Calls made in one tick that ask the same for the same caller, as a GraphQL resolver's do, become one read. */
export function createSharedReads(
  outer?: OuterRequest,
): (given: LoadCall, asked: unknown, claims?: Claims) => Promise<Share> {
  async function answerAll(calls: readonly Call[]): Promise<(Share | AttacheError)[]> {
    const answers: Answers = new Map();
    await answerTogether(calls, answers, outer);
    return calls.map((call) => answers.get(call) as Share | AttacheError);
  }

  // A loader for each kind of call, so that no caller waits for another's slow source. It lasts for one batch.
  const gathering = new Map<unknown, Map<string, DataLoader<Call, Share>>>();

  return (given, asked, claims) => {
    const call = { ...given, ...callerWith(claims), what: JSON.stringify(toJsonValue(asked)) };
    const loaders = ensure(gathering, call.who, () => new Map<string, DataLoader<Call, Share>>());
    function dispatch(calls: readonly Call[]): ReturnType<typeof answerAll> {
      loaders.delete(call.what);
      if (loaders.size === 0) gathering.delete(call.who);
      return answerAll(calls);
    }
    return ensure(loaders, call.what, () => new DataLoader<Call, Share>(dispatch, { cache: false })).load(call);
  };
}

const idOf = ({ resource: { shape } }: RecordPlan, row: Row): unknown[] => shape.id.map((name) => row[name]);

/** The ids of the records in which the path ends in null. `keys` has the ids, where the records may not show them. */
function lacking(plan: RecordPlan, records: readonly Row[], path: readonly string[], keys = records): unknown[][] {
  const [name = '', ...rest] = path;
  if (rest.length === 0) {
    const isNull = (record: Row): boolean =>
      record[name] === null || (isObject(record._count) && record._count[name] === null);
    return records.flatMap((record, index) => (isNull(record) ? [idOf(plan, keys[index] as Row)] : []));
  }
  const inner = records.flatMap((record) => record[name]).filter(isObject);
  const branches = plan.includes.find((include) => include.name === name)?.branches ?? [];
  return branches.flatMap((branch) => lacking(branch.record, inner, rest));
}

/** Of a shared read's errors, those that concern one call's rows, each with only that call's ids. */
function ownErrors(
  errors: readonly IncludeError[],
  plan: RecordPlan,
  rows: readonly Row[],
  records: readonly Row[],
): IncludeError[] {
  return errors.flatMap((error) => {
    const suspects = lacking(plan, records, error.path.split('.'), rows);
    if (suspects.length === 0) return [];
    // Without ids, an absent record cannot be told from a failed one, and a failure must never go unreported.
    if (error.ids.length === 0 || suspects.some((id) => id.includes(undefined))) return [structuredClone(error)];
    const own = new Set(suspects.map((id) => JSON.stringify(id.length === 1 ? id[0] : id)));
    const ids = error.ids.filter((id) => own.has(JSON.stringify(id)));
    return ids.length > 0 ? [{ ...error, ids: [...new Set(ids.map(givenId))] }] : [];
  });
}
