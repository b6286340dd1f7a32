import { z } from 'zod';
import { isObject } from '../../model/record.js';
import { sourceKind } from '../source-kind.js';
import { recordsSource } from './memory-source.js';

// Not z.array, which would copy every record.
const records = z
  .custom<readonly object[]>(Array.isArray, { error: 'expected a list of records' })
  .check(({ value, issues }) => {
    const index = value.findIndex((row) => !isObject(row));
    if (index !== -1) issues.push({ code: 'custom', message: 'expected a record', path: [index], input: value[index] });
  })
  .meta({ type: 'array', items: { type: 'object' } });

export const data = sourceKind({
  keys: { data: records.describe('The records themselves.') },
  quotable: ['data'],
  open: (resource) => recordsSource('data', resource.data, resource),
});
