import type { At, Fields, Head, IfNever, Listed, Untyped } from './basics.js';

// The fields that a record has of itself, before anything is attached.

type Callable = (...args: never) => unknown;
type DataKeys<T, Key extends keyof T> = unknown extends T[Key] ? Key : T[Key] extends Callable ? never : Key;

/** A copy has no methods, and is the caller's to change. */
export type Copied<Row> = { -readonly [Key in keyof Row as DataKeys<Row, Key>]: Row[Key] };

type Widened<T> = T extends string ? string : T extends number ? number : T extends boolean ? boolean : T;

/** A value as JSON shows it. `Inline` data has literal types only by the way it was inferred. */
type Json<T, Inline, Whole = T> = unknown extends T
  ? T
  : T extends bigint
    ? number | string
    : T extends Uint8Array
      ? string
      : T extends { toJSON(): infer Shown }
        ? Shown
        : T extends readonly unknown[]
          ? JsonList<Extract<Whole, readonly unknown[]>[number], Inline>
          : T extends object
            ? { -readonly [Key in keyof T as DataKeys<T, Key>]: Json<T[Key], Inline> }
            : Inline extends true
              ? Widened<T>
              : T;

/** The lists of several rows, the empty ones too, come to one type. */
type JsonList<Item, Inline> = Json<Item, Inline>[];

type KeysOf<Rows> = Rows extends unknown ? keyof Rows & string : never;

type Merged<Rows> = { [Key in keyof Rows & string]: Json<Rows[Key], true> } & {
  [Key in Exclude<KeysOf<Rows>, keyof Rows>]?: Json<Exclude<At<Rows, Key>, undefined>, true>;
};

type RecordIn<Answer> = Answer extends readonly (infer Item)[]
  ? RecordIn<Item>
  : Answer extends Error
    ? 'stack' extends keyof Answer
      ? never
      : Answer
    : Extract<Answer, object>;

export type OrUntyped<Row> = unknown extends Row ? Fields : IfNever<KeysOf<Row>, Fields, Row>;

type Stored<Resource> = Resource extends { data: infer Rows extends readonly unknown[] }
  ? OrUntyped<number extends Rows['length'] ? Json<Rows[number], false> : Merged<Rows[number]>>
  : Resource extends { source: { fetch(...args: never): infer Answers } }
    ? Awaited<Answers> extends readonly (infer Answer)[]
      ? OrUntyped<unknown extends Answer ? Answer : Json<RecordIn<Awaited<Answer>>, false>>
      : Fields
    : Fields;

type Declared<Name> = string extends Name
  ? Untyped
  : At<{ string: string; number: number; boolean: boolean }, Name & string> | null;

export type Without<Row, Names> = { [Key in keyof Row as Key extends Names ? never : Key]: Row[Key] };

type Retyped<Row, Types> = Types extends object
  ? Without<Row, keyof Types> & { -readonly [Key in keyof Types]: Declared<Types[Key]> }
  : Row;

type Kept<Row, Path extends string> = {
  [Key in keyof Row as Key extends Path ? Key : never]: Row[Key];
} & {
  // An unknown field, or one of which only a part is kept.
  [Key in Path as Key extends keyof Row ? (string extends keyof Row ? Head<Key> : never) : Head<Key>]: Untyped;
};

/** Only what a `fields` list names, if there is one that is known at compile time. */
export type Picked<Row, Names> = undefined extends Names
  ? Row
  : string extends Listed<Names>
    ? Partial<Row>
    : Kept<Row, Exclude<Listed<Names>, '_count' | '_pivot' | '_distance_m'>>;

type SecretWord = 'password' | 'secret' | 'token' | 'api_key' | 'password_hash' | 'password_digest';

/** The commonest of the names that are kept out unless `fields` asks for them. */
type Secrets<Row> = Exclude<
  Extract<keyof Row, SecretWord | `${string}_${SecretWord}` | 'passwordHash' | 'apiKey'>,
  `${'has' | 'is' | 'needs' | 'requires'}_${string}`
>;

type Hidden<Resource> = string extends Listed<At<Resource, 'hidden'>> ? never : Listed<At<Resource, 'hidden'>>;

/** What the resource lets a caller see of a row. */
export type Visible<Resource, Row> = Row extends unknown
  ? Without<
      Resource extends { fields: infer Names }
        ? string extends Listed<Names>
          ? Row
          : Picked<Row, Names>
        : Without<Row, Secrets<Row>>,
      Hidden<Resource>
    >
  : never;

export type OwnFields<Resource> = Visible<Resource, Retyped<Stored<Resource>, At<Resource, 'types'>>>;
