import type { Fixtures, Person, Served } from '../fixture.js';
import { startApi } from './api.js';

async function serve(people: readonly Person[], field: 'id' | 'email', batch?: number): Promise<Served> {
  const stored = new Map(people.map((person) => [person.id, person]));
  let failure: string | undefined;
  const { base } = await startApi(({ searchParams }) => {
    if (failure) return { status: 403, raw: failure };
    const values = searchParams.get(field).split(',');
    return { json: [...stored.values()].filter((person) => values.includes(person[field])) };
  });
  return {
    resource: { http: { url: `${base}/people?${field}={${field}}`, batch } },
    update: (person) => stored.set(person.id, person),
    fail(secret) {
      failure = secret;
    },
  };
}

export default {
  'a call for each id': (people) => serve(people, 'id'),
  'emails in batches': (people) => serve(people, 'email', 2),
} satisfies Fixtures;
