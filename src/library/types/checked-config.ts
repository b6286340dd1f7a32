import type { At, Empty, IfNever, Refusing } from './basics.js';
import type { Choices, Config, RelationConfig, ResourceConfig, TypeName } from './config.js';
import type { RelationName, ResourceName, ResourcesOf, TargetOf } from './graph.js';

/** A plain object's `'customers'` has become `string`, and is left for start-up to check. */
type Choice<Given, Allowed, Wide = string> = [Wide] extends [Given] ? Wide : Allowed;

type ValuesOf<T> = T extends object ? T[keyof T] : never;

type Opaque = readonly unknown[] | ((...args: never) => unknown);
type Block<Shape> = Exclude<Extract<Shape, object>, Opaque>;

/** The paths of the keys that `Shape` does not have, at any depth. */
type UnknownKeys<Given, Shape, Path extends string = ''> = unknown extends Shape | Given
  ? never
  : Given extends Block<Given>
    ? {
        [Key in keyof Given & string]: Key extends keyof Block<Shape>
          ? Key extends 'source' | 'link'
            ? never
            : UnknownKeys<Given[Key], Block<Shape>[Key], `${Path}${Key}.`>
          : `${Path}${Key}`;
      }[keyof Given & string]
    : never;

type Through<R, N, Names> = Names extends readonly [infer Name, ...infer Rest]
  ? readonly [Choice<Name, IfNever<N, string, RelationName<R, N>>>, ...Through<R, TargetOf<R, N, Name>, Rest>]
  : readonly string[];

type TargetsOf<Relation> = At<Relation, 'one' | 'many'> | ValuesOf<At<At<Relation, 'morph'>, 'to'>>;

type CheckedRelations<R, N, Given> = Given extends object
  ? {
      readonly [Name in keyof Given]: RelationConfig<
        Choice<TargetsOf<Given[Name]>, ResourceName<R>>,
        Through<R, N, At<Given[Name], 'through'>>
      >;
    }
  : Empty;

type CheckedResources<R, Given> = {
  readonly [N in keyof Given]: ResourceConfig<
    CheckedRelations<R, N, At<Given[N], 'relations'>>,
    { [Key in keyof Choices]: Choice<At<Given[N], Key>, Choices[Key]> },
    Choice<ValuesOf<At<Given[N], 'types'>>, TypeName>,
    Choice<At<Given[N], 'cache'>, false, boolean>
  >;
};

/** Types the callbacks, which the compiler meets before it knows the names. */
type AnyResources = Readonly<
  Record<
    string,
    ResourceConfig<Readonly<Record<string, RelationConfig>>, Record<keyof Choices, string>, string, boolean>
  >
>;

/** What `C` must be for every name in it to mean something. */
export type CheckedConfig<C> = Config<
  AnyResources & CheckedResources<ResourcesOf<C>, At<C, 'resources'>>,
  Choice<At<C, 'auth'>, 'none'>
> &
  Refusing<UnknownKeys<C, Config>>;

/** Of a path, and of an object whose type says nothing, there is nothing to check. */
export type GivenConfig<C> =
  | string
  | { readonly href: string }
  | CheckedConfig<C>
  | (string extends keyof C ? object : IfNever<keyof C, object, never>);
