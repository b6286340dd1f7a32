import { z } from 'zod';
import type { LinkCode, Resource, Slot } from '../model/catalog.js';
import type { Condition, FieldOperand, SlotValue, SortKey } from '../model/condition.js';
import type { AttacheError } from '../model/errors.js';

/** What a kind of link is built with. `key` places a mistake within the link's own settings. */
export interface LinkContext {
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
interface LinkPart {
  readonly condition: Condition;
  readonly order?: readonly SortKey[];
  readonly code?: LinkCode;
}

/** The fields that a link's settings name on one side of the relation. */
export interface NamedFields {
  readonly names: readonly string[];
  /** How the link reads them. A file then knows `1,2` as two ids or a fraction, and refuses what would be misread. */
  readonly as?: 'lists' | 'numbers' | 'ordered';
}

/** `Written` is the settings as a user writes them, and `Settings` what the schema makes of that. */
export interface LinkKind<Settings, Written = unknown> {
  readonly schema: z.ZodType<Settings, Written>;
  /** Asked before `build`, since a file is read by what the configuration says of its columns. */
  fields(settings: Settings): { readonly parent?: NamedFields; readonly target?: NamedFields };
  build(settings: Settings, context: LinkContext): LinkPart;
}

/** Lets the compiler take the type of the settings from the schema. */
export function linkKind<Settings, Written>(kind: LinkKind<Settings, Written>): LinkKind<Settings, Written> {
  return kind;
}

export const fieldName = z.string().min(1);

const fieldMap = z.record(fieldName, fieldName);

export const fieldPairs = fieldMap.refine((map) => Object.keys(map).length > 0, {
  error: 'expected at least one `parent_field: target_field`',
});

export const fieldPair = fieldMap.refine((map) => Object.keys(map).length === 1, {
  error: 'expected exactly one `parent_field: target_field`; put the other fields in `match`',
});
