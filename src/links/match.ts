import { all, compare } from '../query/conditions.js';
import { typeOf } from '../query/operands.js';
import { requireComparable, requireSingle } from './key-types.js';
import { fieldPairs, linkKind } from './link-kind.js';

export const match = linkKind({
  schema: fieldPairs.describe('Equal fields, parent to target.'),
  fields: (pairs) => ({ parent: { names: Object.keys(pairs) }, target: { names: Object.values(pairs) } }),
  build(pairs, site) {
    const equalities = Object.entries(pairs).map(([parentName, targetName]) => {
      const from = site.parentField(parentName, parentName);
      const to = site.targetField(targetName, parentName);
      requireSingle(from, site, parentName, 'Use `list`, or name a part of it with a dot.');
      requireSingle(to, site, parentName, 'Use `listedIn`, or name a part of it with a dot.');
      requireComparable(from, to, site, parentName);
      return compare(to, 'eq', site.slot({ from, as: typeOf(to) }));
    });
    return { pattern: all(equalities) };
  },
});
