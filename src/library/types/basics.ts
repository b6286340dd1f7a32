/** A value whose type only the source knows. It is `any`, so that a column can be used without a cast. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Untyped = any;

export type Fields = Record<string, Untyped>;

/** Such as `{ status: 'active', age: { gte: 18 } }`. */
export type Filter = Readonly<Fields>;

/** `'a'`, `'a,b'` or `['a', 'b']`. */
export type Names<Name extends string = string> = Name | readonly Name[];

export type Awaitable<T> = T | PromiseLike<T>;

export type Empty = Record<never, never>;

/** The value at a key, for each member of a union; `undefined` where there is no such key. */
export type At<T, Key extends string> = unknown extends T
  ? T
  : T extends unknown
    ? Key extends keyof T
      ? T[Key]
      : undefined
    : never;

export type IfNever<T, Then, Else> = [T] extends [never] ? Then : Else;

/** An intersection as one object, which is how editors and errors then show it. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** Each name in a `Names`; `string` when they are known only at run time. */
export type Listed<T> = T extends readonly (infer Item)[] ? Split<Item> : Split<T>;

type Split<T> = T extends `${infer First},${infer Rest}`
  ? Split<First> | Split<Rest>
  : T extends ` ${infer Name}` | `${infer Name} `
    ? Split<Name>
    : Extract<T, string>;

export type Head<Path> = Path extends `${infer First}.${string}` ? First : Path;

/**
 * The compiler lets an inferred type have extra keys. Demanding a key that nothing has makes it fall back on the
 * constraint, against which it reports the stray key where it stands, with a suggestion.
 */
export type Refusing<Stray> = IfNever<Stray, unknown, { [Key in `unknown key: ${Stray & string}`]: never }>;
