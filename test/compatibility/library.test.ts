import { ofCall, ofResponse } from './support/answers.js';
import { library, mount, open } from './support/library.js';
import { recording } from './support/recording.js';
import { useWorld } from './support/world.js';

const { defineConfig, defineLink, defineSource } = library;
const { same, atLeast } = recording('library');
const world = useWorld();

const to = (target: string) => ({ one: target, match: { id: 'id' } });
const source = (answer) => defineSource({ fetch: async (keys, context) => keys.map((key) => answer(key, context)) });
const fail = () => {
  throw new Error('Broken.');
};

function configuration() {
  let loads = 0;
  const ownOrShared = defineLink({
    reads: ['active'],
    keys: (author) => (author.active ? [{ author_id: author.id }, { shared: true }] : null),
  });
  const evenOnly = defineLink({ keys: async ({ id }) => ({ author_id: id }), match: (_, post) => post.id % 2 === 0 });
  return defineConfig({
    database: world.database.url,
    resources: {
      authors: {
        table: 'authors',
        fields: ['id', 'name'],
        relations: {
          posts: { many: 'posts', match: { id: 'author_id' } },
          readable: { many: 'drafts', link: ownOrShared },
          even: { many: 'posts', link: evenOnly },
          claimed: { many: 'drafts', link: defineLink({ keys: (_, { claims }) => [{ team: claims.team }] }) },
          mixed: { many: 'mixed', match: { id: 'id' } },
          ...Object.fromEntries(
            ['counted', 'caller', 'sharedCaller', 'reading', 'broken'].map((name) => [name, to(name)]),
          ),
        },
      },
      posts: {
        table: 'posts',
        fields: 'id,title',
        relations: { author: { one: 'authors', match: { author_id: 'id' } } },
      },
      drafts: { table: 'drafts', fields: 'id' },
      mine: { table: 'drafts', scope: async ({ claims }) => claims.all ?? { author_id: claims.sub } },
      unscopable: { table: 'drafts', scope: fail },
      rooms: { table: 'rooms' },
      brought: {
        hidden: ['notes'],
        relations: { posts: { many: 'posts', list: { post_ids: 'id' } }, author: to('authors') },
      },
      mixed: {
        source: source(({ id }) => [{ id: 'one' }, [{ id: 'a' }, { id: 'b' }], null, new Error('No.')][id - 1]),
      },
      counted: { source: source(({ id }) => ({ id, load: ++loads })) },
      caller: {
        cache: false,
        source: source(({ id }, { claims, signal }) => ({ id, claims, aborted: signal.aborted })),
      },
      sharedCaller: { source: source(({ id }, { claims }) => ({ id, claims })) },
      reading: { source: source(async ({ id }, { read }) => (await read.get('posts', id)).data) },
      broken: { source: defineSource({ fetch: fail }) },
    },
  });
}

const CALLS = [
  ['list', 'authors'],
  [
    'list',
    'authors',
    { fields: ['name'], filter: { id: { in: [1, 2, 3] } }, sort: ['-name'], offset: 1, limit: 1, total: true },
  ],
  ['list', 'authors', { after: null, limit: 2, include: 'posts.author', count: 'posts' }],
  [
    'list',
    'authors',
    {
      limit: 2,
      include: {
        posts: { fields: 'title', filter: { id: { ne: 3 } }, sort: '-id', limit: 1, include: ['author'] },
        even: false,
      },
    },
  ],
  ['list', 'posts', { filter: { or: [{ author: { exists: false } }, { not: { 'author.name': { ne: 'Ben' } } }] } }],
  ['list', 'mine', { filter: { team: null } }, { claims: { all: true } }],
  ['list', 'authors', { include: ['nothing'] }],
  ['list', 'nothing'],
  ['get', 'authors', '1', { explain: true }],
  ['get', 'authors', 99],
  ['get', 'rooms', [1, 'b,c']],
  ['lookup', 'authors', [3, 99, null, 1], { count: ['posts'] }],
  ['related', 'authors', 1, 'posts', { limit: 2, total: true }],
  ['related', 'posts', 7, 'author'],
  [
    'load',
    'brought',
    [{ id: 2, post_ids: [4, 1], notes: 'a', password: 'b' }],
    { include: ['posts', 'author'], count: ['posts'] },
  ],
  ['load', 'brought', [{ id: 2 }], { include: ['posts'] }],
  ['load', 'authors', [{ id: 3, name: 'Mine', other: 1 }], { include: ['posts'] }],
  ['list', 'authors', { limit: 3, include: ['readable', 'even'], count: ['readable', 'even'] }],
  ['list', 'authors', { filter: { even: { exists: true } } }],
  ['get', 'authors', 1, { include: ['claimed', 'caller', 'sharedCaller', 'reading'] }, { claims: { team: 'blue' } }],
  ['list', 'authors', { limit: 4, include: ['mixed'] }],
  ['get', 'authors', 1, { include: ['broken'] }],
  ['get', 'authors', 1, { include: ['broken'], strict: true }],
  ...[{ sub: 2 }, { all: true }, { all: false }, {}].map((claims) => ['list', 'mine', { fields: 'id' }, { claims }]),
  ['list', 'unscopable'],
] as [string, ...unknown[]][];

for (const [method, ...args] of CALLS) {
  same(`${method}(${JSON.stringify(args).slice(1, -1)})`, async () =>
    ofCall((await open(configuration()))[method](...args)),
  );
}

atLeast('methods', async () =>
  Object.entries(await open(configuration())).map(([name, value]) => `${name}: ${typeof value}`),
);

same('a rejection is an AttacheError', async () => {
  const attache = await open(configuration());
  return attache.get('authors', 99).catch((error) => error instanceof library.AttacheError);
});

same('load copies rows, and keeps their types', async () => {
  const row = new (class {
    id = 1n;
    at = new Date(0);
  })();
  const [copy] = (await (await open(configuration())).load('brought', [row], { include: ['author'] })).data;
  return { id: typeof copy.id, isDate: copy.at instanceof Date, author: copy.author, original: Object.keys(row) };
});

same('loads in one tick share a batch', async () => {
  const batches: unknown[] = [];
  function fetch(keys) {
    batches.push(keys);
    return keys;
  }
  const attache = await open({ resources: { rows: { relations: { echo: to('echo') } }, echo: { source: { fetch } } } });
  await Promise.all([1, 2].map((id) => attache.load('rows', [{ id }], { include: ['echo'] })));
  return batches;
});

same('invalidate', async () => {
  const attache = await open(configuration());
  const read = () => ofCall(attache.lookup('authors', [1, 2], { fields: 'id', include: 'counted' }));
  const [first, again] = [await read(), await read()];
  await attache.invalidate('counted', 1);
  const oneDropped = await read();
  await attache.invalidate('counted');
  return { first, again, oneDropped, allDropped: await read() };
});

same('a logger is called as pino is', async () => {
  const calls = new Set<string>();
  const log = (details: unknown, message: unknown) => void calls.add(`${typeof details}, ${typeof message}`);
  const attache = await open(configuration(), { info: log, warn: log, error: log });
  await attache.get('authors', 1, { include: ['broken'] });
  return [...calls];
});

same('a read after close', async () => {
  const attache = await open(configuration());
  await attache.close();
  return ofCall(attache.get('authors', 1));
});

for (const url of [
  '/api/authors/1?include=even&explain=true',
  '/api/nothing',
  '/api/docs',
  '/api/openapi.json',
  '/api/metrics',
]) {
  same(`the plugin at ${url}`, async () =>
    ofResponse(await (await mount({ config: configuration(), prefix: '/api' }))(url)),
  );
}
