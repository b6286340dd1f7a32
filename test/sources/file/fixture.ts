import { join } from 'node:path';
import type { Fixtures } from '../fixture.js';
import { scratch } from './scratch.js';

const saved = (name: string, text: string) => ({ resource: { file: join(scratch({ [name]: text }), name) } });

export default {
  json: (people) => saved('people.json', JSON.stringify(people)),
  csv: (people) => saved('people.csv', [Object.keys(people[0]), ...people.map(Object.values)].join('\n')),
} satisfies Fixtures;
