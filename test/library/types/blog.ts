import { createAttache, defineConfig, defineLink, defineSource } from 'attache-relations';
import { type Any, typeOf } from './same.js';

export const config = defineConfig({
  database: process.env.DATABASE_URL,
  stripe: { apiKey: process.env.STRIPE_SECRET_KEY },
  auth: 'none',
  resources: {
    users: {
      table: 'users',
      relations: {
        stripe: { one: 'customers', match: { stripe_id: 'id' } },
        posts: { many: 'posts', match: { id: 'user_id' } },
        latest: { one: 'posts', match: { id: 'user_id' }, sort: '-id' },
        comments: { through: ['posts', 'comments'] },
        latestAuthor: { through: ['latest', 'author'] },
        scores: { many: 'scores', match: { id: 'user_id' } },
        plan: { one: 'plans', match: { plan_id: 'id' } },
        tags: { many: 'tags', list: { tag_ids: 'id' } },
        roles: { many: 'tags', pivot: { table: 'user_tags', from: 'user_id', to: 'tag_id', fields: ['since'] } },
        nearby: { many: 'tags', near: { from: { lat: 'a', lng: 'b' }, to: { lat: 'c', lng: 'd' }, within: '1km' } },
        readable: {
          many: 'posts',
          link: defineLink({
            reads: ['is_staff'],
            keys(user, context) {
              typeOf(context.signal).is<AbortSignal>();
              return user.is_staff ? [{}] : [{ user_id: user.id }, { public: true }];
            },
            match: (user, post) => post.level <= user.level,
          }),
        },
      },
    },
    posts: {
      table: 'posts',
      fields: ['id', 'title', 'meta.lang'],
      async scope({ claims, read, signal }) {
        typeOf(signal).is<AbortSignal>();
        const { data } = await read.list('groups', { filter: { owner: claims.sub }, include: ['a.b'] });
        return { group_id: { in: data.map((group) => group.id) } };
      },
      relations: {
        author: { one: 'users', match: { user_id: 'id' } },
        comments: { many: 'comments', match: { id: 'post_id' } },
      },
    },
    comments: {
      table: 'comments',
      scope: { deleted_at: null },
      relations: { subject: { morph: { type: 'kind', id: 'subject_id', to: { post: 'posts', plan: 'plans' } } } },
    },
    customers: { stripe: 'customers', cache: { ttl: '5m' } },
    plans: {
      data: [
        { id: 1, title: 'Free', since: new Date(), perks: ['a'], cost: 0, api_key: 'x', code: '7' },
        { id: 2, title: 'Pro', since: new Date(), perks: [], cost: 1, api_key: 'y', code: '8', trial: true },
      ],
      hidden: ['cost'],
      types: { code: 'number' },
    },
    tags: { data: [] as { id: number; kind: 'topic' | 'role' }[] },
    scores: {
      cache: false,
      source: defineSource({
        async fetch(keys, { claims }) {
          typeOf(claims.sub).is<Any>();
          return keys.map(({ user_id }) => {
            if (user_id === 0) return new Error('No.');
            return user_id > 9 ? null : [{ points: 1, at: new Date() }];
          });
        },
      }),
    },
    brought: { relations: { tags: { many: 'tags', list: { tagIds: 'id' } } } },
  },
});

export const attache = await createAttache(config);
