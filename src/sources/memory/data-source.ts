import type { ResourceSettings } from '../../config/settings.js';
import type { Row } from '../../model/field.js';
import type { Source } from '../../model/source.js';
import { applyTypes } from '../../query/apply-types.js';
import { toJsonValue } from '../../query/json.js';
import { declaredShape } from '../declared-shape.js';
import { inferShape } from './infer-shape.js';
import { memorySource } from './memory-source.js';

/** The rows are copied, so that the indexes stay true whatever becomes of the user's array. */
export function dataSource(name: string, { data = [], id, types }: ResourceSettings): Source {
  const rows = data.map((row) => applyTypes(toJsonValue(row) as Row, types));
  return memorySource('data', { rows, shape: inferShape(rows, [], { at: `resources.${name}`, id, types }) });
}

/** For a resource whose rows the caller of `load` brings. */
export function noSource({ id = ['id'], types }: ResourceSettings): Source {
  const shape = declaredShape({ fields: new Map(), open: true, id, uniques: [] }, types);
  return { ...memorySource('none', { rows: [], shape }), capabilities: {} };
}
