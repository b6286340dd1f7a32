import { evaluator } from '../../src/query/evaluate.js';
import { parseFilter } from '../../src/query/parse/parse-filter.js';
import { parseSort } from '../../src/query/parse/parse-sort.js';
import { requestParser } from '../../src/query/parse/parser.js';
import { catalogOf } from '../support/memory.js';

const sample = {
  id: 1,
  n: 1,
  text: 'a',
  flag: true,
  day: '2024-01-01',
  time: '2024-01-01T10:00:00Z',
  meta: {},
  'meta.whole': 1,
  tags: [],
  pin: 1,
};
const relations = { peers: { many: 'things', match: { n: 'n' } } };
const { resources, limits } = await catalogOf({
  things: { data: [sample, { id: 2 }], hidden: ['pin', 'meta.hush'], relations },
});
const subject = { resource: resources.get('things') };

export const filterOf = (filter, context = requestParser(limits)) => parseFilter(subject, filter, 'filter', context);

export const orderOf = (sort) => parseSort(subject, sort, 'sort', requestParser(limits));

/** True, false or, for unknown, null. */
export const verdict = (filter, row) => evaluator(filterOf(filter), { parameters: new Map() })({ row });
