import { all, compare } from '../query/conditions.js';
import { typeOf } from '../query/operands.js';
import { requireComparable, requireSingle } from './key-types.js';
import { fieldPairs, linkKind } from './link-kind.js';

export const match = linkKind({
  schema: fieldPairs.describe('Equal fields, parent to target.'),
  fields: (pairs) => ({ parent: { names: Object.keys(pairs) }, target: { names: Object.values(pairs) } }),
  build(pairs, context) {
    const equalities = Object.entries(pairs).map(([parentName, targetName]) => {
      const from = context.parentField(parentName, parentName);
      const to = context.targetField(targetName, parentName);
      requireSingle(from, context, parentName, 'Use `list`, or name a part of it with a dot.');
      requireSingle(to, context, parentName, 'Use `listedIn`, or name a part of it with a dot.');
      requireComparable(from, to, context, parentName);
      return compare(to, 'eq', context.slot({ from, as: typeOf(to) }));
    });
    return { condition: all(equalities) };
  },
});
