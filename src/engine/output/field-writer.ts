import type { Resource } from '../../model/catalog.js';
import type { JsonBytes, Verbatim } from '../../model/json-bytes.js';
import { memo } from '../../model/memo.js';
import type { Field, Row } from '../../model/record.js';
import { type Visibility, visiblePart, within } from '../../model/visibility.js';
import { VERBATIM } from '../../query/operands.js';

/** Writes a record's visible fields as the members of an object. */
export type FieldWriter = (row: Row, out: JsonBytes) => void;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON must escape
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;

function isPlainText(value: unknown): boolean {
  return typeof value === 'string' && !NEEDS_ESCAPE.test(value);
}

function valueText(value: unknown, visibility: Visibility): string {
  return JSON.stringify(visiblePart(value ?? null, visibility));
}

/** Code that adds a column to `text`. Joining strings is the main cost, so a usual value is joined in few steps. */
function codeFor({ name, type }: Field, label: string, index: number): string {
  const general = `${JSON.stringify(label)} + valueText(value, parts[${index}])`;
  const usual = ['integer', 'float', 'boolean'].includes(type)
    ? `typeof value === 'number' || typeof value === 'boolean' ? ${JSON.stringify(label)} + value`
    : `isPlainText(value) && parts[${index}].showsRest ? ${JSON.stringify(`${label}"`)} + value + '"'`;
  return `value = row[${JSON.stringify(name)}]; text += ${usual} : value === null ? ${JSON.stringify(`${label}null`)} : ${general};`;
}

/**
 * A database's rows are new each time and all alike, so a function is compiled for them, which V8 runs faster than a
 * loop over the columns. Names enter the code only as JSON strings.
 */
function columnWriter({ shape }: Resource, visibility: Visibility): FieldWriter {
  const shown = [...shape.fields.values()].filter(({ name }) => within(visibility, name));
  const steps = shown.map((field, index) =>
    codeFor(field, `${index === 0 ? '' : ','}${JSON.stringify(field.name)}:`, index),
  );
  const make = new Function(
    'parts',
    'isPlainText',
    'valueText',
    `return (row) => { let value, text = ''; ${steps.join('\n')} return text; };`,
  );
  const spell: (row: Row) => string = make(
    shown.map(({ name }) => within(visibility, name)),
    isPlainText,
    valueText,
  );
  return (row, out) => {
    const verbatim = row[VERBATIM] as Verbatim | undefined;
    if (verbatim) verbatim.writeTo(out);
    else out.text(spell(row));
  };
}

/** A file or a cache gives the same rows again and again, so each row's JSON is kept, unless `fields` narrows it. */
function objectWriter(resource: Resource, visibility: Visibility): FieldWriter {
  const spell = (row: Row): string => JSON.stringify(visiblePart(row, visibility)).slice(1, -1);
  const textOf = visibility === resource.visibility ? memo(spell) : spell;
  return (row, out) => out.text(textOf(row));
}

const writersOf = memo((resource: Resource) =>
  memo((visibility: Visibility) =>
    (resource.source.capabilities.uniformRows ? columnWriter : objectWriter)(resource, visibility),
  ),
);

export function fieldWriter(resource: Resource, visibility: Visibility): FieldWriter {
  return writersOf(resource)(visibility);
}
