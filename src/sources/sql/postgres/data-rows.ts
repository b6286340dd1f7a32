import { type JsonBytes, NULL, type Snippet, snippet, type Verbatim } from '../../../model/json-bytes.js';
import { memo } from '../../../model/memo.js';
import { visiblePart } from '../../../model/visibility.js';
import { type Decoder, growthOf, isParsed, type RowSink } from '../connections/rows.js';
import type { Column, ShownColumn, Statement } from '../driver.js';
import { type Copier, copierFor, copyNothing, isDigit, SAFE_DIGITS } from './copy-values.js';
import type { Chunk, DataRowSink } from './frames.js';
import { postgresDecoder } from './values.js';

/** Text as PostgreSQL printed it. Rows taken off the socket also hold small integers, and the shown columns as bytes. */
export type PostgresValue = string | number | Verbatim;

interface ColumnWriter {
  readonly label: Snippet;
  readonly copy: Copier;
  /** The slow way, for a value that `copy` declines. */
  toJson(printed: string): string;
}

const writersOf = memo((shown: readonly ShownColumn[]) =>
  shown.map(({ as, visibility }, index): ColumnWriter => {
    const decode = postgresDecoder(as);
    return {
      label: snippet(`${index === 0 ? '' : ','}${JSON.stringify(as.name)}:`),
      copy: visibility.showsRest ? copierFor(as) : copyNothing,
      toJson: (printed) => JSON.stringify(visiblePart(decode(printed), visibility)),
    };
  }),
);

/** The shown columns at the end of a DataRow message. Most values go from it to the answer without being decoded. */
class PrintedColumns implements Verbatim {
  readonly #writers: readonly ColumnWriter[];
  readonly #chunk: Chunk;
  readonly #start: number;

  constructor(writers: readonly ColumnWriter[], chunk: Chunk, start: number) {
    this.#writers = writers;
    this.#chunk = chunk;
    this.#start = start;
  }

  writeTo(out: JsonBytes): void {
    const { bytes, view } = this.#chunk;
    let at = this.#start;
    for (const { label, copy, toJson } of this.#writers) {
      const length = view.getInt32(at);
      const start = at + 4;
      at = start + Math.max(length, 0);
      out.append(label);
      if (length < 0) out.append(NULL);
      else if (!copy(view, start, at, out)) out.text(toJson(bytes.toString('utf8', start, at)));
    }
  }
}

export function valueDecoder(column: Column): Decoder<PostgresValue> {
  const decode = postgresDecoder(column);
  return (value) => (typeof value === 'string' ? decode(value) : value);
}

function smallInteger(bytes: Buffer, start: number, end: number): number | undefined {
  if (end === start || end - start > SAFE_DIGITS || bytes[start] === 0x30) return undefined;
  let number = 0;
  for (let at = start; at < end; at++) {
    if (!isDigit(bytes[at] as number)) return undefined;
    number = number * 10 + ((bytes[at] as number) - 0x30);
  }
  return number;
}

/** Gives the sink a value for each output. The array is used again for the next row. */
export function dataRowSink(
  { outputs, shown }: Pick<Statement, 'outputs' | 'shown'>,
  sink: RowSink<PostgresValue>,
): DataRowSink {
  const writers = shown && writersOf(shown);
  const grows = shown?.some(({ as }) => isParsed(as));
  const count = outputs.length - (writers ? 1 : 0);
  const values: (PostgresValue | null)[] = outputs.map(() => null);
  return (chunk, first, end) => {
    const { bytes, view } = chunk;
    let at = first;
    for (let index = 0; index < count; index++) {
      const length = view.getInt32(at);
      const start = at + 4;
      at = start + Math.max(length, 0);
      const small = outputs[index]?.as.type === 'integer' ? smallInteger(bytes, start, at) : undefined;
      values[index] = length < 0 ? null : (small ?? bytes.toString('utf8', start, at));
    }
    if (writers) values[count] = new PrintedColumns(writers, chunk, at);
    sink(values, end - first + (grows ? growthOf(bytes.subarray(at, end)) : 0));
  };
}
