import type { ParameterValues } from '../../../model/condition.js';
import type { Statement } from '../driver.js';

export type Bindable = Statement['values'][number];

/** The keys of one batch, encoded for the database: a row for each tuple. */
export type KeyRows = readonly (readonly Bindable[])[];

/** What differs between the runs of one statement. */
export interface Arguments {
  readonly keys: KeyRows;
  readonly parameters: ParameterValues;
}

/** A `$1` or a `?`, and how to get its value. */
export interface Placeholder {
  readonly bind: (args: Arguments) => Bindable;
}

/**
 * A piece of a statement. It is never a bare string, so text gets in only through `raw`, and values only as
 * placeholders. A function is for a piece that is not complete until the whole is.
 */
export type Sql = { readonly raw: string } | Placeholder | readonly Sql[] | (() => Sql);

/** For keywords and for names that the introspected schema gave. */
export function raw(text: string | number): Sql {
  return { raw: String(text) };
}

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function constant(value: Bindable): Placeholder {
  return { bind: () => value };
}

export function sql(texts: TemplateStringsArray, ...pieces: readonly Sql[]): Sql {
  return texts.flatMap((text, index) => [raw(text), pieces[index] ?? []]);
}

export function joined(pieces: readonly Sql[], separator = ', '): Sql {
  return pieces.map((piece, index) => (index === 0 ? piece : [raw(separator), piece]));
}

/** Nothing if there are no pieces. */
export function clause(keyword: string, pieces: readonly Sql[], separator = ', '): Sql {
  return pieces.length === 0 ? [] : [raw(` ${keyword} `), joined(pieces, separator)];
}

export function compile(whole: Sql, numbered: boolean): { text: string; placeholders: Placeholder[] } {
  const placeholders: Placeholder[] = [];
  const numbers = new Map<Placeholder, number>();
  let text = '';
  function write(piece: Sql): void {
    if (typeof piece === 'function') write(piece());
    else if ('raw' in piece) text += piece.raw;
    else if (!('bind' in piece)) piece.forEach(write);
    else {
      // A numbered placeholder can stand in several places, while each `?` needs a value of its own.
      if (!numbered || !numbers.has(piece)) {
        placeholders.push(piece);
        numbers.set(piece, placeholders.length);
      }
      text += numbered ? `$${numbers.get(piece)}` : '?';
    }
  }
  write(whole);
  return { text, placeholders };
}
