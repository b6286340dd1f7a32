import type { TypeOverrides } from '../config/settings.js';
import type { SortKey } from '../model/condition.js';
import { DECLARED, type Row, type Scalar, type Shape } from '../model/record.js';
import type { Answer, LookupRule } from '../model/source.js';
import { plainField } from '../query/operands.js';

/** What a remote source is asked: `{ id: 'cus_A' }`, `{ customer: 'cus_A' }`. All in one load name the same fields. */
export type Lookup = Readonly<Record<string, Scalar>>;

export interface OriginJob {
  readonly signal: AbortSignal;
  /** So many records for each lookup suffice. */
  readonly limit?: number;
  /** The `{ claims, signal, read }` for the user's code. */
  userContext(signal: AbortSignal): unknown;
  /**
   * Makes one call under the rate limit, timeout, retries and breaker. `attempt` may run several times, must stop when
   * its signal aborts, and reports a failure by throwing a `CallFailure`. Rejects with an AttacheError.
   */
  call<T>(attempt: (signal: AbortSignal) => Promise<T>): Promise<T>;
  /** Counts a part of a reply as it arrives; throws an AttacheError when the request has read too much. */
  spendBytes(bytes: number): void;
  /** Hands over an answer as soon as it is known. One that nobody asked for is cached too. */
  deliver(lookup: Lookup, answer: Answer, options?: { readonly partial?: boolean }): void;
}

/** All that one kind of remote source has to write. Caching and surviving faults are added around it. */
export interface Origin extends LookupRule {
  readonly kind: string;
  readonly shape: Shape;
  /** The order of its answers, if a limit can end them early. */
  readonly nativeOrder?: readonly SortKey[];
  /** Everything that shapes a record. It may hold a secret: only its digest is kept. */
  readonly identity: string;
  /** Resources with the same family hold the same records, so invalidating one clears them all. */
  readonly family: string;
  /** Tags besides those of its family, lookup and ids, as for the objects that a record embeds. */
  moreTags?(rows: readonly Row[]): readonly string[];
  /** Delivers each lookup. If it throws, those not yet delivered fail with its error. */
  load(lookups: readonly Lookup[], job: OriginJob): Promise<void>;
  /** Delivers every record that it can list, for `attache warm`. */
  loadAll?(job: OriginJob): Promise<void>;
  /** Makes one cheap call, for `attache check`. */
  probe?(job: OriginJob): Promise<void>;
}

/** The shape of records that nothing is known of until they arrive. */
export function openShape(id: readonly string[]): Shape {
  return { fields: new Map(), open: true, id, uniques: [] };
}

/** An open shape, with what a resource's `types` say of its whole fields. */
export function declaredShape(shape: Shape, types: TypeOverrides): Shape {
  const declared = Object.entries(types).filter(([name]) => !name.includes('.'));
  const fields = declared.map(([name, type]) => [name, plainField(name, DECLARED[type])] as const);
  return { ...shape, fields: new Map([...shape.fields, ...fields]) };
}
