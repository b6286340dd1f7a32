import { compare } from '../query/conditions.js';
import { POSITION, typeOf } from '../query/operands.js';
import { requireSingle } from './key-types.js';
import { fieldPair, linkKind } from './link-kind.js';

export const list = linkKind({
  schema: fieldPair.describe("The parent's field lists values of the target's."),
  fields: (pair) => ({ parent: { names: Object.keys(pair), as: 'lists' }, target: { names: Object.values(pair) } }),
  build(pair, site) {
    const [parentName, targetName] = Object.entries(pair)[0] as [string, string];
    const from = site.parentField(parentName, parentName);
    const to = site.targetField(targetName, parentName);
    requireSingle(to, site, parentName, 'Name the field that the list refers to.');
    return {
      pattern: compare(to, 'eq', site.slot({ from, as: typeOf(to), separator: site.separator })),
      order: [{ operand: POSITION, descending: false }],
    };
  },
});
