import DataLoader from 'dataloader';
import type { Engine, Origin, Read } from '../engine/engine.js';
import type { IncludeError } from '../engine/output/failures.js';
import type { Include, Level } from '../engine/plan/plan.js';
import { AttacheError } from '../model/errors.js';
import { isObject, type Row } from '../model/field.js';
import { ensure } from '../model/memo.js';
import type { ReadQuery } from '../model/reader.js';
import type { Claims } from '../model/source.js';
import { toJsonValue } from '../query/json.js';
import { keyRows, visibleCopy } from './foreign-rows.js';
import type { AnyRecord, Envelope } from './types.js';

type Loaded = Envelope<AnyRecord[]>;

interface Call {
  /** The same for calls that can be answered by one read. */
  readonly kind: string;
  readonly read: Read;
  readonly claims?: Claims;
  readonly rows: readonly Row[];
}

function hasNullAt(value: unknown, [name = '', ...rest]: readonly string[]): boolean {
  if (Array.isArray(value)) return value.some((item) => hasNullAt(item, [name, ...rest]));
  if (!isObject(value)) return false;
  return rest.length > 0 ? hasNullAt(value[name], rest) : value[name] === null || hasNullAt(value._count, [name]);
}

/** Of a shared read's errors, those that concern one call's rows. */
function ownErrors(errors: readonly IncludeError[], { read, rows }: Call, data: readonly AnyRecord[]): IncludeError[] {
  const { id } = read.plan().resource.shape;
  const own = new Set(
    rows.map((row) => JSON.stringify(id.length === 1 ? row[id[0] as string] : id.map((name) => row[name]))),
  );
  return errors.flatMap((error) => {
    if (!hasNullAt(data, error.path.split('.'))) return [];
    if (error.path.includes('.') || error.ids.length === 0) return [structuredClone(error)];
    const ids = error.ids.filter((each) => own.has(JSON.stringify(each)));
    return ids.length > 0 ? [{ ...error, ids }] : [];
  });
}

async function answerTogether(calls: readonly Call[], origin?: Origin): Promise<(Loaded | Error)[]> {
  const { read, claims } = calls[0] as Call;
  try {
    const {
      data,
      meta,
      errors = [],
    }: Loaded = JSON.parse(
      (
        await read(
          calls.flatMap(({ rows }) => rows),
          { claims },
          origin,
        )
      ).json,
    );
    let next = 0;
    return calls.map((call) => {
      next += call.rows.length;
      const own = data.slice(next - call.rows.length, next);
      return { data: own, meta: structuredClone(meta), errors: ownErrors(errors, call, own) };
    });
  } catch (error) {
    // Calls that each keep to the limits must not fail for having been put together.
    if (calls.length === 1 || (error as AttacheError).code !== 'limit_exceeded') return calls.map(() => error as Error);
    const half = calls.length >> 1;
    return [
      ...(await answerTogether(calls.slice(0, half), origin)),
      ...(await answerTogether(calls.slice(half), origin)),
    ];
  }
}

/** Attaches relations to the caller's rows. Calls made in the same tick share one read, as a resolver's calls do. */
export function createLoad(
  engine: Engine,
  origin?: Origin,
): (resource: string, rows: readonly object[], query: ReadQuery, claims?: Claims) => Promise<Loaded> {
  async function answerAll(calls: readonly Call[]): Promise<(Loaded | Error)[]> {
    const kinds = new Map<string, Call[]>();
    for (const call of calls) ensure(kinds, call.kind, () => []).push(call);
    const answers = new Map<Call, Loaded | Error>();
    await Promise.all(
      [...kinds.values()].map(async (alike) => {
        for (const [index, answer] of (await answerTogether(alike, origin)).entries())
          answers.set(alike[index] as Call, answer);
      }),
    );
    return calls.map((call) => answers.get(call) as Loaded | Error);
  }
  const loader = new DataLoader(answerAll, { cache: false });

  return async (resource, rows, { strict, ...query }, claims) => {
    const read = engine.prepare({ action: 'load', resource, query });
    const level = (read.plan().root as Include).branches[0]?.level as Level;
    const kind = JSON.stringify(toJsonValue([resource, query, claims]));
    const { data, meta, errors = [] } = await loader.load({ kind, read, claims, rows: keyRows(level, rows) });
    const [first] = errors;
    if (first && strict)
      throw new AttacheError('include_failed', `The include "${first.path}" failed: ${first.message}`);
    const added = [...level.includes.map(({ name }) => name), ...(level.counts.length > 0 ? ['_count'] : [])];
    const records = rows.map((row, index) => ({
      ...visibleCopy(row, level.visibility),
      ...Object.fromEntries(added.map((name) => [name, data[index]?.[name]])),
    }));
    return { data: records, meta, ...(first && { errors }) };
  };
}
