import { z } from 'zod';
import { bytes, positiveInteger, timeout } from '../model/units.js';
import { block, listOf } from './block.js';
import { databaseSchema, redisSchema, stripeSchema, webUrl } from './connection-schemas.js';
import { resourceSchema } from './resource-schema.js';
import { name } from './value-schemas.js';

const auth = block({
  apiKeys: listOf(name).default([]).describe('Keys that may read.'),
  adminKeys: listOf(name).default([]).describe('Keys that may also use explain, /metrics and /_cache.'),
  jwt: block({
    secret: name.optional().describe('The shared secret that signs tokens.'),
    jwksUrl: webUrl.optional().describe("Where the issuer's public keys are."),
    issuer: name.optional().describe('What `iss` must be.'),
    audience: z
      .union([name, listOf(name).transform((all) => (all.length > 0 ? all : undefined))], {
        error: 'expected a name or a list of names',
      })
      .optional()
      .describe('What `aud` must hold.'),
  })
    .optional()
    .describe('Accepts JSON Web Tokens, whose claims scopes can read.'),
});

// A browser sends an origin in lower case and without a closing slash.
const origin = z
  .string()
  .regex(/^(\*|[A-Za-z][\w+.-]*:\/\/[^\s/?#]+\/?)$/, { error: 'expected * or an origin such as https://example.com' })
  .transform((text) => text.replace(/\/$/, '').toLowerCase());

const limits = block({
  pageSize: positiveInteger.optional().describe('Records in a page, or ids in a lookup.'),
  depth: positiveInteger.optional().describe('Relations in one path.'),
  includes: positiveInteger.optional().describe('Includes in one request.'),
  conditions: positiveInteger.optional().describe("Conditions in one request's filters."),
  records: positiveInteger.optional().describe('Records in one response, repeats counted.'),
  scan: positiveInteger.optional().describe('Parents examined for a filter on a remote source.'),
  calls: positiveInteger.optional().describe('Calls to remote sources in one request.'),
  timeout: timeout.optional().describe('The time for one request.'),
  upstreamBytes: bytes.optional().describe('The size of one reply from a remote source.'),
  responseBytes: bytes.optional().describe('The size of one response.'),
  fileBytes: bytes.optional().describe('The size of a file source.'),
  cacheBytes: bytes.optional().describe('The size of the cache in the process.'),
});

export const configSchema = block(
  {
    $schema: z.string().optional().describe('Where editors find this schema.'),
    database: databaseSchema.optional().describe('The SQL database of `table` and `sql` resources.'),
    redis: redisSchema.optional().describe('A cache that replicas share. Without it, the cache is in the process.'),
    stripe: stripeSchema.optional().describe('The account behind `stripe` resources.'),
    auth: z
      .union([z.literal('none'), auth], { error: 'expected { apiKeys, adminKeys, jwt } or none' })
      .optional()
      .describe('Who may read. Without it, only loopback is served.'),
    cors: listOf(origin).optional().describe('The origins whose pages may call the service.'),
    limits: limits.optional().describe('Bounds on what one request may cost.'),
    resources: z.record(z.string(), resourceSchema).describe('Sets of records, by name.'),
  },
  ['auth'],
);

export type ValidConfig = z.output<typeof configSchema>;
