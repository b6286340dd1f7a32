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

export interface Term {
  readonly value: Sql;
  readonly descending: boolean;
  readonly nullable: boolean;
}

/** How the current record is read. Functions, so that a derived table carries only what is used. */
export interface Scope {
  readonly resource: Resource;
  column(name: string): Sql;
  /** Of the record before it in a chain. */
  previous?(name: string): Sql;
  slot?(index: number): Sql;
  distance?(): Sql;
  position?(): Sql;
}

export function tableScope(resource: Resource, { dialect, tableOf, alias }: Writer): { from: Sql; scope: Scope } {
  const name = alias();
  const columns = new Map<string, Sql>();
  return {
    from: sql`${raw(tableOf(resource).from)} ${name}`,
    scope: { resource, column: (column) => ensure(columns, column, () => sql`${name}.${raw(dialect.quote(column))}`) },
  };
}

/** The scope as it is seen from outside a derived table. */
export function carried(
  { resource, column, previous, slot, distance, position }: Scope,
  carry: (value: Sql) => Sql,
): Scope {
  return {
    resource,
    column: (name) => carry(column(name)),
    previous: previous && ((name) => carry(previous(name))),
    slot: slot && ((index) => carry(slot(index))),
    distance: distance && (() => carry(distance())),
    position: position && (() => carry(position())),
  };
}
