import type { Stage, Traversal } from '../../../model/catalog.js';
import type { FieldOperand, Operand, ParameterValues } from '../../../model/condition.js';
import { keepVariant, memo } from '../../../model/memo.js';
import type { Field } from '../../../model/record.js';
import type { AggregateQuery, Query } from '../../../model/source.js';
import { within } from '../../../model/visibility.js';
import { AGGREGATES } from '../../../query/aggregates.js';
import { COMPUTED, operandName, plainField, typeOf, VERBATIM } from '../../../query/operands.js';
import { cuts, firstLink, lastStage } from '../../../query/traversals.js';
import type { Column, ShownColumn, Statement } from '../driver.js';
import type { Current, Writer } from './current.js';
import { joinNullsApart, sortsByNullable } from './nulls-apart.js';
import { columnOf, operandSql } from './operand.js';
import { body, cut, distinct, keyByKey, limitOf, orderBy, type Rows } from './rows.js';
import { clause, compile, joined, type Placeholder, raw, type Sql, sql } from './sql.js';
import { AGGREGATE_SQL, subquerySql } from './subquery.js';
import { joinUncut, type Start } from './traversal.js';
import { carriedAs } from './values.js';

export type SqlQuery = Query | AggregateQuery;

/** How a batch's keys reach the statement. */
export interface KeyForm {
  /** `single`: one tuple, as placeholders. `table`: a tuple for each key. `grouped`: several, with the key's number last. */
  readonly kind: 'single' | 'table' | 'grouped';
  /** Whether a key holds text that is too long for MySQL to index. */
  readonly long: boolean;
}

/** A statement that lacks only its values. */
interface Template extends Pick<Statement, 'text' | 'outputs' | 'shown'> {
  readonly placeholders: readonly Placeholder[];
  /** Whether its text is right for such keys and values. */
  fits(form: KeyForm, parameters: ParameterValues): boolean;
}

/** The output that says which key a row answers, from 1. */
export const KEY_NUMBER = `${COMPUTED}key`;
export const NUMBER_FIELD: Column = { ...plainField(KEY_NUMBER, 'integer', false), sqlType: 'int' };

interface Output {
  readonly name: string;
  readonly value: Sql;
  readonly as: Field;
}

