import { describe, expect, it, vi } from 'vitest';
import type { Row } from '../../src/model/record.js';
import { CallFailure } from '../../src/remote/call-failure.js';
import { type Lookup, type Origin, openShape } from '../../src/remote/origin.js';
import { fakeContext } from '../support/context.js';
import { codes, ids, POLICY, processCache, type SourceOptions, sourceOf } from './harness.js';

const PEOPLE: Row[] = [
  { id: 0, team: 'red', age: '30' },
  { id: 7, team: 'red', age: '41' },
  { id: 8, team: 'blue', age: '52' },
];

function people(options: SourceOptions = {}, overrides: Partial<Origin> = {}) {
  const asked: Lookup[] = [];
  const origin: Origin = {
    kind: 'directory',
    shape: openShape(['id']),
    identity: 'directory',
    family: 'people',
    askedBy: 'anything',
    keyFields: (offered) => offered,
    async load(lookups, job) {
      await job.call(async () => asked.push(...lookups));
      for (const lookup of lookups) {
        const rows = PEOPLE.filter((row) =>
          Object.entries(lookup).every(([key, value]) => `${row[key]}` === `${value}`),
        );
        job.deliver(lookup, rows.slice(0, job.limit), { partial: rows.length > (job.limit ?? Infinity) });
      }
    },
    ...overrides,
  };
  return { asked, ...sourceOf(origin, { policy: POLICY, ...options }) };
}

describe.each([
  ['cached', POLICY],
  ['uncached', undefined],
])('a %s source', (_, policy) => {
  it('answers in order, asking once for 7 and "7", and never for a null', async () => {
    const { ask, asked } = people({ policy });
    expect(await ask(ids(7, 99, '7', null, 0))).toEqual([[PEOPLE[1]], [], [PEOPLE[1]], [], [PEOPLE[0]]]);
    expect(asked).toEqual(ids(7, 99, 0));
  });

  it('counts its calls', async () => {
    const context = fakeContext();
    await people({ policy }).ask(ids(7, 8), context);
    expect([context.spent.calls, context.tally.calls]).toEqual([1, 1]);
  });
});

it('serves a warm page the very same rows, typed, without making a signal', async () => {
  const { ask, asked } = people({ types: { age: 'number' } });
  const [cold] = await ask(ids(7));
  const context = fakeContext();
  Object.defineProperty(context, 'signal', { get: () => expect.unreachable() });
  const [warm] = await ask(ids('7'), context);
  expect(warm).toEqual([{ id: 7, team: 'red', age: 41 }]);
  expect((warm as Row[])[0]).toBe((cold as Row[])[0]);
  expect(asked).toHaveLength(1);
});

it('keeps nothing without a policy', async () => {
  const { ask, asked } = people({ policy: undefined });
  await Promise.all([ask(ids(7)), ask(ids(7))]);
  await ask(ids(7));
  expect(asked).toHaveLength(3);
});

it('shares entries only between sources of one identity and the same types', async () => {
  const cache = processCache();
  const sources = [
    people({ cache }),
    people({ cache }),
    people({ cache }, { identity: 'another' }),
    people({ cache, types: { age: 'number' } }),
  ];
  for (const { ask } of sources) await ask(ids(7));
  expect(sources.map(({ asked }) => asked.length)).toEqual([1, 0, 1, 1]);
});

it('passes a limit on, and does not take the short list for the whole', async () => {
  const { ask } = people();
  expect(await ask([{ team: 'red' }], fakeContext(), 1)).toEqual([[PEOPLE[0]]]);
  expect(await ask([{ team: 'red' }])).toEqual([[PEOPLE[0], PEOPLE[1]]]);
});

it('keeps what was delivered before a load failed', async () => {
  const load: Origin['load'] = async (_, job) => {
    job.deliver({ id: 7 }, [{ id: 7 }]);
    await job.call(() => Promise.reject(new CallFailure('No.', { kind: 'refused' })));
  };
  expect(codes(await people({}, { load }).ask(ids(7, 8)))).toEqual([[{ id: 7 }], 'source_refused']);
});

describe('invalidation', () => {
  it('drops a lookup by the id and another field, even if it holds no record with that id', async () => {
    const { source, ask, asked } = people({ policy: POLICY });
    await ask([{ id: 7, team: 'blue' }]);
    await source.invalidate?.([7]);
    await ask([{ id: 7, team: 'blue' }]);
    expect(asked).toHaveLength(2);
  });

  async function reloadedAfter(subject: ReturnType<typeof people>, invalidate: () => unknown) {
    const read = () => Promise.all([subject.ask(ids(7, 8, 99)), subject.ask([{ team: 'red' }, { team: 'blue' }])]);
    await read();
    subject.asked.length = 0;
    await invalidate();
    await read();
    return subject.asked;
  }

  it.each([
    ['a record and the lists that hold it', ['7'], [{ id: 7 }, { team: 'red' }]],
    ['an absence', [99], [{ id: 99 }]],
    ['everything', undefined, [...ids(7, 8, 99), { team: 'red' }, { team: 'blue' }]],
  ])('clears %s', async (_, id, reloaded) => {
    const subject = people();
    expect(await reloadedAfter(subject, () => subject.source.invalidate?.(id))).toEqual(reloaded);
  });

  it('takes a composite id in the order of the shape', async () => {
    const subject = people({}, { shape: openShape(['team', 'id']) });
    const reloaded = await reloadedAfter(subject, () => subject.source.invalidate?.(['blue', 8]));
    expect(reloaded).toEqual([{ id: 8 }, { team: 'blue' }]);
  });

  it("honours the origin's own tags", async () => {
    const cache = processCache();
    const subject = people({ cache }, { moreTags: (rows) => rows.map((row) => `age ${row.age}`) });
    expect(await reloadedAfter(subject, () => cache.invalidate(['age 52']))).toEqual([{ id: 8 }, { team: 'blue' }]);
  });
});

describe('warming', () => {
  const loadAll: Origin['loadAll'] = async (job) => {
    for (const page of [PEOPLE.slice(0, 2), PEOPLE.slice(2)]) {
      for (const row of await job.call(async () => page)) job.deliver({ id: row.id as number }, [row]);
    }
    job.deliver({ team: 'red' }, PEOPLE.slice(0, 2));
  };

  it('fills the cache, reports after each page, and counts each record once', async () => {
    const { source, ask, asked } = people({ types: { age: 'number' } }, { loadAll });
    const onProgress = vi.fn();
    expect(await source.warm?.(onProgress)).toBe(3);
    expect(onProgress.mock.calls).toEqual([[2], [3]]);
    expect(await ask(ids(8))).toEqual([[{ id: 8, team: 'blue', age: 52 }]]);
    expect(asked).toEqual([]);
  });

  it('is offered only by a cached source that can list', () => {
    expect(people().source.warm).toBeUndefined();
    expect(people({ policy: undefined }, { loadAll }).source.warm).toBeUndefined();
  });
});
