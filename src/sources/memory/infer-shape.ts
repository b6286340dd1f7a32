import { configError } from '../../model/errors.js';
import { DECLARED, type Field, type FieldType, type Row, type Shape } from '../../model/field.js';
import { unknownName } from '../../model/suggest.js';
import { rank } from '../../query/compare.js';
import { isBareDate, toInstant } from '../../query/time.js';

const LONG_INTEGER = /^-?[1-9]\d{15,}$/;

type Kind = FieldType | 'wide';

function kindOf(value: unknown, sawText: boolean): Kind {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'integer' : 'float';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'string') return Array.isArray(value) ? 'array' : 'json';
  if (sawText) return 'text';
  if (LONG_INTEGER.test(value) && !Number.isSafeInteger(Number(value))) return 'wide';
  if (toInstant(value) === undefined) return 'text';
  return isBareDate(value) ? 'date' : 'timestamp';
}

// The first whose kinds cover all of a field's values.
const TYPES: readonly (readonly [FieldType, readonly Kind[]])[] = [
  ['any', []],
  ['text', ['wide']],
  ['integer', ['integer', 'wide']],
  ['float', ['integer', 'float']],
  ['boolean', ['boolean']],
  ['date', ['date']],
  ['timestamp', ['date', 'timestamp']],
  ['text', ['text', 'wide', 'date', 'timestamp']],
  ['array', ['array']],
  ['json', ['array', 'json']],
];

function inferField(name: string, rows: readonly Row[], declared?: keyof typeof DECLARED): Field {
  const kinds = new Set<Kind>();
  let nullable = rows.length === 0;
  for (const row of rows) {
    const value = Object.hasOwn(row, name) ? row[name] : null;
    if (value === null) nullable = true;
    else kinds.add(kindOf(value, kinds.has('text')));
  }
  const inferred = TYPES.find(([, covered]) => [...kinds].every((kind) => covered.includes(kind)))?.[0] ?? 'any';
  const type = declared ? DECLARED[declared] : inferred;
  return { name, type, nullable, wide: type === 'integer' && kinds.has('wide') };
}

function areUnique(rows: readonly Row[], id: readonly Field[]): boolean {
  const seen = new Set<string>();
  return rows.every((row) => {
    const ranks = id.map((field) => rank(row[field.name], field));
    return !ranks.includes(null) && seen.size < seen.add(ranks.join('\0')).size;
  });
}

export interface ShapeSettings {
  readonly at: string;
  readonly id?: readonly string[];
  readonly types: Readonly<Record<string, keyof typeof DECLARED>>;
}

/** `columns` are fields that are known to exist even if no row has them. */
export function inferShape(rows: readonly Row[], columns: readonly string[], { at, id, types }: ShapeSettings): Shape {
  const names = new Set(columns);
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const declared = (name: string): keyof typeof DECLARED | undefined =>
    Object.hasOwn(types, name) ? types[name] : undefined;
  const fields = new Map([...names].map((name) => [name, inferField(name, rows, declared(name))]));
  // With nothing to learn from, no name can be called a mistake.
  const open = names.size === 0;
  for (const [key, given] of [
    ['id', id ?? []],
    ['types', Object.keys(types)],
  ] as const) {
    const unknown = given.find(
      (name) => !open && !fields.has(name) && !(key === 'types' && fields.has(name.split('.')[0] ?? '')),
    );
    if (unknown !== undefined) throw configError(`${at}.${key}`, unknownName('field', unknown, names));
  }
  const idNames = id ?? (open || fields.has('id') ? ['id'] : []);
  const idFields = idNames.flatMap((name) => fields.get(name) ?? []);
  return { fields, open, id: idNames, uniques: idFields.length > 0 && areUnique(rows, idFields) ? [idNames] : [] };
}
