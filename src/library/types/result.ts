import type { At, Empty, Fields, Flat, Head, IfNever, Listed, Names, Untyped } from './basics.js';
import type { Edge, EdgeOf, LeadsOn, RelationName, ResourceOf } from './graph.js';
import type { Copied, OrUntyped, OwnFields, Picked, Visible, Without } from './own-fields.js';

// What a query gives. `S` is what was asked of some records: a union, since several paths may lead to them.

type Below<Path, Asked, Name extends string> = Asked extends false | undefined
  ? never
  : string extends Path
    ? { include: string; count: string }
    : Path extends Name
      ? Asked extends object
        ? Asked
        : Empty
      : Path extends `${Name}.${infer Rest}`
        ? { include: Record<Rest, Asked> }
        : never;

/** What an `include` asks of one relation; `never` if nothing. */
type AskedOf<Include, Name extends string> = Include extends Names | undefined
  ? Below<Listed<Include>, true, Name>
  : { [Path in keyof Include]-?: Below<Path, Include[Path], Name> }[keyof Include];

/** The names that are there whatever happens at run time. */
type Fixed<Given> = Given extends Names
  ? string extends Listed<Given>
    ? never
    : Given extends readonly unknown[]
      ? number extends Given['length']
        ? never
        : Head<Listed<Given>>
      : Head<Listed<Given>>
  : string extends keyof Given
    ? never
    : { [Path in keyof Given]-?: Given[Path] extends true | object ? Head<Path> : never }[keyof Given];

type Misses<Given, Name> = Given extends unknown ? (Name extends Fixed<Given> ? never : true) : never;

type Certain<S, Key extends string, Name> = S extends unknown
  ? Name extends unknown
    ? IfNever<Misses<At<S, Key>, Name>, Name, never>
    : never
  : never;

type Possible<S, Name> = Name extends string ? IfNever<AskedOf<At<S, 'include'>, Name>, never, Name> : never;

/** `null` stands for a failure, which neither a strict query nor a relation held in memory has. */
type Failure<R, W extends Edge, S, Strict> = [Strict] extends [true]
  ? never
  : true extends W['fallible'] | LeadsOn<R, W['to'], At<S, 'filter'>>
    ? null
    : never;

export type RecordsBy<R, W, S, Strict> = W extends Edge
  ? Attached<R, W['to'], S, Strict, Chosen<OwnFields<ResourceOf<R, W['to']>>, S> & W['extras']>
  : never;

type Value<R, W extends Edge, S, Strict> = boolean extends W['many']
  ? Untyped
  : W['many'] extends true
    ? RecordsBy<R, W, S, Strict>[] | Failure<R, W, S, Strict>
    : RecordsBy<R, W, S, Strict> | null;

type Included<R, N, S, Strict, Name extends string> = Value<
  R,
  Extract<EdgeOf<R, N, Name>, Edge>,
  AskedOf<At<S, 'include'>, Name>,
  Strict
>;

type Counts<R, N, Strict, Name extends string> = {
  [Key in Name]: number | Failure<R, Extract<EdgeOf<R, N, Key>, Edge>, Empty, Strict>;
};

type Counted<R, N, Strict, Name extends string, Sure extends string> = IfNever<
  Name,
  unknown,
  IfNever<
    Sure,
    { _count?: Partial<Counts<R, N, Strict, Name>> },
    { _count: Flat<Counts<R, N, Strict, Sure> & Partial<Counts<R, N, Strict, Exclude<Name, Sure>>>> }
  >
>;

/** Where any field can be read, a relation that was not included must not pass for one. */
type LeftOut<Own, Name extends string> = string extends keyof Own ? { [Key in Name]?: undefined } : unknown;

type Chosen<Own, S> = Picked<
  Own,
  IfNever<Exclude<At<S, 'fields'>, undefined>, undefined, NonNullable<At<S, 'fields'>>>
>;

type Attached<
  R,
  N,
  S,
  Strict,
  Own,
  All extends string = RelationName<R, N> & string,
  Asked extends string = Possible<S, All> & string,
  Sure extends string = Certain<S, 'include', Asked> & string,
> = Own extends unknown
  ? string extends All
    ? Flat<Own & Fields>
    : Flat<
        Without<Own, Asked> & { [Name in Sure]: Included<R, N, S, Strict, Name> } & {
          [Name in Exclude<Asked, Sure>]?: Included<R, N, S, Strict, Name>;
        } & LeftOut<Own, Exclude<All, Asked>> &
          Counted<R, N, Strict, All & Listed<At<S, 'count'>>, Certain<S, 'count', All> & string>
      >
  : never;

/** A record of a resource, with all that the query attaches. */
export type Found<R, N, Q> = N extends unknown ? RecordsBy<R, Edge<N>, Q, At<Q, 'strict'>> : never;

/** The caller's own row, likewise. */
export type Loaded<R, N, Q, Row> = Attached<
  R,
  N,
  Q,
  At<Q, 'strict'>,
  Chosen<Visible<ResourceOf<R, N>, OrUntyped<Copied<Row>>>, Q>
>;
