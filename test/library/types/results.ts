import { type Attache, createAttache, defineSource, type Envelope } from 'attache-relations';
import { attache, type config } from './blog.js';
import { type Any, typeOf } from './same.js';

type Post = { id: Any; title: Any; meta: Any };
type Tag = { id: number; kind: 'topic' | 'role' };

export async function relationsAreToOneOrToMany() {
  const { data: user } = await attache.get('users', 1, {
    include: ['posts', 'latest', 'comments', 'latestAuthor', 'stripe'],
  });
  typeOf(user.posts).is<Post[] | null>();
  typeOf(user.latest).is<Post | null>();
  typeOf(user.comments?.length).is<number | undefined>();
  typeOf(user.email).is<Any>();
  typeOf(user.stripe?.balance).is<Any>();
  typeOf(user.tags).is<undefined>();
  // @ts-expect-error a to-one may be absent
  user.latestAuthor.id;
  // @ts-expect-error a list from a database may have failed
  user.posts.length;
  return user;
}

export async function aListThatCannotFailIsNeverNull() {
  const strict = await attache.get('users', 1, { include: 'posts.comments,latest', count: 'posts', strict: true });
  typeOf(strict.data.posts.map((post) => post.comments.length)).is<number[]>();
  typeOf(strict.data.latest).is<Post | null>();
  typeOf(strict.data._count).is<{ posts: number }>();

  const { data } = await attache.get('users', 1, {
    include: { tags: { filter: { id: 1 } } },
    count: ['tags', 'posts'],
  });
  typeOf(data.tags).is<Tag[]>();
  typeOf(data._count).is<{ tags: number; posts: number | null }>();
}

export async function includesNestInEveryForm() {
  const { data } = await attache.get('users', 1, {
    include: {
      posts: { limit: 3, count: 'comments', include: { author: { include: ['plan'] } } },
      'posts.comments': true,
    },
    strict: true,
  });
  typeOf(data.posts.map((post) => post.author?.plan?.title)).is<(string | undefined)[]>();
  typeOf(data.posts.map((post) => post._count.comments + post.comments.length)).is<number[]>();
}

export async function aMorphGivesAnyOfItsTargets() {
  const { subject } = (await attache.get('comments', 1, { include: ['subject.author'] })).data;
  if (subject && 'perks' in subject) typeOf(subject.perks).is<string[]>();
  if (subject && 'author' in subject) typeOf(subject.author?.email).is<Any>();
}

export async function recordsCarryTheirOwnTypes() {
  const { data: plan } = await attache.get('plans', 1);
  typeOf(plan).is<{
    id: number;
    title: string;
    since: string;
    perks: string[];
    trial?: boolean;
    code: number | null;
  }>();
  plan.title = 'Mine to change';
  typeOf((await attache.get('plans', 1, { fields: ['id'] })).data).is<{ id: number }>();

  const { data } = await attache.get('users', 1, { include: ['scores', 'nearby', 'roles'], strict: true });
  typeOf(data.scores).is<{ points: number; at: string }[]>();
  typeOf(data.nearby.map((tag) => tag._distance_m)).is<number[]>();
  typeOf(data.roles.map((tag) => tag._pivot)).is<Record<'since', Any>[]>();
}

export async function aSourceIsTypedByWhatItAnswersOrDeclares() {
  interface Note {
    name: string;
    message: string;
  }
  const { get } = await createAttache({
    resources: {
      declared: { source: defineSource<Note>({ fetch: (keys) => keys.map(() => new Error('No.')) }) },
      each: { source: defineSource({ fetch: (keys: { id: number }[]) => keys.map(async ({ id }) => ({ id })) }) },
      inline: { source: { fetch: async (keys) => keys.map((key) => (key.id ? { n: 1 } : null)) } },
      parsed: { source: defineSource({ fetch: async () => JSON.parse('[]') }) },
    },
  });
  typeOf((await get('declared', 1)).data).is<{ name: string; message: string }>();
  typeOf((await get('each', 1)).data).is<{ id: number }>();
  typeOf((await get('inline', 1)).data).is<{ n: number }>();
  typeOf((await get('parsed', 1)).data.anything).is<Any>();
}

export async function eachMethodHasItsEnvelope() {
  const page = await attache.list('tags', { total: true, sort: '-id' }, { claims: { sub: 'a' } });
  typeOf(page.data).is<Tag[]>();
  typeOf(page.meta.total).is<number>();
  typeOf(page.meta.next).is<string | null>();
  typeOf((await attache.lookup('tags', [1, 2n])).data).is<(Tag | null)[]>();
  typeOf((await attache.related('users', 1, 'posts', { limit: 2 })).data).is<Post[]>();
  typeOf((await attache.related('users', 1, 'latest')).data).is<Post | null>();
  typeOf((await attache.related('users', 1, 'latest', { include: ['author'] })).data?.author?.id).is<Any>();
  return page satisfies Envelope<Tag[]>;
}

export async function loadKeepsTheRowType() {
  interface Row {
    readonly id: bigint;
    born: Date;
    tagIds?: string;
    password: string;
    save(): void;
  }
  const { data } = await attache.load('brought', [] as Row[], { include: ['tags'] });
  typeOf(data).is<{ id: bigint; born: Date; tagIds?: string; tags: Tag[] }[]>();
  const untyped = await attache.load('brought', JSON.parse('[]'), { include: ['tags'] });
  typeOf(untyped.data.map((row) => row.tags.length + row.anything)).is<Any[]>();
  return data;
}

export async function whatIsDecidedAtRunTimeIsOptional(wanted: boolean, names: string[]) {
  typeOf((await attache.get('users', 1, { include: { tags: wanted } })).data.tags).is<Tag[] | undefined>();
  typeOf((await attache.get('users', 1, { include: wanted ? ['tags'] : [] })).data.tags).is<Tag[] | undefined>();
  typeOf((await attache.get('users', 1, { include: names })).data.tags?.length).is<number | undefined>();
  const query = { include: { tags: true, posts: { limit: 3, include: ['author'] } }, limit: 5 };
  return (await attache.list('users', query)).data.map((user) => user.posts?.map((post) => post.author?.id));
}

export const named: Attache<typeof config> = attache;
export const anyOne: Attache = attache;

export async function pagesAreWalkedByTheirCursor() {
  let page = await attache.list('tags');
  while (page.meta.next) page = await attache.list('tags', { after: page.meta.next });
}

// A module of the user's that emits declarations must be able to name these.
export const page = await attache.list('users', { include: ['posts.author', 'scores'], count: 'tags', total: true });
export const codes = page.errors?.map(({ code }) => code);
