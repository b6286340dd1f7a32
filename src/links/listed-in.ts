import type { FieldType } from '../model/record.js';
import { typeOf } from '../query/operands.js';
import { requireSingle } from './key-types.js';
import { fieldPair, linkKind } from './link-kind.js';

const ITEM_TYPES: readonly (FieldType | undefined)[] = ['integer', 'decimal', 'float', 'uuid'];

export const listedIn = linkKind({
  schema: fieldPair.describe("The target's field lists the parent's value."),
  fields: (pair) => ({ parent: { names: Object.keys(pair) }, target: { names: Object.values(pair), as: 'lists' } }),
  build(pair, context) {
    const [parentName, targetName] = Object.entries(pair)[0] as [string, string];
    const from = context.parentField(parentName, parentName);
    const operand = context.targetField(targetName, parentName);
    requireSingle(from, context, parentName, 'Name the field that the lists refer to.');
    // Items are read in the type of what they name, so `07` lists 7, as it does for `list`.
    const type = [operand.field.items, typeOf(from).type].find((type) => ITEM_TYPES.includes(type)) ?? 'text';
    const value = context.slot({ from, as: { ...operand.field, type, loose: false, oddValues: undefined } });
    return { condition: { kind: 'lists', operand, separator: context.separator, value } };
  },
});
