/** What every kind of source is asked to serve. They have the fields of Stripe's customers, which cannot be chosen. */
export interface Person {
  readonly id: string;
  readonly email: string;
  readonly name: string | null;
  readonly created: number;
}

export interface Served {
  /** The resource's keys that name the source, such as `{ table: 'people' }`. */
  readonly resource: object;
  /** The top-level settings that it needs. */
  readonly config?: object;
  /** Changes a record where it is stored. Needed if the source has `invalidate`. */
  update?(person: Person): unknown;
  /** Makes reads fail from now on, with `secret` in the cause if it can. Needed for `metered` and `pushdown`. */
  fail?(secret: string): unknown;
}

/**
 * The default export of `test/sources/KIND/fixture.ts`: one or more named ways to serve the records for one test.
 * `undefined` skips a way, as when its server is not installed.
 */
export type Fixtures = Record<string, ((people: readonly Person[]) => Served | Promise<Served>) | undefined>;
