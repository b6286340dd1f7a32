import { compare } from '../query/conditions.js';
import { POSITION, typeOf } from '../query/operands.js';
import { requireSingle } from './key-types.js';
import { fieldPair, linkKind } from './link-kind.js';

export const list = linkKind({
  schema: fieldPair.describe("The parent's field lists values of the target's."),
  fields: (pair) => ({ parent: { names: Object.keys(pair), as: 'lists' }, target: { names: Object.values(pair) } }),
  build(pair, context) {
    const [parentName, targetName] = Object.entries(pair)[0] as [string, string];
    const from = context.parentField(parentName, parentName);
    const to = context.targetField(targetName, parentName);
    requireSingle(to, context, parentName, 'Name the field that the list refers to.');
    return {
      condition: compare(to, 'eq', context.slot({ from, as: typeOf(to), separator: context.separator })),
      order: [{ operand: POSITION, descending: false }],
    };
  },
});
