import type { Resource } from '../../../model/catalog.js';
import type { Aggregate, AtLeast, ParameterValues } from '../../../model/condition.js';
import { ensure } from '../../../model/memo.js';
import type { Table } from '../driver.js';
import type { Dialect } from './dialect.js';
import { raw, type Sql, sql } from './sql.js';

/** The state of one statement while it is being written. */
export interface Writer {
  readonly dialect: Dialect;
  tableOf(resource: Resource): Table;
  alias(): Sql;
  /**
   * For a choice in the text that depends on a parameter's value, such as the length of a list. The statement is then
   * reused only for the requests for which `choose` gives the same.
   */
  assume<T>(choose: (parameters: ParameterValues) => T): T;
  /** Writes a subquery about the record's relation. It is passed in, since subqueries hold conditions in turn. */
  subquery(about: Aggregate | AtLeast, parent: Current): Sql;
}

/** The SQL for each value of the current record. They are functions, so that a derived table selects only those used. */
export interface Current {
  readonly resource: Resource;
  column(name: string): Sql;
  /** Joins a table to the record's own, once for each `owner`, and gives the value that is read from it. */
  leftJoin(owner: object, make: (record: Current) => { join: Sql; value: Sql }): Sql;
  /** Of the record before it in a chain. */
  previous?(name: string): Sql;
  slot?(index: number): Sql;
  distance?(): Sql;
  position?(): Sql;
}

export function fromTable(resource: Resource, { dialect, tableOf, alias }: Writer): { from: Sql; current: Current } {
  const name = alias();
  const columns = new Map<string, Sql>();
  const joins: Sql[] = [];
  const joinedValues = new Map<object, Sql>();
  const current: Current = {
    resource,
    column: (column) => ensure(columns, column, () => sql`${name}.${raw(dialect.quote(column))}`),
    leftJoin: (owner, make) =>
      ensure(joinedValues, owner, () => {
        const { join, value } = make(current);
        joins.push(sql` LEFT JOIN ${join}`);
        return value;
      }),
  };
  return { from: sql`${raw(tableOf(resource).from)} ${name}${() => joins}`, current };
}

/** The record as it is seen from outside a derived table. */
export function carried(
  { resource, column, leftJoin, previous, slot, distance, position }: Current,
  carry: (value: Sql) => Sql,
): Current {
  return {
    resource,
    column: (name) => carry(column(name)),
    leftJoin: (owner, make) => carry(leftJoin(owner, make)),
    previous: previous && ((name) => carry(previous(name))),
    slot: slot && ((index) => carry(slot(index))),
    distance: distance && (() => carry(distance())),
    position: position && (() => carry(position())),
  };
}
