import { z } from 'zod';
import { ALL_KINDS, LOCAL_KINDS, REMOTE_KINDS, type SOURCE_KINDS } from '../sources/kinds.js';
import { commonKeys } from './resource-schema.js';
import { block, bytes, listOf, name, positiveInteger, text, timeout, url, webUrl } from './values.js';

type Kind = (typeof SOURCE_KINDS)[keyof typeof SOURCE_KINDS];
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Optional<Keys> = { [Key in keyof Keys]: z.ZodOptional<Extract<Keys[Key], z.ZodType>> };

/** The schemas in these parts of all the kinds, each made optional. */
function schemasOf<Part extends 'keys' | 'options' | 'topLevel'>(
  kinds: typeof ALL_KINDS,
  ...parts: Part[]
): Optional<Intersection<NonNullable<Kind[Part]>>> {
  const entries = kinds.flatMap((kind) => parts.flatMap((part) => Object.entries<z.ZodType>(kind[part] ?? {})));
  return Object.fromEntries(entries.map(([key, schema]) => [key, schema.optional()])) as never;
}

const resource = block(
  { ...schemasOf(ALL_KINDS, 'keys', 'options'), ...commonKeys },
  Object.keys(schemasOf(ALL_KINDS, 'keys')),
);

const redisUrl = url(/^rediss?:\/\//, 'redis:// or rediss://');
const redisNode = z.string().regex(/^(rediss?:\/\/.+|[^\s/]+:\d+)$/, { error: 'expected host:port or a redis:// URL' });

const redisBlock = block({
  url: redisUrl.optional().describe('redis://… or rediss://…'),
  cluster: listOf(redisNode).optional().describe('Some nodes of a Redis Cluster.'),
  sentinels: listOf(redisNode).optional().describe('The Sentinels, each as host:port or a URL.'),
  name: text.optional().describe('The name under which the Sentinels know the master.'),
  prefix: text.default('attache').describe('Starts every key.'),
});

const redis = z.union([redisUrl.transform((url) => redisBlock.parse({ url })), redisBlock], {
  error: 'expected a URL, or { url }, { cluster } or { sentinels, name }',
});

const auth = block({
  apiKeys: listOf(name).default([]).describe('Keys that may read.'),
  adminKeys: listOf(name).default([]).describe('Keys that may also use explain, /metrics and /_cache.'),
  jwt: block({
    secret: text.optional().describe('The shared secret that signs tokens.'),
    jwksUrl: webUrl.optional().describe("Where the issuer's public keys are."),
    issuer: text.optional().describe('What `iss` must be.'),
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
  .transform((given) => given.replace(/\/$/, '').toLowerCase());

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
    ...schemasOf(LOCAL_KINDS, 'topLevel'),
    redis: redis.optional().describe('A cache that replicas share. Without it, the cache is in the process.'),
    ...schemasOf(REMOTE_KINDS, 'topLevel'),
    auth: z
      .union([z.literal('none'), auth], { error: 'expected { apiKeys, adminKeys, jwt } or none' })
      .optional()
      .describe('Who may read. Without it, only loopback is served.'),
    cors: listOf(origin).optional().describe('The origins whose pages may call the service.'),
    limits: limits.optional().describe('Bounds on what one request may cost.'),
    resources: z.record(z.string(), resource).describe('Sets of records, by name.'),
  },
  ['auth'],
);

export type ValidConfig = z.output<typeof configSchema>;

const VARIABLE = { type: 'string', pattern: '\\$\\{' } as const;

/** A JSON Schema of the YAML and JSON configurations, for editors. */
export function configJsonSchema(): object {
  const schema = z.toJSONSchema(configSchema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }): void {
      // What only code can hold is never valid here.
      if (zodSchema._zod.def.type === 'custom' && !jsonSchema.type) jsonSchema.not = {};
      // Defaults are in parsed form, such as milliseconds, which the file may not use.
      delete jsonSchema.default;
      // A variable may stand for any text.
      for (const keyword of ['pattern', 'enum', 'const'] as const) {
        if (jsonSchema[keyword] === undefined) continue;
        jsonSchema.anyOf = [{ [keyword]: jsonSchema[keyword] }, VARIABLE];
        delete jsonSchema[keyword];
      }
    },
  });
  return { ...schema, title: 'Attaché configuration' };
}
