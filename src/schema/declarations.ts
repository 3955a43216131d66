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

/** The values by property name and by snake_case column, as queries take them. */
export type Columns<F extends Fields> = Values<F> & { [P in PropertyName<F> as SnakeCase<P>]: Values<F>[P] };

export type ColumnInputs<F extends Fields> = { [P in PropertyName<F> as SnakeCase<P>]?: Inputs<F>[P] };

export type ColumnName<F extends Fields> = keyof Columns<F> & string;

export type ColumnOfType<F extends Fields, T> = PropertyOfType<F, T> | SnakeCase<PropertyOfType<F, T>>;

/** A record as stores see it: values by property name. */
export type Row = Record<string, unknown>;
