import {
  AttacheError,
  attachePlugin,
  type Context,
  createAttache,
  defineLink,
  defineSource,
  type Fields,
  type IncludeError,
  type Link,
  type Source,
} from 'attache-relations';
import Fastify from 'fastify';
import { exactly } from './exactly.js';

type Score = { points: number };
type Key = { user_id: number };
type Member = { id: number; staff: boolean };

const scores: Source<Score, Key> = defineSource<Score, Key>({
  async fetch(keys, context) {
    exactly<Key[]>()(keys);
    exactly<Context>()(context);
    return [{ points: 1 }, [{ points: 2 }], Promise.resolve({ points: 3 }), null, undefined, new Error('No.')];
  },
});

const visible: Link<Member, Score> = defineLink<Member, Score>({
  reads: ['staff'] as const,
  keys: async (member, { claims }) => (member.staff ? [{}] : { owner: claims.sub }),
  match: (member, score) => score.points > member.id,
});

export const loose: [Source, Link] = [{ fetch: (keys) => keys.map((key) => key.any) }, { keys: () => null }];

export async function inContext({ claims, signal, read }: Context) {
  exactly<Readonly<Fields>>()(claims);
  exactly<AbortSignal>()(signal);
  await Promise.all([
    read.list('a'),
    read.get('a', 1),
    read.lookup('a', [1]),
    read.related('a', 1, 'b'),
    read.load('a', [{}]),
  ]);
}

const attache = await createAttache({
  resources: {
    members: {
      data: [{ id: 1, staff: true }],
      relations: { scores: { many: 'scores', link: visible }, word: { one: 'words', match: { id: 'id' } } },
    },
    scores: { source: scores },
    words: { source: defineSource({ fetch: async (keys) => keys.map(() => ({ text: 'a' })) }) },
  },
});
const { data } = await attache.get('members', 1, { include: ['scores', 'word'] });
exactly<Score[] | null>()(data.scores);
exactly<string | undefined>()(data.word?.text);

// @ts-expect-error an answer of another type
defineSource<Score>({ fetch: () => [{ points: 'many' }] });
// @ts-expect-error a link needs keys
defineLink({ reads: ['id'] });

export function describe(error: unknown): [string, number, boolean, string] | undefined {
  return error instanceof AttacheError ? [error.code, error.status, error.retryable, error.message] : undefined;
}
export const thrown: Error = new AttacheError('forbidden', 'No.', { cause: 1 });
export const codes: (AttacheError['code'] & IncludeError['code'])[] = [
  'invalid_request',
  'unknown_name',
  'unauthorized',
  'forbidden',
  'not_found',
  'method_not_allowed',
  'body_too_large',
  'url_too_long',
  'limit_exceeded',
  'calls_exhausted',
  'bytes_exhausted',
  'internal',
  'invalid_configuration',
  'source_unavailable',
  'source_refused',
  'source_invalid_reply',
  'include_failed',
  'database_unavailable',
  'schema_changed',
  'cache_unavailable',
  'auth_unavailable',
  'overloaded',
  'timeout',
];

await Fastify().register(attachePlugin);
await Fastify().register(attachePlugin, { config: 'attache.config.yaml', prefix: '/api' });
await Fastify().register(attachePlugin, { config: { resources: {} } });
