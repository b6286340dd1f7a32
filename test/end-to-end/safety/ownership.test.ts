import { beforeAll, describe, expect, test } from 'vitest';
import { ADMIN, AUTH, READER, signedIn } from './callers.js';
import { type App, dataOf, describeEach, ids, idsOf, range, rows, STORES, useStore } from './stores.js';

const TABLES = {
  categories: rows('id owner_id', [1, 1], [2, 1], [3, 1]),
  examples: rows('id category_id restricted', [1, 1, false], [2, 2, true], [3, 3, false], [4, 3, false], [5, 3, true]),
  users: rows('id', [1], [2]),
};

const openOr = (branch) => ({ or: [{ restricted: false }, branch] });

const SCOPES = {
  'data with a dotted path': openOr({ 'category.owner_id': { claim: 'sub' } }),
  'data with `some`': openOr({ category: { some: { owner_id: { claim: 'sub' } } } }),
  'a function of the claims': async ({ claims }) => openOr({ 'category.owner_id': claims.sub }),
  'a function that reads a relation': async ({ claims, read }) => {
    const owned = claims.sub ? (await read.related('users', claims.sub, 'categories')).data : [];
    return openOr({ category_id: { in: ids(owned) } });
  },
  'a function that reads an include': async ({ claims, read }) => {
    const [user] = (await read.lookup('users', [claims.sub ?? null], { include: ['categories'] })).data;
    return openOr({ category_id: { in: ids(user?.categories ?? []) } });
  },
};

const ALL = [[1], [2], [3, 4, 5]];
const OPEN = [[1], [], [3, 4]];

describeEach(STORES, 'examples that are open, or in a category of the caller', (store) => {
  const { start } = useStore(store, TABLES);

  describe.each(Object.keys(SCOPES))('with the scope as %s', (form) => {
    let app: App;
    let callers: [object, number[][]][];
    beforeAll(async () => {
      callers = [
        [await signedIn({ sub: '1' }), ALL],
        [await signedIn({ sub: '2' }), OPEN],
        [await signedIn({}), OPEN],
        [READER, OPEN],
        [ADMIN, OPEN],
      ];
      app = await start({
        auth: AUTH,
        resources: {
          users: { relations: { categories: { many: 'categories', match: { id: 'owner_id' } } } },
          categories: { relations: { examples: { many: 'examples', match: { id: 'category_id' } } } },
          examples: {
            scope: SCOPES[form],
            relations: { category: { one: 'categories', match: { category_id: 'id' } } },
          },
        },
      });
    });

    async function check([headers, expected]) {
      const [included, counted, ...routes] = await Promise.all([
        app.get('/categories?include=examples', headers),
        app.get('/categories?count=examples', headers),
        ...range(3, (id) => app.get(`/categories/${id}/examples?total=true`, headers)),
      ]);
      const counts = expected.map((list) => list.length);
      expect(dataOf(included).map(({ examples }) => ids(examples))).toEqual(expected);
      expect(dataOf(counted).map(({ _count }) => _count.examples)).toEqual(counts);
      expect(routes.map(idsOf)).toEqual(expected);
      expect(routes.map(({ body }) => body.meta.total)).toEqual(counts);
    }

    test('include, count and the relation route give each caller their own', async () => {
      for (const caller of callers) await check(caller);
    });

    test('callers who ask at once are kept apart', async () => {
      await Promise.all([...callers, ...callers.toReversed()].map(check));
    });
  });
});
