import { z } from 'zod';
import type { CachePolicy } from '../model/cache.js';
import { relationSchema } from './relation-schema.js';
import { block, duration, filter, flag, name, names, type Parsed } from './values.js';

const scopeFunction = z.custom<(context: unknown) => unknown>((value) => typeof value === 'function');

const cache = z.union(
  [
    z.literal([false, 'false']).transform(() => false as const),
    block({
      ttl: duration.optional().describe('How long an entry is fresh; 5m by default.'),
      stale: duration.optional().describe('How much longer it is served while it is refreshed.'),
    }),
  ],
  { error: 'expected { ttl, stale } or false' },
);

/** The keys that a resource may have whatever its source. */
export const commonKeys = {
  id: names
    .refine((fields) => fields.length > 0, { error: 'expected at least one field' })
    .optional()
    .describe('The unique field or fields; by default the primary key, else id.'),
  fields: names.optional().describe('Only these fields are shown.'),
  hidden: names.default([]).describe('These fields are never shown.'),
  types: z
    .record(name, z.enum(['string', 'number', 'boolean']))
    .default({})
    .describe('The types of fields, in place of what was read.'),
  scope: z
    .union([filter, scopeFunction], { error: 'expected a filter' })
    .optional()
    .describe('A filter that holds on every path to these records.'),
  sort: names.optional().describe('The default order; `-field` descends.'),
  expose: flag.optional().describe('Whether the resource has routes of its own.'),
  cache: cache.optional().describe('How long records are kept, or false.'),
  relations: z.record(z.string(), relationSchema).default({}).describe('What a record leads to, by name.'),
};

export interface CommonSettings extends Omit<Parsed<typeof commonKeys>, 'cache'> {
  /** Unset when nothing is cached. */
  readonly cache?: CachePolicy;
}
