import type { RelationSettings } from '../config/relation-schema.js';
import type { Hop, Resource } from '../model/catalog.js';
import { configError } from '../model/errors.js';
import { viewed } from '../query/operands.js';
import { buildHop, type CatalogBuilder, requireField } from './build-link.js';

/** A traversal for each type, which only the parents of that type take. */
export function morphTraversals(
  parent: Resource,
  morph: NonNullable<RelationSettings['morph']>,
  at: string,
  builder: CatalogBuilder,
): Hop[] {
  const operand = viewed(requireField(parent, morph.type, `${at}.morph.type`), 'text');
  requireField(parent, morph.id, `${at}.morph.id`);
  if (Object.keys(morph.to).length === 0)
    throw configError(`${at}.morph.to`, 'expected at least one `type: resource`.');
  return Object.entries(morph.to).map(([text, name]) => {
    const target = builder.resource(name, `${at}.morph.to.${text}`);
    const [id, ...more] = target.shape.id;
    if (id === undefined || more.length > 0) {
      throw configError(`${at}.morph.to.${text}`, `"${name}" needs an id of one field. Set its \`id\`.`);
    }
    const hop = buildHop(parent, target, { match: { [morph.id]: id } }, at);
    return { ...hop, link: { ...hop.link, when: { operand, text } } };
  });
}
