import type { Awaitable, Filter, Untyped } from './basics.js';
import type { Context, CustomLink, CustomSource } from './custom.js';
import type { Written } from './written.js';

// The configuration's types follow from its schema. Only two things are added here: the types of the user's code, and
// type parameters for the names and choices that `CheckedConfig` narrows.

type Resource = Written['resources'][string];
type Relation = NonNullable<Resource['relations']>[string];

/** `T` with other types at some of its keys, which keep their comments. */
type With<T, Changes> = { [Key in keyof T]: Key extends keyof Changes ? Changes[Key] : T[Key] };

type IsChoice<Value> = string extends Value ? false : [Value] extends [string] ? true : false;

/** The keys of a resource that take one of a few words, with those words. */
export type Choices = {
  [Key in keyof Resource as IsChoice<NonNullable<Resource[Key]>> extends true ? Key : never]-?: Resource[Key];
};

export type TypeName = NonNullable<Resource['types']>[string];

interface RelationChanges<Target, Through> {
  one: Target;
  many: Target;
  link: CustomLink<Untyped, Untyped>;
  through: Through;
  morph: With<NonNullable<Relation['morph']>, { to: Readonly<Record<string, Target>> }>;
}

export interface RelationConfig<Target = string, Through = readonly string[]>
  extends With<Relation, RelationChanges<Target, Through>> {}

interface ResourceChanges<Relations, Type, Off> {
  source: CustomSource<Untyped, Untyped>;
  types: Readonly<Record<string, Type>>;
  /** A function may also allow all or none of the records. */
  scope: Filter | ((context: Context) => Awaitable<Filter | boolean>);
  cache: Off | Extract<Resource['cache'], object>;
  relations: Relations;
}

export interface ResourceConfig<
  Relations = Readonly<Record<string, RelationConfig>>,
  Chosen extends Record<keyof Choices, unknown> = Choices,
  Type = TypeName,
  Off = false,
> extends With<Resource, ResourceChanges<Relations, Type, Off> & { [Key in keyof Choices]: Chosen[Key] }> {}

/** A whole block may be `undefined`, as in `stripe: key ? { apiKey: key } : undefined`. */
type TopLevel = { [Key in keyof Written]: Key extends '$schema' ? Written[Key] : Written[Key] | undefined };

export interface Config<Resources = Readonly<Record<string, ResourceConfig>>, None = 'none'>
  extends With<TopLevel, { auth: None | Exclude<TopLevel['auth'], string>; resources: Resources }> {}
