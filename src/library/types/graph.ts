import type { At, Empty, Head, IfNever, Listed, Untyped } from './basics.js';

// A configuration's resources and relations, as types. Throughout, `R` is its `resources` and `N` a resource's name.
// A name that is not known at compile time leads to a resource of which anything may be asked.

export type ResourcesOf<C> = C extends { readonly resources: infer R } ? (string extends keyof R ? Empty : R) : Empty;

export type ResourceName<R> = keyof R extends infer Name ? IfNever<Name, string, Name & string> : never;

export type ResourceOf<R, N> = N extends keyof R ? R[N] : { relations: Record<string, unknown> };

type RelationsOf<R, N> = NonNullable<At<ResourceOf<R, N>, 'relations'>>;

export type RelationName<R, N> = N extends unknown
  ? IfNever<RelationsOf<R, N>, never, keyof RelationsOf<R, N> & string>
  : never;

/** Where a relation leads. A morph has a union of them. */
export interface Edge<To = unknown, Many = boolean, Fallible = boolean, Extras = unknown> {
  to: To;
  /** `boolean` when it is not known. */
  many: Many;
  /** Whether loading it involves anything but memory. */
  fallible: Fallible;
  /** What the link adds to each record. */
  extras: Extras;
}

/** Whether a filter on these records may consult another resource. */
export type LeadsOn<R, N, Filter> = Filter extends undefined
  ? false
  : IfNever<
      RelationName<R, N>,
      false,
      IfNever<(RelationName<R, N> | 'or' | 'and' | 'not') & Head<keyof Filter>, false, true>
    >;

type IsFallible<R, To, Relation> =
  ResourceOf<R, To> extends { data: unknown } | { file: unknown }
    ? Relation extends { link: unknown } | { pivot: unknown }
      ? true
      : LeadsOn<R, To, At<Relation, 'filter'> | At<ResourceOf<R, To>, 'scope'>>
    : true;

type ExtrasOf<Relation> = (Relation extends { near: unknown } ? { _distance_m: number } : unknown) &
  (Relation extends { pivot: { fields: infer Names } } ? { _pivot: Record<Listed<Names>, Untyped> } : unknown);

type EdgeTo<R, To, Many, Relation> = To extends unknown
  ? Edge<To, Many, IsFallible<R, To, Relation>, ExtrasOf<Relation>>
  : never;

type Joined<Before extends Edge, Next> = Next extends Edge
  ? Edge<
      Next['to'],
      Before['many'] extends true ? true : Next['many'] extends true ? true : Before['many'] | Next['many'],
      Before['fallible'] | Next['fallible'],
      Before['many'] extends false ? Next['extras'] : unknown
    >
  : never;

type Chain<R, SoFar, Names> = SoFar extends Edge
  ? Names extends readonly [infer Name, ...infer Rest]
    ? Chain<R, Joined<SoFar, EdgeOf<R, SoFar['to'], Name>>, Rest>
    : Names extends readonly []
      ? SoFar
      : Edge<string>
  : never;

type Follow<R, N, Relation> = Relation extends { many: infer To }
  ? EdgeTo<R, To, true, Relation>
  : Relation extends { one: infer To }
    ? EdgeTo<R, To, false, Relation>
    : Relation extends { morph: { to: infer Targets } }
      ? EdgeTo<R, Targets[keyof Targets], false, Relation>
      : Relation extends { through: infer Names }
        ? Chain<R, Edge<N, false, Relation extends { filter: unknown } ? true : false>, Names>
        : Edge<string>;

/** `never` if there is no such relation. */
export type EdgeOf<R, N, Name> = N extends unknown
  ? Name extends RelationName<R, N>
    ? Follow<R, N, At<RelationsOf<R, N>, Name>>
    : never
  : never;

/** The resources at the end of a dotted path. */
export type TargetOf<R, N, Path> = Path extends `${infer Name}.${infer Rest}`
  ? TargetOf<R, At<EdgeOf<R, N, Name>, 'to'>, Rest>
  : At<EdgeOf<R, N, Path>, 'to'>;
