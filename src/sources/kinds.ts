import { custom } from './custom/kind.js';
import { file } from './file/kind.js';
import { http } from './http/kind.js';
import { data } from './memory/kind.js';
import type { SourceKind } from './source-kind.js';
import { sql } from './sql/kind.js';
import { stripe } from './stripe/kind.js';

/** Every kind of source. Messages list their keys in this order. */
export const SOURCE_KINDS = { sql, data, file, stripe, http, custom };

type NamedKind = SourceKind & { readonly name: string; readonly title: string };

/** The same, for code that treats all kinds alike. */
export const ALL_KINDS = Object.entries<object>(SOURCE_KINDS).map(
  ([name, kind]) => ({ name, title: name, ...kind }) as NamedKind,
);
export const REMOTE_KINDS = ALL_KINDS.filter(({ remote }) => remote);
export const LOCAL_KINDS = ALL_KINDS.filter(({ remote }) => !remote);

/** Undefined for a resource without a source, whose rows the caller of `load` brings. */
export function kindOf(resource: Readonly<Record<string, unknown>>): NamedKind | undefined {
  return ALL_KINDS.find(({ keys }) => Object.keys(keys).some((key) => resource[key] !== undefined));
}
