import { ensure } from '../../../model/memo.js';
import type { Resource } from '../../../model/resource.js';
import type { Table } from '../driver.js';
import type { Dialect } from './dialect.js';
import { raw, type Sql, sql } from './sql.js';

/** The state of one statement while it is being written. */
export interface Writer {
  readonly dialect: Dialect;
  tableOf(resource: Resource): Table;
  alias(): Sql;
}

/** How the current record is read. Functions, so that a derived table carries only what is used. */
export interface Current {
  readonly resource: Resource;
  column(name: string): Sql;
  /** Of the record before it in a chain. */
  previous?(name: string): Sql;
  slot?(index: number): Sql;
  distance?(): Sql;
  position?(): Sql;
}

export function fromTable(resource: Resource, { dialect, tableOf, alias }: Writer): { from: Sql; current: Current } {
  const name = alias();
  const columns = new Map<string, Sql>();
  return {
    from: sql`${raw(tableOf(resource).from)} ${name}`,
    current: {
      resource,
      column: (column) => ensure(columns, column, () => sql`${name}.${raw(dialect.quote(column))}`),
    },
  };
}

/** The record as it is seen from outside a derived table. */
export function carried(
  { resource, column, previous, slot, distance, position }: Current,
  carry: (value: Sql) => Sql,
): Current {
  return {
    resource,
    column: (name) => carry(column(name)),
    previous: previous && ((name) => carry(previous(name))),
    slot: slot && ((index) => carry(slot(index))),
    distance: distance && (() => carry(distance())),
    position: position && (() => carry(position())),
  };
}
