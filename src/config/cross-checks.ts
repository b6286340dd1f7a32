import { isObject } from '../model/field.js';
import { flag } from '../model/units.js';
import { isBlank } from './block.js';
import type { KeyPath, Mistake } from './mistake.js';
import { relationNameProblem, resourceNameProblem } from './name-problems.js';
import { REMOTE_KEYS, SOURCE_KEYS } from './resource-schema.js';

// These read the configuration unvalidated, so that they are reported together with the schema's mistakes.

type Block = Readonly<Record<string, unknown>>;

const isSet = (value: unknown): boolean => (Array.isArray(value) ? !value.every(isBlank) : !isBlank(value));
const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

function* resourceMistakes(path: KeyPath, resource: Block, config: Block): Generator<Mistake> {
  const at = (key: string, problem: string): Mistake => ({ path: [...path, key], problem });
  const has = (key: string): boolean => !isBlank(resource[key]);
  const sources = SOURCE_KEYS.filter(has);
  const sql = sources.find((key) => key === 'table' || key === 'sql');

  if (sources.length > 1) yield { path, problem: `a resource has one source, but found ${sources.join(' and ')}.` };
  if (sql && !has('database') && isBlank(config.database)) {
    yield at(sql, 'needs a `database`, at the top level or on this resource.');
  }
  if (!sql && has('database')) yield at('database', 'applies only beside `table` or `sql`.');
  if (has('stripe') && isBlank(config.stripe)) yield at('stripe', 'needs `stripe: { apiKey }` at the top level.');
  for (const key of ['params', 'expand']) {
    if (has(key) && !has('stripe')) yield at(key, 'applies only beside `stripe`.');
  }
  if (REMOTE_KEYS.some(has) && flag.safeParse(resource.expose).data) {
    yield at('expose', 'Stripe, HTTP and custom sources have no routes. Reach this one through a relation.');
  }
  for (const [name] of entriesOf(resource.relations)) {
    const problem = relationNameProblem(name);
    if (problem) yield { path: [...path, 'relations', name], problem };
  }
}

function* authMistakes({ apiKeys, adminKeys, jwt }: Block): Generator<Mistake> {
  if (![apiKeys, adminKeys, jwt].some(isSet)) {
    yield { path: ['auth'], problem: 'has no credential. Set apiKeys, adminKeys or jwt, or write `auth: none`.' };
  }
  if (isObject(jwt) && isSet(jwt.secret) === isSet(jwt.jwksUrl)) {
    const found = isSet(jwt.secret) ? 'both' : 'neither';
    yield { path: ['auth', 'jwt'], problem: `expected either secret or jwksUrl, but found ${found}.` };
  }
}

function* redisMistakes({ cluster, sentinels, name }: Block): Generator<Mistake> {
  if (isSet(cluster) && isSet(sentinels)) {
    yield { path: ['redis'], problem: 'expected either cluster or sentinels, but found both.' };
  }
  if (isSet(sentinels) && !isSet(name)) {
    yield { path: ['redis', 'name'], problem: 'the Sentinels need the name of the master to find it.' };
  }
}

/** Mistakes in names, and in how settings go together. */
export function* crossChecks(config: unknown): Generator<Mistake> {
  if (!isObject(config)) return;
  if (isObject(config.auth)) yield* authMistakes(config.auth);
  if (isObject(config.redis)) yield* redisMistakes(config.redis);
  for (const [name, resource] of entriesOf(config.resources)) {
    const problem = resourceNameProblem(name);
    if (problem) yield { path: ['resources', name], problem };
    if (isObject(resource)) yield* resourceMistakes(['resources', name], resource, config);
  }
}
