import { z } from 'zod';
import type { FieldOperand, SlotValue } from '../model/condition.js';
import { distance } from '../model/units.js';
import { isNumeric } from '../query/convert.js';
import { DISTANCE, plainField, typeOf, viewed } from '../query/operands.js';
import { fieldName, linkKind } from './link-kind.js';

const point = z.strictObject({ lat: fieldName, lng: fieldName });
const schema = z.strictObject({ from: point, to: point, within: distance }).describe('Within a distance.');

export const near = linkKind({
  schema,
  fields: ({ from, to }) => ({
    parent: { names: [from.lat, from.lng], as: 'numbers' },
    target: { names: [to.lat, to.lng], as: 'numbers' },
  }),
  build({ from, to, within }, context) {
    function degrees(operand: FieldOperand, key: string): FieldOperand {
      const { type } = typeOf(operand);
      if (isNumeric(type) || type === 'text' || type === 'any') return viewed(operand, 'number');
      throw context.mistake(key, `"${operand.field.name}" is ${type}. Name a field that holds degrees.`);
    }
    const ofTarget = (axis: 'lat' | 'lng'): FieldOperand =>
      degrees(context.targetField(to[axis], `to.${axis}`), `to.${axis}`);
    const ofParent = (axis: 'lat' | 'lng'): SlotValue =>
      context.slot({
        from: degrees(context.parentField(from[axis], `from.${axis}`), `from.${axis}`),
        as: plainField(axis, 'float'),
      });

    const centre = { lat: ofParent('lat'), lng: ofParent('lng') };
    return {
      condition: { kind: 'near', lat: ofTarget('lat'), lng: ofTarget('lng'), metres: within, centre },
      order: [{ operand: DISTANCE, descending: false }],
    };
  },
});