function startOf(traversal: Traversal, { kind, long }: KeyForm, { dialect, alias }: Writer): Start {
  const fields = firstLink(traversal).slots.map(({ as }) => carriedAs(as));
  const empty = { from: [], where: [], groups: [], repeats: false };
  if (kind === 'single') {
    const slots = fields.map((field, index) => dialect.cast({ bind: ({ keys }) => keys[0]?.[index] ?? null }, field));
    return { ...empty, values: { from: [], where: [], slots } };
  }
  const keys = alias();
  const column = (index: number): Sql => sql`${keys}.v${raw(index)}`;
  const ordinal = sql`${keys}.o`;
  const grouped = kind === 'grouped';
  return {
    ...empty,
    from: [dialect.keyTable(keys, grouped ? [...fields, NUMBER_FIELD] : fields, (args) => args.keys, long)],
    groups: [grouped ? column(fields.length) : ordinal],
    seeks: dialect.has.lateral,
    values: {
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

/** The shown columns, if the driver may pass them on undecoded. If `types` overrides one of them, all are decoded. */
function verbatimColumns(query: Query, writer: Writer): ShownColumn[] | undefined {
  const shown = writer.dialect.has.verbatim ? shownColumns(query, writer) : [];
  const isRetyped = shown.some(({ as }) => query.traversal.target.shape.fields.get(as.name)?.stored);
  return shown.length > 0 && !isRetyped ? shown : undefined;
}

function outputsOf(query: Query, current: Current, groups: readonly Sql[], writer: Writer): Output[] {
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
    ...numberOf(groups),
    ...(verbatim ? [{ name: VERBATIM, value: joined(verbatim), as: plainField(VERBATIM, 'any') }] : []),
  ];
}

function numberOf(groups: readonly Sql[]): Output[] {
  return groups.map((value) => ({ name: KEY_NUMBER, value, as: NUMBER_FIELD }));
}

/** A statement without its list of values, and what that list is to hold. */
interface Selected {
  readonly outputs: readonly Output[];
  readonly shown?: readonly ShownColumn[];
  select(list: Sql): Sql;
}

/** Each key's rows, with the last stage's limit applied to each key on its own. */
function cutForEachKey(uncut: Rows, last: Stage, writer: Writer): Rows {
  return cuts(last) ? cut(uncut, last, writer) : keyByKey(uncut, writer);
}

function selectAggregate(query: AggregateQuery, start: Start, writer: Writer): Selected {
  const { traversal, function: name, field } = query;
  const rows = cutForEachKey(joinUncut(traversal, start, writer), lastStage(traversal), writer);
  return {
    outputs: [
      { name, value: AGGREGATE_SQL[name](rows, writer, field), as: AGGREGATES[name].type(field) },
      ...numberOf(rows.groups),
    ],
    select: (list) => sql`SELECT ${list}${body(rows)}${clause('GROUP BY', rows.groups)}`,
  };
}

function selectDistinct(query: Query, start: Start, writer: Writer): Selected {
  const rows = cutForEachKey(joinUncut(query.traversal, start, writer), lastStage(query.traversal), writer);
  const outputs = outputsOf(query, rows.current, [], writer);
  // The last output tells rows apart. PostgreSQL could not compare all the others.
  const keyword = writer.dialect.has.distinctOn ? sql`DISTINCT ON (${raw(outputs.length)})` : raw('DISTINCT');
  const limit = limitOf({ limit: query.mostDistinct });
  return { outputs, select: (list) => sql`SELECT ${keyword} ${list}${body(rows)}${limit}` };
}

function selectRecords(query: Query, start: Start, writer: Writer): Selected {
  const { traversal } = query;
  const last = lastStage(traversal);
  const uncut = (sortsByNullable(traversal, writer) ? joinNullsApart : joinUncut)(traversal, start, writer);
  // With a single key, the statement's own LIMIT makes the cut.
  const endsInLimit = cuts(last) && uncut.groups.length === 0;
  const rows = distinct(endsInLimit ? keyByKey(uncut, writer) : cutForEachKey(uncut, last, writer), writer);
  const tail = [orderBy(last.order, rows.current, writer), endsInLimit ? limitOf(last) : []];
  return {
    outputs: outputsOf(query, rows.current, rows.groups, writer),
    shown: verbatimColumns(query, writer),
    select: (list) => sql`SELECT ${list}${body(rows)}${tail}`,
  };
}

function selectFor(query: SqlQuery, start: Start, writer: Writer): Selected {
  if ('function' in query) return selectAggregate(query, start, writer);
  return (query.mostDistinct === undefined ? selectRecords : selectDistinct)(query, start, writer);
}

type Tools = Pick<Writer, 'dialect' | 'tableOf'>;

function writeTemplate(
  query: SqlQuery,
  form: KeyForm,
  parameters: ParameterValues | undefined,
  tools: Tools,
): Template {
  let aliases = 0;
  const assumptions: ((others: ParameterValues) => boolean)[] = [];
  const writer: Writer = {
    ...tools,
    alias: () => raw(`t${aliases++}`),
    subquery: (about, parent) => subquerySql(about, parent, writer),
    assume(choose) {
      const choice = choose(parameters as ParameterValues);
      assumptions.push((others) => choose(others) === choice);
      return choice;
    },
  };
  const { outputs, shown, select } = selectFor(query, startOf(query.traversal, form, writer), writer);
  // The template's closures share this scope, and must not keep the first caller's values alive.
  parameters = undefined;
  const list = outputs.length > 0 ? joined(outputs.map(({ value }) => value)) : raw(1);
  return {
    ...compile(select(list), writer.dialect.has.numberedPlaceholders),
    outputs: outputs.map(({ name, as }) => ({ name, as: { sqlType: '', ...as } })),
    shown,
    fits: ({ kind, long }, others) =>
      kind === form.kind && long === form.long && assumptions.every((holds) => holds(others)),
  };
}

const templatesOf = memo((_query: SqlQuery): Template[] => []);

/** One statement for a whole query, whatever the number of keys. It is kept, and holds no value of `parameters`. */
export function templateFor(query: SqlQuery, form: KeyForm, parameters: ParameterValues, tools: Tools): Template {
  const templates = templatesOf(query);
  const kept = templates.find((template) => template.fits(form, parameters));
  return kept ?? keepVariant(templates, writeTemplate(query, form, parameters, tools));
}
