import {
  type Attache,
  createAttache,
  defineConfig,
  type Envelope,
  type Fields,
  type IncludeError,
} from 'attache-relations';
import { exactly } from './exactly.js';

type Tag = { id: number; label: string };
const tags: Tag[] = [];

const config = defineConfig({
  database: 'sqlite:./app.db',
  resources: {
    users: {
      table: 'users',
      relations: {
        posts: { many: 'posts', match: { id: 'user_id' } },
        tags: { many: 'tags', list: { tag_ids: 'id' } },
        first: { one: 'tags', match: { tag_id: 'id' } },
        nearby: { many: 'tags', near: { from: { lat: 'a', lng: 'b' }, to: { lat: 'a', lng: 'b' }, within: '1km' } },
        roles: { many: 'tags', pivot: { table: 'roles', from: 'user_id', to: 'tag_id', fields: ['since'] } },
      },
    },
    posts: { table: 'posts', relations: { author: { one: 'users', match: { user_id: 'id' } } } },
    tags: { data: tags },
    brought: { relations: { tags: { many: 'tags', list: { codes: 'id' } } } },
  },
});

const attache: Attache<typeof config> = await createAttache(config, { logger: console });

const page = await attache.list('tags', { filter: { id: { gt: 1 } }, sort: '-id', limit: 2, offset: 1, total: true });
exactly<Tag[]>()(page.data);
exactly<number>()(page.meta.total);
exactly<string | null>()(page.meta.next);
exactly<string[] | undefined>()(page.meta.stale);
exactly<IncludeError[] | undefined>()(page.errors);
await attache.list('tags', { after: page.meta.next, explain: true, limit: undefined }, { claims: { sub: 1 } });

const { data: user } = await attache.get('users', 1, {
  include: ['tags', 'first', 'posts.author'],
  count: ['tags', 'posts'],
});
exactly<Tag[]>()(user.tags);
exactly<Tag | null>()(user.first);
exactly<number>()(user._count.tags);
exactly<number | null>()(user._count.posts);
export const anyColumn: string = user.name + user.posts?.[0]?.author?.name;

const { data: sure } = await attache.get('users', [1, 'a', 2n, true, new Date(), Buffer.alloc(1)], {
  include: {
    posts: { fields: ['title'], filter: {}, sort: ['id'], limit: 1, include: 'author' },
    nearby: true,
    roles: true,
  },
  strict: true,
});
exactly<number>()(sure.posts.length);
exactly<number[]>()(sure.nearby.map((tag) => tag._distance_m));
export const since: unknown[] = sure.roles.map((tag) => tag._pivot.since);

exactly<{ id: number }>()((await attache.get('tags', 1, { fields: ['id'] })).data);
exactly<Tag[]>()((await attache.get('users', 1, { include: 'tags,first' })).data.tags);
exactly<(Tag | null)[]>()((await attache.lookup('tags', [1, '2', null] as const)).data);
exactly<Tag[]>()((await attache.related('users', 1, 'tags', { limit: 1 })).data);
exactly<Tag | null>()((await attache.related('users', 1, 'first')).data);

const loaded = await attache.load('brought', [{ id: 1n, codes: '1', at: new Date() }], { include: ['tags'] });
exactly<{ id: bigint; codes: string; at: Date; tags: Tag[] }[]>()(loaded.data);

exactly<Promise<void>>()(attache.invalidate('users'));
exactly<Promise<void>>()(attache.invalidate('users', 1));
exactly<Promise<void>>()(attache.close());

// @ts-expect-error an unknown resource
await attache.list('nothing');
// @ts-expect-error an unknown include
await attache.list('users', { include: ['posts.nothing'] });
// @ts-expect-error an unknown relation
await attache.related('users', 1, 'nothing');
// @ts-expect-error a misspelt key
await attache.list('users', { limt: 1 });
// @ts-expect-error a list from a database may have failed
user.posts.length;

export const untyped: Attache[] = [attache, await createAttache(), await createAttache(new URL('file:///a.yaml'))];
const fromPath = await createAttache('attache.config.yaml', { logger: { info() {}, warn() {}, error() {} } });
export const name: string = (await fromPath.list('any', { include: { thing: true } })).data[0]?.thing.name;

// Users write these by hand in their own tests, so a new member must be optional.
export const failure: IncludeError = { path: 'a', code: 'timeout', message: 'b', retryable: true, ids: [1] };
export const least: Envelope = { data: 1, meta: {} };
export const most: Envelope<Tag[]> = {
  data: [],
  meta: { next: null, total: 0, stale: [], plan: [{}] },
  errors: [failure],
};
export const steps: Fields[] | undefined = page.meta.plan;
