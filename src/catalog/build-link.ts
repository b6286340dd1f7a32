import type { RelationSettings } from '../config/relation-schema.js';
import { LINK_KEYS, LINK_KINDS } from '../links/kinds.js';
import type { LinkContext, LinkKind } from '../links/link-kind.js';
import type { Hop, Link, Resource, Slot } from '../model/catalog.js';
import type { FieldOperand } from '../model/condition.js';
import { configError, unknownName } from '../model/errors.js';
import { all, TRUE } from '../query/conditions.js';
import { fieldOperand } from '../query/operands.js';
import { thenBy } from '../query/order.js';
import { locate } from '../query/parse/names.js';
import { completeOrder } from '../query/parse/parse-sort.js';
import type { Parser } from '../query/parse/parser.js';
import { equalities } from '../query/traversals.js';

export function requireField(resource: Resource, name: string, at: string): FieldOperand {
  const found = locate(resource.shape, name);
  if (found) return fieldOperand(...found);
  throw configError(at, unknownName(`field of ${resource.name}`, name, resource.shape.fields.keys()));
}

function requireAnswerable(link: Link, { name, source }: Resource, at: string): void {
  const { fetch, lookup } = source.capabilities;
  if (!fetch) throw configError(at, `"${name}" has no source, so no relation can lead to it. Give it one.`);
  if (!lookup || link.code) return;
  if (lookup.keyFields([...equalities(link).keys()])) return;
  const problem = `"${name}" (${source.kind}) cannot answer this link: it can only be asked by ${lookup.askedBy}.`;
  throw configError(at, `${problem} Use \`match\` or \`list\` on that.`);
}

/** One step from parent to target, by all the links that the settings name. */
export function buildHop(parent: Resource, target: Resource, settings: RelationSettings, at: string): Hop {
  const slots: Slot[] = [];
  const parts = LINK_KEYS.filter((kind) => settings[kind] !== undefined).map((kind) => {
    const context: LinkContext = {
      parent,
      target,
      separator: settings.separator ?? ',',
      parentField: (name, key) => requireField(parent, name, `${at}.${kind}.${key}`),
      targetField: (name, key) => requireField(target, name, `${at}.${kind}.${key}`),
      slot(slot) {
        slots.push(slot);
        return { kind: 'slot', slot: slots.length - 1, as: slot.as };
      },
      mistake: (key, problem) => configError(`${at}.${kind}.${key}`, problem),
    };
    return (LINK_KINDS[kind] as LinkKind<unknown>).build(settings[kind], context);
  });
  const link: Link = {
    slots,
    condition: all(parts.map((part) => part.condition)),
    code: parts.find((part) => part.code)?.code,
  };
  requireAnswerable(link, target, at);
  const ownOrder = parts.flatMap((part) => part.order ?? []);
  const order = ownOrder.length > 0 ? completeOrder(target, thenBy(ownOrder, target.order)) : target.order;
  return { kind: 'hop', parent, target, link, stages: [{ where: TRUE, order }] };
}

/** What relations are built with, while the catalog is still incomplete. */
export interface Builder {
  /** Builds a relation when it is first named. */
  readonly parser: Parser;
  resource(name: string, at: string): Resource;
  /** The table between the ends of the pivot relation at this key. */
  pivotTable(name: string, at: string): Resource;
}
