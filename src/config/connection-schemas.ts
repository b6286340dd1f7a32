import { z } from 'zod';
import { positiveInteger, positiveNumber, timeout } from '../model/units.js';
import { block, listOf, mapOf } from './block.js';
import { name } from './value-schemas.js';

export const REMOTE_TIMEOUT = 5000;

// Drivers allow a user without a host, for a socket; the URL standard does not.
const isWellFormed = (text: string): boolean =>
  text.startsWith('sqlite:') || URL.canParse(text.replace('@/', '@host/'));

function url(pattern: RegExp, starts: string): z.ZodString {
  return z
    .string({ error: `expected a URL that starts with ${starts}` })
    .regex(pattern, { error: `expected a URL that starts with ${starts}`, abort: true })
    .refine(isWellFormed, { error: 'expected a well-formed URL, with any / ? or # in its password percent-encoded' });
}

export const webUrl = url(/^https?:\/\//, 'http:// or https://');
const redisUrl = url(/^rediss?:\/\//, 'redis:// or rediss://');
const databaseUrl = url(
  /^((postgres|postgresql|mysql|mariadb):\/\/|sqlite:\/*[^/])/,
  'postgres://, postgresql://, mysql://, mariadb:// or sqlite:',
);
const redisNode = z.string().regex(/^(rediss?:\/\/.+|[^\s/]+:\d+)$/, { error: 'expected host:port or a redis:// URL' });

function isTimeZone(zone: string): boolean {
  if (/^[+-]/.test(zone)) return /^[+-](0\d|1[0-4]):[0-5]\d$/.test(zone);
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: zone }));
  } catch {
    return false;
  }
}

const databaseBlock = block({
  url: databaseUrl.describe('postgres://…, mysql://… or sqlite:./app.db'),
  pool: positiveInteger.default(10).describe('The most connections open at once; 10 by default.'),
  timezone: name
    .refine(isTimeZone, { error: 'expected a zone such as UTC, Europe/Berlin or +05:30' })
    .default('UTC')
    .describe('The zone of timestamps that are stored without one.'),
  onConnect: listOf(name).default([]).describe('Statements that run once on each new connection.'),
  settings: mapOf(
    name,
    z.union([z.string(), z.number(), z.boolean(), z.strictObject({ claim: name })], {
      error: 'expected a value or { claim: name }',
    }),
  )
    .default({})
    .describe("Settings that hold for one request's statements, as row-level security reads them."),
});

export const databaseSchema = z.union([databaseUrl.transform((url) => databaseBlock.parse({ url })), databaseBlock], {
  error: 'expected a URL or { url, … }',
});

const redisBlock = block({
  url: redisUrl.optional().describe('redis://… or rediss://…'),
  cluster: listOf(redisNode).optional().describe('Some nodes of a Redis Cluster.'),
  sentinels: listOf(redisNode).optional().describe('The Sentinels, each as host:port or a URL.'),
  name: name.optional().describe('The name under which the Sentinels know the master.'),
  prefix: name.default('attache').describe('Starts every key.'),
});

export const redisSchema = z.union([redisUrl.transform((url) => redisBlock.parse({ url })), redisBlock], {
  error: 'expected a URL, or { url }, { cluster } or { sentinels, name }',
});

export const stripeSchema = block({
  apiKey: name.describe('A secret or restricted key that may read.'),
  webhookSecret: name.optional().describe('The signing secret that turns on POST /webhooks/stripe.'),
  account: name.optional().describe('A connected account to read.'),
  apiVersion: name.optional().describe('The version of the API to ask for.'),
  baseUrl: webUrl.optional().describe("An address to call in place of Stripe's own."),
  rate: positiveNumber.default(20).describe('Calls a second, for all replicas on one Redis; 20 by default.'),
  timeout: timeout.default(REMOTE_TIMEOUT).describe('For one call; 5s by default.'),
});
