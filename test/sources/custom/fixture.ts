import type { Fixtures } from '../fixture.js';

export default {
  code(people) {
    const stored = new Map(people.map((person) => [person.id, person]));
    let failure: Error | undefined;
    const find = (key) =>
      [...stored.values()].filter((person) => Object.keys(key).every((at) => person[at] === key[at]));
    return {
      resource: { source: { fetch: (keys) => (failure ? Promise.reject(failure) : keys.map(find)) } },
      update: (person) => stored.set(person.id, person),
      fail(secret) {
        failure = new Error(secret);
      },
    };
  },
} satisfies Fixtures;
