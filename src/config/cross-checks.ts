import { LINK_KINDS, type LinkKey } from '../links/kinds.js';
import { isObject } from '../model/record.js';
import { ALL_KINDS, REMOTE_KINDS } from '../sources/kinds.js';
import type { KeyPath, Mistake } from './mistakes.js';
import { flag, isBlank } from './values.js';

// These read the configuration unvalidated, so that they are reported together with the schema's mistakes.

type Block = Readonly<Record<string, unknown>>;

const isSet = (value: unknown): boolean => (Array.isArray(value) ? !value.every(isBlank) : !isBlank(value));
const entriesOf = (value: unknown): [string, unknown][] => (isObject(value) ? Object.entries(value) : []);

const SOURCE_SCHEMAS = ALL_KINDS.flatMap(({ keys }) => Object.entries(keys));

function* resourceMistakes(path: KeyPath, resource: Block, config: Block): Generator<Mistake> {
  const at = (key: string, problem: string): Mistake => ({ path: [...path, key], problem });
  const has = (key: string): boolean => !isBlank(resource[key]);
  const sources = SOURCE_SCHEMAS.map(([key]) => key).filter(has);
  const kinds = ALL_KINDS.filter(({ keys }) => Object.keys(keys).some(has));

  if (sources.length > 1) yield { path, problem: `a resource has one source, but found ${sources.join(' and ')}.` };
  for (const kind of ALL_KINDS) {
    if (kinds.includes(kind)) {
      for (const { key, problem } of kind.check?.(resource, config) ?? []) yield at(key, problem);
    } else {
      const keys = Object.keys(kind.keys).map((key) => `\`${key}\``);
      const strays = Object.keys(kind.options ?? {}).filter(has);
      for (const option of strays) yield at(option, `applies only beside ${keys.join(' or ')}.`);
    }
  }
  if (kinds.some(({ remote }) => remote) && flag.safeParse(resource.expose).data) {
    const titles = new Intl.ListFormat('en-GB').format(REMOTE_KINDS.map(({ title }) => title));
    yield at('expose', `${titles} sources have no routes. Reach this one through a relation.`);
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

const ROUTES = ['docs', 'openapi.json', 'healthz', 'readyz', 'metrics', 'webhooks'];
const RESERVED = 'names that start with _ are reserved. Choose another.';

export function resourceNameProblem(name: string): string | undefined {
  if (ROUTES.includes(name)) return `/${name} is one of the service's own routes. Give the resource another name.`;
  if (name.startsWith('_')) return RESERVED;
  if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$/u.test(name)) return undefined;
  return 'the name is part of URLs, so start it with a letter or a digit, and use only those and _ - or a dot.';
}

export function relationNameProblem(name: string): string | undefined {
  if (name.startsWith('_')) return RESERVED;
  if (['and', 'or', 'not'].includes(name)) return 'this word belongs to filters. Give the relation another name.';
  if (!/[.,[\]]|^\s|\s$|^$/.test(name)) return undefined;
  return 'a request could not spell this name. Use one without dots, commas, brackets or outer spaces.';
}

/** A `z.custom` holds records or the user's code. Those are not settings, so any key is fine in them. */
function isOpaque([top, , key, , link]: KeyPath): boolean {
  if (top !== 'resources') return false;
  if (key === 'relations') return LINK_KINDS[link as LinkKey]?.schema.type === 'custom';
  return SOURCE_SCHEMAS.some(([name, schema]) => name === key && schema.type === 'custom');
}

/** What a schema would pass over in silence, or never finish reading. */
export function* structureMistakes(
  value: unknown,
  path: KeyPath = [],
  ancestors: readonly unknown[] = [],
): Generator<Mistake> {
  if (typeof value !== 'object' || value === null || isOpaque(path)) return;
  if (ancestors.includes(value)) {
    yield { path, problem: 'contains itself.' };
    return;
  }
  for (const [key, inner] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (key === '__proto__') yield { path: [...path, key], problem: 'this cannot be a key. Choose another name.' };
    else yield* structureMistakes(inner, [...path, key], [...ancestors, value]);
  }
}
