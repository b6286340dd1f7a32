import type { At, Filter, IfNever, Listed, Names, Refusing } from './basics.js';
import type { RelationName, TargetOf } from './graph.js';

interface Shown<Include, Count> {
  /** Relations to attach: `['stripe', 'posts.comments']`, or `{ stripe: true, posts: { limit: 3 } }`. */
  readonly include?: Include | undefined;
  readonly fields?: Names | undefined;
  /** Relations whose records to count, under `_count`. */
  readonly count?: Count | undefined;
}

interface Selection<Include, Count> extends Shown<Include, Count> {
  readonly filter?: Filter | undefined;
  /** `-field` descends. */
  readonly sort?: Names | undefined;
  readonly limit?: number | undefined;
}

interface Query<Include, Count> extends Shown<Include, Count> {
  /** Rejects if an include fails. Otherwise that relation is `null`, a list too, and `errors` says why. */
  readonly strict?: boolean | undefined;
  /** Adds `meta.plan`. */
  readonly explain?: boolean | undefined;
}

interface PageQuery<Include, Count> extends Query<Include, Count>, Selection<Include, Count> {
  /** The `meta.next` of the page before. */
  readonly after?: string | null | undefined;
  readonly offset?: number | undefined;
  /** Adds `meta.total`. */
  readonly total?: boolean | undefined;
}

/** Has errors show a type itself, and not an alias with the whole configuration as its argument. */
type Spelt<T> = [T] extends [unknown] ? T : never;

/** The path itself if it is right, else the choices at the point where it goes wrong. */
type Path<R, N, Given> = Given extends `${infer Name}.${infer Rest}`
  ? Name extends RelationName<R, N>
    ? IfNever<RelationName<R, TargetOf<R, N, Name>>, Name, `${Name}.${Path<R, TargetOf<R, N, Name>, Rest>}`>
    : RelationName<R, N>
  : Given extends RelationName<R, N>
    ? Given
    : RelationName<R, N>;

type ItemsOf<Given> = Extract<Given extends readonly (infer Item)[] ? Item : Given, string>;

/** Of the texts given, which may hold commas, those that name only what is valid. */
type Accepted<Text, Valid> = Text extends unknown ? ([Listed<Text>] extends [Valid] ? Text : never) : never;

type CheckedNames<Given, Valid extends string> =
  string extends ItemsOf<Given> ? Names : Names<Valid | (Accepted<ItemsOf<Given>, Valid> & string)>;

type Paths<R, N, Given> = Extract<Spelt<RelationName<R, N> | Path<R, N, Given>>, string>;

type IncludeMap<R, N, Given, Valid extends string = Paths<R, N, keyof Given>> = string extends keyof Given
  ? Filter
  : {
      readonly [Name in string extends Valid ? keyof Given & string : Valid]?:
        | boolean
        | CheckedSelection<R, TargetOf<R, N, Name>, Extract<At<Given, Name>, object>>
        | undefined;
    } & Refusing<Exclude<keyof Given, Valid>>;

type Include<R, N, Given> = Given extends Names | undefined
  ? CheckedNames<Given, Paths<R, N, Listed<Given>>>
  : IncludeMap<R, N, Given>;

type IncludeOf<R, N, Q> = Include<R, N, At<Q, 'include'>>;
type CountOf<R, N, Q> = CheckedNames<At<Q, 'count'>, RelationName<R, N>>;

type Exactly<Q, Shape> = Spelt<Shape & Refusing<Q extends unknown ? Exclude<keyof Q, keyof Shape> : never>>;

type CheckedSelection<R, N, Q> = [Q] extends [never]
  ? Selection<Names<RelationName<R, N>>, Names<RelationName<R, N>>>
  : Exactly<Q, Selection<IncludeOf<R, N, Q>, CountOf<R, N, Q>>>;

// A query is checked against what it says itself, so only the paths that it takes are ever worked out.
export type CheckedQuery<R, N, Q> = Exactly<Q, Query<IncludeOf<R, N, Q>, CountOf<R, N, Q>>>;
export type CheckedPageQuery<R, N, Q> = Exactly<Q, PageQuery<IncludeOf<R, N, Q>, CountOf<R, N, Q>>>;
