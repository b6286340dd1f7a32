import type { CommonSettings } from '../../config/resource-schema.js';
import { configError, unknownName } from '../../model/errors.js';
import { DECLARED, type Field, type Shape } from '../../model/record.js';
import { plainField } from '../../query/operands.js';
import type { Column, Driver, Table } from './driver.js';

export interface ShapeSettings extends Pick<CommonSettings, 'id' | 'types'> {
  readonly at: string;
  /** A pivot table can do without. */
  readonly needsId: boolean;
}

function fieldOf(column: Column, { vendor, timezone }: Driver, { at, types }: ShapeSettings): Field {
  const stored: Field = {
    ...column,
    loose: vendor === 'sqlite',
    padded: column.sqlType === 'bpchar',
    // A day, too, begins and ends in the database's zone, and so does a time that SQLite holds as text.
    zone: column.type === 'date' || vendor === 'sqlite' ? timezone : column.zone,
  };
  const declared = Object.hasOwn(types, column.name) ? types[column.name] : undefined;
  if (!declared || DECLARED[declared] === column.type) return stored;
  if (declared !== 'string' && !['integer', 'float', 'decimal', 'text', 'boolean', 'any'].includes(column.type)) {
    throw configError(
      `${at}.types.${column.name}`,
      `a ${column.type} column cannot be read as a ${declared}. Convert it in a \`sql\` resource.`,
    );
  }
  return {
    ...plainField(column.name, DECLARED[declared], column.nullable || declared !== 'string'),
    stored,
    gone: column.gone,
  };
}

export function tableShape(table: Table, driver: Driver, settings: ShapeSettings): Shape {
  const { at, types, needsId } = settings;
  const { columns, primaryKey } = table;
  for (const [key, names] of Object.entries({ id: settings.id ?? [], types: Object.keys(types) })) {
    const unknown = names.find((name) => !columns.has(name));
    if (unknown !== undefined) throw configError(`${at}.${key}`, unknownName('column', unknown, columns.keys()));
  }
  const id = settings.id ?? (primaryKey.length > 0 ? primaryKey : needsId && columns.has('id') ? ['id'] : []);
  if (needsId && id.length === 0) {
    throw configError(
      `${at}.id`,
      `there is no primary key and no "id" column. Name the unique column or columns, among: ${[...columns.keys()].join(', ')}.`,
    );
  }
  return {
    fields: new Map([...columns].map(([name, column]) => [name, fieldOf(column, driver, settings)])),
    open: false,
    id,
    uniques: id.length > 0 ? [id, ...table.uniques] : table.uniques,
  };
}

/**
 * A table after its schema changed, with the columns that it had `before`. A dropped column stays, marked, so that only what needs
 * it fails. An added one waits for a restart, since nobody has yet decided who may see it.
 */
export function revised(before: Table | undefined, now: Table): Table {
  if (!before) return now;
  const columns = [...before.columns].map(
    ([name, column]) => [name, now.columns.get(name) ?? { ...column, gone: true }] as const,
  );
  return { ...now, primaryKey: before.primaryKey, columns: new Map(columns) };
}
