import type { Cache, CachePolicy, CacheSpace, Job } from '../../model/cache.js';
import type { Row, Scalar } from '../../model/field.js';
import { memo } from '../../model/memo.js';
import type { Answer, FetchContext, Key, Query, Tuple } from '../../model/source.js';
import { familyTag, lookupTag } from '../../model/tags.js';
import { leaves } from '../../query/conditions.js';
import { convertStored } from '../../query/convert.js';
import { equalities } from '../../query/links.js';
import { settingValues } from './connections/request-settings.js';
import { KEY_NUMBER } from './render/statement.js';
import type { SqlSource } from './sql-source.js';

/** Not a page of the whole table, nor what reads other tables, whose changes nobody would report here. */
function isCacheable({ route, mode }: Query): boolean {
  if (route.kind !== 'hop' || route.fleeting || mode === 'distinct' || route.link.slots.length === 0) return false;
  const conditions = [route.link.pattern, ...route.stages.map(({ where }) => where)].flatMap(leaves);
  return (
    !conditions.some(({ kind }) => kind === 'related') &&
    !route.stages.some(({ order }) => order.some(({ operand }) => operand.kind === 'count'))
  );
}

function withoutKeyNumber({ [KEY_NUMBER]: _, ...row }: Row): Row {
  return row;
}

/**
 * Keeps each key's answer. The bound query is part of an entry's name, so callers share one only when the statement,
 * its values and the database's settings would all have been the same for them.
 */
export function cachedSource(source: SqlSource, cache: Cache, policy: CachePolicy): SqlSource {
  const { shape, database, table } = source;
  const url = database.settings.url.replace(/(:\/\/[^:@/]*):[^@/]*@/, '$1@');
  const family = JSON.stringify([url, table.from]);
  const idTag = (id: Tuple): string =>
    lookupTag(family, Object.fromEntries(shape.id.map((name, index) => [name, id[index] ?? null])));
  // A changed record may enter a list that did not hold it, or change a count, so those all go with any record.
  const listsTag = familyTag(`${family} lists`);

  const spaceOf = memo((query: Query): CacheSpace | null => {
    if (!isCacheable(query) || query.route.kind !== 'hop') return null;
    const { link } = query.route;
    const byId =
      query.mode === 'records' &&
      link.slots.length === shape.id.length &&
      shape.id.every((name) => equalities(link).has(name));
    const { onConnect, timezone } = database.settings;
    return {
      policy,
      identity: JSON.stringify([family, onConnect, timezone, source.describe(query)]),
      tags(key, rows) {
        const isWhole = byId && rows.length === JSON.parse(key)[0].length;
        return [
          familyTag(family),
          ...(isWhole ? rows.map((row) => idTag(shape.id.map((name) => row[name] as Scalar))) : [listsTag]),
        ];
      },
    };
  });

  async function fetch(keys: readonly Key[], query: Query, context: FetchContext): Promise<readonly Answer[]> {
    const space = spaceOf(query);
    if (!space) return source.fetch(keys, query, context);
    const { claims, tally, spendRow } = context;
    const settings = settingValues(database.settings.settings, claims);

    async function load(missing: readonly string[], { signal, deliver }: Job): Promise<void> {
      const onAbort: FetchContext['onAbort'] = (listener) => {
        const notify = (): void => listener(signal.reason);
        signal.addEventListener('abort', notify);
        return () => signal.removeEventListener('abort', notify);
      };
      signal.throwIfAborted();
      const shared = { claims, tally, spendRow, onAbort } as FetchContext;
      const answers = await source.fetch(
        missing.map((name) => JSON.parse(name)[0]),
        query,
        shared,
      );
      for (const [index, name] of missing.entries()) deliver(name, (answers[index] as Row[]).map(withoutKeyNumber));
    }

    return cache.read(space, { keys: keys.map((key) => JSON.stringify([key, settings])), load }, context);
  }

  function invalidate(id?: Tuple): Promise<void> {
    if (!id) return cache.invalidate([familyTag(family)]);
    const spelt = shape.id.map((name, index) => convertStored(id[index], shape.fields.get(name) as never) ?? null);
    return cache.invalidate([idTag(id), idTag(spelt), listsTag]);
  }

  return { ...source, fetch, invalidate };
}
