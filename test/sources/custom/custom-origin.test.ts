import { expect, it, vi } from 'vitest';
import type { AttacheError } from '../../../src/model/errors.js';
import { CUSTOM_GUARD_OPTIONS, createCustomOrigin } from '../../../src/sources/custom/custom-origin.js';
import {
  codes,
  ids,
  POLICY,
  processCache,
  recordingLogger,
  type SourceOptions,
  sourceOf,
} from '../../remote/harness.js';
import { fakeContext } from '../../support/context.js';

type Fetch = (keys: Record<string, unknown>[], context: { claims: object; signal: AbortSignal }) => unknown;

function custom(fetch: Fetch, options: SourceOptions = {}) {
  const logger = recordingLogger();
  const origin = createCustomOrigin('people', { fetch } as never, { id: ['id'], logger });
  return { logger, ...sourceOf(origin, { ...options, guard: { ...CUSTOM_GUARD_OPTIONS, logger, ...options.guard } }) };
}

const messageOf = (answer: unknown) => (answer as AttacheError).message;

it('calls fetch once for a batch, and takes a record, an array, nothing or an Error for each key', async () => {
  const fetch = vi.fn<Fetch>(async () => [{ a: 1 }, [{ a: 2 }, { a: 3 }], null, undefined, new Error('db-7 is full')]);
  const { ask, logger } = custom(fetch);
  const answers = await ask(ids(1, '2', 3, 4, 5));
  expect(codes(answers)).toEqual([[{ a: 1 }], [{ a: 2 }, { a: 3 }], [], [], 'source_unavailable']);
  expect(fetch).toHaveBeenCalledExactlyOnceWith(ids(1, '2', 3, 4, 5), expect.anything());
  expect(messageOf(answers[4])).not.toContain('db-7');
  expect(logger.text()).toContain('db-7 is full');
});

it('takes a promise for each key', async () => {
  const { ask } = custom((keys) => keys.map(async (key) => (key.id === 1 ? key : Promise.reject('no'))));
  expect(codes(await ask(ids(1, 2)))).toEqual([ids(1), 'source_unavailable']);
});

it('logs only the text of what is thrown, shows callers none of it, and does not retry', async () => {
  const fetch = vi.fn(() => {
    throw Object.assign(new Error('db-7 is full'), { request: { authorization: 'Bearer hunter2' } });
  });
  const { ask, logger } = custom(fetch);
  const answers = await ask(ids(1, 2));
  expect(codes(answers)).toEqual(['source_unavailable', 'source_unavailable']);
  expect(messageOf(answers[0])).not.toContain('db-7');
  expect(logger.text()).toContain('db-7 is full');
  expect(logger.text()).not.toContain('hunter2');
  expect(fetch).toHaveBeenCalledOnce();
});

it.each([
  [[{}], 'an array of 1'],
  [[{}, {}, {}], 'an array of 3'],
  [undefined, 'undefined'],
  [new Map(), 'a Map'],
  [{ 1: {} }, 'an object'],
])('fails the batch when fetch gives %o for two keys', async (given, found) => {
  const answers = await custom(() => given).ask(ids(1, 2));
  expect(codes(answers)).toEqual(['source_invalid_reply', 'source_invalid_reply']);
  expect(messageOf(answers[0])).toMatch(new RegExp(`an array of 2, .* but it gave ${found}\\.$`));
});

const circular: Record<string, unknown> = {};
circular.self = circular;

it.each([
  ['a string', 'text'],
  ['a boolean', false],
  ['a Date', new Date(0)],
  ['a Set', new Set([{}])],
  ['an array that holds a number', [1]],
  ['an array that holds an array', [[{}]]],
  ['an array that holds a Promise', [Promise.resolve({})]],
  ['a record that cannot be written as JSON', circular],
])('fails just the key whose answer is %s', async (found, given) => {
  const answers = await custom(() => [{ id: 1 }, given]).ask(ids(1, 2));
  expect(codes(answers)).toEqual([ids(1), 'source_invalid_reply']);
  expect(messageOf(answers[1])).toContain(`null or an Error, but one was ${found}`);
});

it('copies records as JSON shows them, so that later changes do not reach the cache', async () => {
  const record = { at: new Date(0), big: 2n ** 60n, bytes: Buffer.from('hi'), tags: ['a'] };
  const { ask } = custom(() => [record], { policy: POLICY });
  await ask(ids(1));
  record.tags.push('b');
  expect(await ask(ids(1))).toEqual([
    [{ at: '1970-01-01T00:00:00.000Z', big: '1152921504606846976', bytes: 'aGk=', tags: ['a'] }],
  ]);
});

it('lets fetch change its keys', async () => {
  const { ask } = custom((keys) => keys.splice(0).map((key) => Object.assign(key, { id: `#${key.id}` })));
  expect(await ask(ids(1, 2))).toEqual([ids('#1'), ids('#2')]);
});

it('is asked by whatever fields a link offers', async () => {
  const { source, ask } = custom((keys) => keys);
  expect(source.capabilities.lookup?.keyFields(['city', 'day'])).toEqual(['city', 'day']);
  expect(source.capabilities.lookup?.keyFields([])).toBeUndefined();
  expect(await ask([{ city: 'Oslo', day: 3 }])).toEqual([[{ city: 'Oslo', day: 3 }]]);
});

it("gives the code its caller's claims only when nothing is cached", async () => {
  const echo: Fetch = (_, { claims }) => [claims];
  const asUser = (sub: string) => fakeContext({ claims: { sub } });
  const { ask } = custom(echo);
  expect(await Promise.all([ask(ids(1), asUser('a')), ask(ids(1), asUser('b'))])).toEqual([
    [[{ sub: 'a' }]],
    [[{ sub: 'b' }]],
  ]);
  expect(await custom(echo, { policy: POLICY }).ask(ids(1), asUser('a'))).toEqual([[{}]]);
});

it('times out code that ignores its signal', async () => {
  const fetch = vi.fn<Fetch>(() => new Promise(() => {}));
  expect(codes(await custom(fetch, { guard: { timeout: 20 } }).ask(ids(1)))).toEqual(['source_unavailable']);
  expect(fetch.mock.calls[0]?.[1].signal.aborted).toBe(true);
});

it('keeps two sources of one name apart in one cache', async () => {
  const shared = { cache: processCache(), policy: POLICY };
  await custom(() => [{ from: 'first' }], shared).ask(ids(1));
  expect(await custom(() => [{ from: 'second' }], shared).ask(ids(1))).toEqual([[{ from: 'second' }]]);
});
