import { z } from 'zod';
import type { Row } from '../model/field.js';
import type { LinkCode } from '../model/relation.js';
import { TRUE } from '../query/conditions.js';
import { COMPUTED } from '../query/operands.js';
import { parseFilter } from '../query/parse/parse-filter.js';
import { codeReading } from '../query/parse/reading.js';
import { type LinkSite, linkKind } from './link-kind.js';

export interface CustomLink {
  readonly reads?: readonly string[];
  keys(parent: Row, context: unknown): unknown;
  match?(parent: Row, record: Row): unknown;
}

const schema = z.custom<CustomLink>(
  (value) => {
    const { keys, reads = [], match } = (value ?? {}) as Partial<CustomLink>;
    return typeof keys === 'function' && Array.isArray(reads) && ['function', 'undefined'].includes(typeof match);
  },
  { error: 'expected the result of defineLink({ reads, keys, match })' },
);

/** A copy for the user's code, without what a database added for the engine. */
function ownFields(record: Row): Row {
  return structuredClone(Object.fromEntries(Object.entries(record).filter(([name]) => !name.startsWith(COMPUTED))));
}

/** A parent's prototype. A field that was not fetched would read as undefined, and the link would quietly go wrong. */
function refusingToRead(names: readonly string[], site: LinkSite): object {
  const prototype = {};
  for (const name of names) {
    Object.defineProperty(prototype, name, {
      get() {
        throw site.mistake('reads', `the link read "${name}". Add it here.`);
      },
    });
  }
  return prototype;
}

function linkCode(link: CustomLink, site: LinkSite): LinkCode {
  const { shape } = site.parent;
  const named = link.reads?.map((name) => site.parentField(name, 'reads').field.name);
  if (!named && shape.open) throw site.mistake('reads', "missing. List the parent's fields that the link reads.");
  const reads = [...new Set([...(named ?? shape.fields.keys()), ...shape.id])];
  const unread = [...shape.fields.keys()].filter((name) => !reads.includes(name));
  const trap = refusingToRead(unread, site);
  const shown = (parent: Row): Row =>
    Object.setPrototypeOf(structuredClone(Object.fromEntries(reads.map((name) => [name, parent[name] ?? null]))), trap);

  return {
    reads,
    async conditions(parent, context) {
      const filters = [(await link.keys(shown(parent), context)) ?? []].flat();
      return filters.map((filter) => parseFilter({ resource: site.target }, filter, 'keys', codeReading('link')));
    },
    matcher:
      link.match &&
      ((parent) => {
        const own = shown(parent);
        return (record) => {
          const verdict = link.match?.(own, ownFields(record));
          if (verdict instanceof Promise)
            throw site.mistake('match', 'it must answer at once. Do slow work in `keys`.');
          return Boolean(verdict);
        };
      }),
  };
}

export const custom = linkKind({
  schema,
  fields: ({ reads = [] }) => ({ parent: { names: reads } }),
  build: (link, site) => ({ pattern: TRUE, code: linkCode(link, site) }),
});
