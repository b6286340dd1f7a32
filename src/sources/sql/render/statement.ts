import type { FieldOperand, Operand } from '../../../model/condition.js';
import type { Field } from '../../../model/field.js';
import type { Query } from '../../../model/source.js';
import { within } from '../../../model/visibility.js';
import { COMPUTED, operandName, plainField, typeOf, VERBATIM } from '../../../query/operands.js';
import { cuts, firstLink, lastStage } from '../../../query/traversals.js';
import type { Column, ShownColumn, Statement } from '../driver.js';
import type { Writer } from './current.js';
import { joinNullsApart, sortsByNullable } from './nulls-apart.js';
import { columnOf, operandSql } from './operand.js';
import { body, cut, distinct, keyByKey, limitOf, orderBy, type Rows } from './rows.js';
import { clause, compile, joined, type Parameter, raw, type Sql, sql } from './sql.js';
import { countOf } from './subquery.js';
import { joinUncut, type Start } from './traversal.js';
import { carriedAs } from './values.js';

/** How a batch's keys reach the statement. */
export interface KeyForm {
  /** `single`: one tuple, as parameters. `table`: a tuple for each key. `grouped`: several, with the key's number last. */
  readonly kind: 'single' | 'table' | 'grouped';
  readonly long: boolean;
}

export interface Template extends Pick<Statement, 'text' | 'outputs' | 'shown'> {
  readonly parameters: readonly Parameter[];
}

/** The output that says which key a row answers, from 1. */
export const KEY_NUMBER = `${COMPUTED}key`;
export const NUMBER_FIELD: Column = { ...plainField(KEY_NUMBER, 'integer', false), sqlType: 'int' };

interface Output {
  readonly name: string;
  readonly value: Sql;
  readonly as: Field;
}

function startOf({ traversal }: Query, { kind, long }: KeyForm, { dialect, alias }: Writer): Start {
  const fields = firstLink(traversal).slots.map(({ as }) => carriedAs(as));
  const empty = { from: [], where: [], groups: [], repeats: false };
  if (kind === 'single') {
    const slots = fields.map((field, index) => dialect.cast({ bind: (keys) => keys[0]?.[index] ?? null }, field));
    return { ...empty, filling: { from: [], where: [], slots } };
  }
  const keys = alias();
  const column = (index: number): Sql => sql`${keys}.v${raw(index)}`;
  const ordinal = sql`${keys}.o`;
  const grouped = kind === 'grouped';
  return {
    ...empty,
    from: [dialect.keyTable(keys, grouped ? [...fields, NUMBER_FIELD] : fields, (rows) => rows, long)],
    groups: [grouped ? column(fields.length) : ordinal],
    seeks: dialect.has.lateral,
    filling: {
      from: [],
      where: [],
      slots: fields.map((_, index) => column(index)),
      position: grouped ? ordinal : undefined,
    },
  };
}

function shownColumns({ traversal, shown }: Query, writer: Writer): ShownColumn[] {
  return [...writer.tableOf(traversal.target).columns.values()].flatMap((as) => {
    const visibility = shown && within(shown, as.name);
    return visibility ? [{ as, visibility }] : [];
  });
}

/** Those that the driver need not decode. What `types` overrides has to be. */
function verbatimColumns(query: Query, writer: Writer): ShownColumn[] | undefined {
  const shown = writer.dialect.has.verbatim ? shownColumns(query, writer) : [];
  const isRetyped = shown.some(({ as }) => query.traversal.target.shape.fields.get(as.name)?.stored);
  return shown.length > 0 && !isRetyped ? shown : undefined;
}

function outputsOf(query: Query, { current, groups }: Rows, writer: Writer): Output[] {
  const { columns } = writer.tableOf(query.traversal.target);
  const isWhole = (operand: Operand): operand is FieldOperand =>
    operand.kind === 'field' && operand.path.length === 0 && !operand.view;
  const verbatim = verbatimColumns(query, writer)?.map(({ as }) => current.column(as.name));
  const names = new Set([...query.fields, ...(verbatim ? [] : shownColumns(query, writer).map(({ as }) => as.name))]);
  return [
    ...[...names].map((name) => ({ name, value: current.column(name), as: columns.get(name) as Column })),
    ...query.computed.map((operand) => ({
      name: operandName(operand),
      value: isWhole(operand) ? columnOf(operand, current) : operandSql(operand, current, writer),
      as: typeOf(operand),
    })),
    ...(query.mode === 'records' ? numberOf(groups) : []),
    ...(verbatim ? [{ name: VERBATIM, value: joined(verbatim), as: plainField(VERBATIM, 'any') }] : []),
  ];
}

function numberOf(groups: readonly Sql[]): Output[] {
  return groups.map((value) => ({ name: KEY_NUMBER, value, as: NUMBER_FIELD }));
}

function selection(query: Query, uncut: Rows, writer: Writer): { outputs: Output[]; select: (list: Sql) => Sql } {
  const last = lastStage(query.traversal);
  const cutsLast = cuts(last) && uncut.groups.length === 0 && query.mode === 'records';
  const whole = cuts(last) && !cutsLast ? cut(uncut, last, writer) : keyByKey(uncut, writer);

  if (query.mode === 'count') {
    const outputs = [{ name: 'count', value: countOf(whole, writer), as: NUMBER_FIELD }, ...numberOf(whole.groups)];
    return { outputs, select: (list) => sql`SELECT ${list}${body(whole)}${clause('GROUP BY', whole.groups)}` };
  }
  if (query.mode === 'distinct') {
    const outputs = outputsOf(query, whole, writer);
    // The last output tells rows apart. PostgreSQL could not compare all the others.
    const keyword = writer.dialect.has.distinctOn ? sql`DISTINCT ON (${raw(outputs.length)})` : raw('DISTINCT');
    return { outputs, select: (list) => sql`SELECT ${keyword} ${list}${body(whole)}${limitOf({ limit: query.most })}` };
  }
  const rows = distinct(whole, writer);
  const tail = [orderBy(last.order, rows.current, writer), cutsLast ? limitOf(last) : []];
  return {
    outputs: outputsOf(query, rows, writer),
    select: (list) => sql`SELECT ${list}${body(rows)}${tail}`,
  };
}

/** One statement for a whole query, whatever the number of keys. */
export function templateFor(query: Query, form: KeyForm, tools: Omit<Writer, 'alias'>): Template {
  let aliases = 0;
  const writer: Writer = { ...tools, alias: () => raw(`t${aliases++}`) };
  const join = query.mode === 'records' && sortsByNullable(query.traversal, writer) ? joinNullsApart : joinUncut;
  const { outputs, select } = selection(query, join(query.traversal, startOf(query, form, writer), writer), writer);
  const list = outputs.length > 0 ? joined(outputs.map(({ value }) => value)) : raw(1);
  return {
    ...compile(select(list), writer.dialect.has.numberedParameters),
    outputs: outputs.map(({ name, as }) => ({ name, as: { sqlType: '', ...as } })),
    shown: verbatimColumns(query, writer),
  };
}
