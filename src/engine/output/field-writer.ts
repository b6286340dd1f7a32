import type { Row } from '../../model/field.js';
import { memo } from '../../model/memo.js';
import type { Resource } from '../../model/resource.js';
import { type Visibility, visiblePart, within } from '../../model/visibility.js';

/** Gives a record's visible fields as the inside of a JSON object, so that more can be spliced on. */
export type FieldWriter = (row: Row) => string;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON must escape
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;

function valueText(value: unknown, visibility: Visibility): string {
  if (visibility.showsRest) {
    if (typeof value === 'string') return NEEDS_ESCAPE.test(value) ? JSON.stringify(value) : `"${value}"`;
    if (typeof value === 'number' || typeof value === 'boolean') return `${value}`;
  }
  return value === null || value === undefined ? 'null' : JSON.stringify(visiblePart(value, visibility));
}

/** A database's rows are new each time and all alike, and hold more than is shown. */
function columnWriter({ shape }: Resource, visibility: Visibility): FieldWriter {
  const columns = [...shape.fields.keys()]
    .flatMap((name) => {
      const inner = within(visibility, name);
      return inner ? [{ name, inner }] : [];
    })
    .map((column, index) => ({ ...column, label: `${index === 0 ? '' : ','}${JSON.stringify(column.name)}:` }));
  return (row) => {
    let text = '';
    for (const { name, inner, label } of columns) text += label + valueText(row[name], inner);
    return text;
  };
}

/** Other sources give the same rows again and again, so a row's usual text is kept for as long as the row is. */
function objectWriter(resource: Resource, visibility: Visibility): FieldWriter {
  const write: FieldWriter = (row) => JSON.stringify(visiblePart(row, visibility)).slice(1, -1);
  return visibility === resource.visibility ? memo(write) : write;
}

const writersOf = memo((resource: Resource) =>
  memo((visibility: Visibility) => (resource.source.database ? columnWriter : objectWriter)(resource, visibility)),
);

export function fieldWriter(resource: Resource, visibility: Visibility): FieldWriter {
  return writersOf(resource)(visibility);
}
