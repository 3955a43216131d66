// What the compiler derives from a model's declaration.
import type { FieldSettings } from './field.js';

export type Fields = Record<
  string,
  { readonly types: { value: unknown; traits: unknown }; readonly settings: FieldSettings }
>;

export type PropertyName<F extends Fields> = keyof F & string;

export type Values<F extends Fields> = { -readonly [P in keyof F]: F[P]['types']['value'] };

/** What may be given for a value: an instant may also be written in ISO 8601. */
export type Input<T> = T extends Date ? Date | string : T;

export type Inputs<F extends Fields> = { [P in keyof F]?: Input<F[P]['types']['value']> };

/** The names of the properties whose values are of type `T`. */
export type PropertyOfType<F extends Fields, T> = string extends keyof F
  ? string
  : { [P in PropertyName<F>]: NonNullable<Values<F>[P]> extends T ? P : never }[PropertyName<F>];

type KeyName<F extends Fields> = {
  [P in keyof F]: F[P]['types']['traits'] extends { key: true } ? P : never;
}[keyof F];

type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;

export type KeyPart = string | number;
export type Key = KeyPart | readonly KeyPart[];

/** A single value, or a list for a compound key. */
export type KeyOf<F extends Fields> = string extends keyof F
  ? Key
  : true extends IsUnion<KeyName<F>>
    ? KeyPart[]
    : Values<F>[KeyName<F>] & KeyPart;

type SnakeCase<S extends string> = S extends `${infer First}${infer Rest}`
  ? `${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}${SnakeCase<Rest>}`
  : S;

export type WithoutId<Name extends string> = Name extends `${infer Short}Id` ? Short : Name;

/** What lies behind a reference by table name is not known to the compiler. */
type AnyValue = string | number | boolean | Date;

type Behind<Name extends string, Entry> = Entry extends [infer Rest extends string, infer Value]
  ? [`${Name}.${Rest}`, Value | null]
  : never;

type Entries<F extends Fields, Depth extends unknown[]> =
  { [P in PropertyName<F>]: [P, Values<F>[P]] }[PropertyName<F>] | Paths<F, Depth>;

/** Each path through up to four parents, with its value. */
type Paths<F extends Fields, Depth extends unknown[] = []> = Depth['length'] extends 4
  ? never
  : {
      [P in PropertyName<F>]: F[P]['types']['traits'] extends { parent: infer Parent }
        ? Behind<
            WithoutId<P>,
            Parent extends { $fields: infer Far extends Fields }
              ? Entries<Far, [...Depth, P]>
              : [string, AnyValue]
          >
        : never;
    }[PropertyName<F>];

type PathValues<F extends Fields> = { [Entry in Extract<Paths<F>, [string, unknown]> as Entry[0]]: Entry[1] };

/** The values by property name, by snake_case column and by path, as queries take them. */
export type Columns<F extends Fields> = Values<F> & {
  [P in PropertyName<F> as SnakeCase<P>]: Values<F>[P];
} & PathValues<F>;

export type PathName<F extends Fields> = keyof PathValues<F> & string;

type PathOfType<Entry, T> = Entry extends [infer Name extends string, infer Value]
  ? AnyValue extends Value
    ? Name
    : NonNullable<Value> extends T
      ? Name
      : never
  : never;

export type ColumnInputs<F extends Fields> = { [P in PropertyName<F> as SnakeCase<P>]?: Inputs<F>[P] };

export type ColumnName<F extends Fields> = keyof Columns<F> & string;

export type ColumnOfType<F extends Fields, T> =
  PropertyOfType<F, T> | SnakeCase<PropertyOfType<F, T>> | PathOfType<Paths<F>, T>;

/** A record as stores see it: values by property name. */
export type Row = Record<string, unknown>;
