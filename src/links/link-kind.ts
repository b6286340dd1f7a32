import { z } from 'zod';
import type { Condition, FieldOperand, SlotValue, SortKey } from '../model/condition.js';
import type { AttacheError } from '../model/errors.js';
import type { LinkCode, Slot } from '../model/relation.js';
import type { Resource } from '../model/resource.js';

/** What a kind of link is built with. `key` places a mistake within the link's own settings. */
export interface LinkSite {
  readonly parent: Resource;
  readonly target: Resource;
  readonly separator: string;
  parentField(name: string, key: string): FieldOperand;
  targetField(name: string, key: string): FieldOperand;
  /** Adds a value to each parent's key. */
  slot(slot: Slot): SlotValue;
  mistake(key: string, problem: string): AttacheError;
}

/** The parts of one relation combine by AND. */
export interface LinkPart {
  readonly pattern: Condition;
  readonly order?: readonly SortKey[];
  readonly code?: LinkCode;
}

export interface LinkKind<Settings> {
  readonly schema: z.ZodType<Settings>;
  build(settings: Settings, site: LinkSite): LinkPart;
}

export function linkKind<Settings>(
  schema: z.ZodType<Settings>,
  build: (settings: Settings, site: LinkSite) => LinkPart,
): LinkKind<Settings> {
  return { schema, build };
}

export const fieldName = z.string().min(1);

const fieldMap = z.record(fieldName, fieldName);

export const fieldPairs = fieldMap.refine((map) => Object.keys(map).length > 0, {
  error: 'expected at least one `parent_field: target_field`',
});

export const fieldPair = fieldMap.refine((map) => Object.keys(map).length === 1, {
  error: 'expected exactly one `parent_field: target_field`; put the other fields in `match`',
});
