import { onAbort } from '../../model/abort.js';
import type { Cache, CachePolicy, CacheSpace, LoadJob } from '../../model/cache.js';
import { familyTag, lookupTag } from '../../model/cache.js';
import type { Parameter, ParameterValues } from '../../model/condition.js';
import { memo } from '../../model/memo.js';
import type { Field, Row } from '../../model/record.js';
import type { Answer, FetchContext, Key, Tuple } from '../../model/source.js';
import { within } from '../../model/visibility.js';
import { aggregatesIn, aggregatesOf } from '../../query/aggregates.js';
import { leaves, parameterOf } from '../../query/conditions.js';
import { convertStored } from '../../query/convert.js';
import { stageCondition } from '../../query/order.js';
import { equalities, firstLink } from '../../query/traversals.js';
import { settingValues } from './driver.js';
import { KEY_NUMBER, type SqlQuery } from './render/statement.js';
import type { SqlContext, SqlSource } from './sql-source.js';

const parametersOf = memo(({ traversal }: SqlQuery): Parameter[] => {
  const conditions = [firstLink(traversal).condition, ...traversal.stages.map(stageCondition)];
  return conditions.flatMap(leaves).flatMap((leaf) => parameterOf(leaf) ?? []);
});

/**
 * Not a page of the whole table, nor what depends on the time, nor what reads other tables, whose changes nobody would
 * report here.
 */
const isCacheable = memo((query: SqlQuery): boolean => {
  const { traversal } = query;
  if (traversal.kind !== 'hop' || traversal.link.slots.length === 0 || 'mostDistinct' in query) return false;
  const aggregates = [...aggregatesIn(traversal.link.condition), ...traversal.stages.flatMap(aggregatesOf)];
  return aggregates.length === 0 && !parametersOf(query).some(({ from }) => from === 'now');
});

function asksById(query: SqlQuery, id: readonly string[]): boolean {
  const link = firstLink(query.traversal);
  return !('function' in query) && link.slots.length === id.length && id.every((name) => equalities(link).has(name));
}

/** A collation may ignore letter case, accents and padding. Clearing a record too many does no harm. */
function folded(value: unknown): string {
  return String(value).normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase().trimEnd();
}

function withoutKeyNumber({ [KEY_NUMBER]: _, ...row }: Row): Row {
  return row;
}

/** A shared load ends by its own signal, and not with the request that began it. */
function abortedBy(signal: AbortSignal, context: FetchContext): SqlContext {
  signal.throwIfAborted();
  return {
    claims: context.claims,
    parameters: context.parameters,
    tally: context.tally,
    onAbort: (listener) => onAbort(signal, listener),
    spendRow: (bytes) => context.spendRow(bytes),
  };
}

/** What is kept has to be plain data, so the shown fields are asked for like the others. */
const decoded = memo((query: SqlQuery): SqlQuery => {
  if ('function' in query) return query;
  const { shown, fields, traversal } = query;
  const visible = [...traversal.target.shape.fields.keys()].filter((name) => shown && within(shown, name));
  return { ...query, shown: undefined, fields: [...new Set([...fields, ...visible])] };
});

/** An entry's name within its space, and back. */
const nameOf = (key: Key, settings: Tuple): string => JSON.stringify([key, settings]);
const keyOf = (name: string): Key => JSON.parse(name)[0];

/**
 * Keeps each key's answer. The bound query is part of an entry's name, so callers share one only when the statement,
 * its values and the database's settings would all have been the same for them.
 */
export function cachedSource(source: SqlSource, cache: Cache, policy: CachePolicy): SqlSource {
  const { shape, database, table } = source;
  const { url, onConnect, timezone, settings } = database.settings;
  // Without the password, so that replicas still reach each other's entries while it is being changed.
  const family = JSON.stringify([url.replace(/(:\/\/[^:@/]*):[^@/]*@/, '$1@'), table.from]);
  // Resources on one table share their tags, so only the table's own key can stand for a record.
  const idIsKey = table.primaryKey.length === 0 || String(table.primaryKey) === String(shape.id);
  const idTag = (id: readonly unknown[]): string =>
    lookupTag(family, Object.fromEntries(shape.id.map((name, index) => [name, folded(id[index])])));
  // A changed record may enter any list or change any count, so invalidating one record drops all of those.
  const listsTag = familyTag(`${family} lists`);

  function spaceFor(query: SqlQuery, parameters: ParameterValues): CacheSpace {
    const statement = source.describe(decoded(query), parameters);
    const byId = idIsKey && asksById(query, shape.id);
    return {
      policy,
      identity: JSON.stringify([family, onConnect, timezone, Object.keys(settings), statement]),
      tags(name, rows) {
        const foundAll = byId && rows.length === keyOf(name).length;
        const own = foundAll ? rows.map((row) => idTag(shape.id.map((field) => row[field]))) : [listsTag];
        return [familyTag(family), ...own];
      },
    };
  }
  const spaceWithoutParameters = memo((query: SqlQuery) => spaceFor(query, new Map()));

  function fetch(keys: readonly Key[], query: SqlQuery, context: FetchContext): Promise<readonly Answer[]> {
    if (!isCacheable(query)) return source.fetch(keys, query, context);
    const space = parametersOf(query).length > 0 ? spaceFor(query, context.parameters) : spaceWithoutParameters(query);
    const values = settingValues(settings, context.claims);

    async function load(names: readonly string[], { signal, deliver }: LoadJob): Promise<void> {
      const answers = await source.fetch(names.map(keyOf), decoded(query), abortedBy(signal, context));
      for (const [index, name] of names.entries()) deliver(name, (answers[index] as Row[]).map(withoutKeyNumber));
    }

    return cache.read(space, { keys: keys.map((key) => nameOf(key, values)), load }, context);
  }

  function invalidate(id?: Tuple): Promise<void> {
    if (!id || !idIsKey) return cache.invalidate([familyTag(family)]);
    const asStored = shape.id.map((name, index) => convertStored(id[index], shape.fields.get(name) as Field));
    return cache.invalidate([...new Set([idTag(id), idTag(asStored), listsTag])]);
  }

  return { ...source, fetch, invalidate };
}
