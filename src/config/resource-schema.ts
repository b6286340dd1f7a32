import { z } from 'zod';
import { isObject } from '../model/field.js';
import { duration, flag, positiveInteger, positiveNumber, timeout } from '../model/units.js';
import { block, mapOf } from './block.js';
import { databaseSchema, REMOTE_TIMEOUT } from './connection-schemas.js';
import { relationSchema } from './relation-schema.js';
import { type ResourceSettings, STRIPE_KINDS } from './settings.js';
import { filter, name, names } from './value-schemas.js';

export const SOURCE_KEYS = ['table', 'sql', 'data', 'file', 'stripe', 'http', 'source'] as const;
export const REMOTE_KEYS = ['stripe', 'http', 'source'] as const;

// Not z.array, which would copy every record.
const data = z
  .custom<readonly object[]>(Array.isArray, { error: 'expected a list of records' })
  .check(({ value, issues }) => {
    const index = value.findIndex((row) => !isObject(row));
    if (index !== -1) issues.push({ code: 'custom', message: 'expected a record', path: [index], input: value[index] });
  })
  .meta({ type: 'array', items: { type: 'object' } });

const http = block({
  url: z
    .string()
    .regex(/^https?:\/\/[^\s/]/, { error: 'expected a URL that starts with http:// or https://' })
    .describe("The address to call, in which {field} stands for the key's value."),
  headers: mapOf(
    z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, { error: 'expected the name of a header' }),
    z.union(
      [
        z.string().regex(/^[\t -~\xa0-\xff]*$/, { error: 'expected one line of Latin-1 text' }),
        z.number().transform(String),
      ],
      {
        error: 'expected text',
      },
    ),
  )
    .default({})
    .describe('Sent with every call.'),
  batch: positiveInteger.optional().describe('So many comma-joined values may take the place of {field}.'),
  records: name.optional().describe('The path to the records in the body.'),
  next: name.optional().describe("The path to the next page's URL in the body."),
  rate: positiveNumber.optional().describe('Calls a second.'),
  timeout: timeout.default(REMOTE_TIMEOUT).describe('For one call; 5s by default.'),
});

const source = z.custom<NonNullable<ResourceSettings['source']>>(
  (value) => isObject(value) && typeof value.fetch === 'function',
  { error: 'expected the result of defineSource({ fetch })' },
);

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

export const resourceSchema = block(
  {
    table: name.optional().describe('A table or a view, as name or schema.name.'),
    sql: name.optional().describe('A SELECT to use as a table.'),
    database: databaseSchema.optional().describe('The database of this table or query, if not the top-level one.'),
    data: data.optional().describe('The records themselves.'),
    file: name.optional().describe('A CSV, TSV, JSON or JSON Lines file, reloaded when it changes.'),
    stripe: z.enum(STRIPE_KINDS).optional().describe('A kind of Stripe object.'),
    params: filter.optional().describe("Parameters of Stripe's list call."),
    expand: names.optional().describe('What Stripe should expand in every call.'),
    http: http.optional().describe('A JSON API.'),
    source: source.optional(),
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
  },
  SOURCE_KEYS,
);
