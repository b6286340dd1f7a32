import { z } from 'zod';
import type { LinkCode } from '../model/catalog.js';
import type { Row } from '../model/record.js';
import { TRUE } from '../query/conditions.js';
import { COMPUTED } from '../query/operands.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { codeParser } from '../query/parse/parser.js';
import { type LinkContext, linkKind } from './link-kind.js';

export interface UntypedLink {
  readonly reads?: readonly string[];
  keys(parent: Row, context: unknown): unknown;
  match?(parent: Row, record: Row): unknown;
}

const schema = z.custom<UntypedLink>(
  (value) => {
    const { keys, reads = [], match } = (value ?? {}) as Partial<UntypedLink>;
    return typeof keys === 'function' && Array.isArray(reads) && ['function', 'undefined'].includes(typeof match);
  },
  { error: 'expected the result of defineLink({ reads, keys, match })' },
);

/** A copy for the user's code, without what a database added for the engine. */
function ownFields(record: Row): Row {
  return structuredClone(Object.fromEntries(Object.entries(record).filter(([name]) => !name.startsWith(COMPUTED))));
}

/** A prototype for parents, whose getters throw: a field that was not fetched would otherwise read as undefined. */
function refusingToRead(names: readonly string[], context: LinkContext): object {
  const prototype = {};
  for (const name of names) {
    Object.defineProperty(prototype, name, {
      get() {
        throw context.mistake('reads', `the link read "${name}". Add it here.`);
      },
    });
  }
  return prototype;
}

function linkCode(link: UntypedLink, context: LinkContext): LinkCode {
  const { shape } = context.parent;
  const named = link.reads?.map((name) => context.parentField(name, 'reads').field.name);
  if (!named && shape.open) throw context.mistake('reads', "missing. List the parent's fields that the link reads.");
  const reads = [...new Set([...(named ?? shape.fields.keys()), ...shape.id])];
  const unread = [...shape.fields.keys()].filter((name) => !reads.includes(name));
  const trap = refusingToRead(unread, context);
  const shown = (parent: Row): Row =>
    Object.setPrototypeOf(structuredClone(Object.fromEntries(reads.map((name) => [name, parent[name] ?? null]))), trap);

  return {
    reads,
    async conditions(parent, userContext) {
      const filters = [(await link.keys(shown(parent), userContext)) ?? []].flat();
      return filters.map((filter) => parseFilter({ resource: context.target }, filter, 'keys', codeParser('link')));
    },
    matcher:
      link.match &&
      ((parent) => {
        const own = shown(parent);
        return (record) => {
          const verdict = link.match?.(own, ownFields(record));
          if (verdict instanceof Promise)
            throw context.mistake('match', 'it must answer at once. Do slow work in `keys`.');
          return Boolean(verdict);
        };
      }),
  };
}

export const custom = linkKind({
  schema,
  fields: ({ reads = [] }) => ({ parent: { names: reads } }),
  build: (link, context) => ({ condition: TRUE, code: linkCode(link, context) }),
});
