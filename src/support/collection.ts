import { compareRanks, rankOf } from './collation.js';
import { PairError } from './errors.js';
import { groupBy } from './objects.js';

/** A property name, or a function of the item. */
export type Selector<T> = keyof T | ((item: T) => unknown);
export type Selected<T, S> = S extends (item: T) => infer Result ? Result : T[S & keyof T];

function select<T, S extends Selector<T>>(item: T, selector: S): Selected<T, S> {
  if (typeof selector === 'function') return selector(item) as Selected<T, S>;
  const name = selector as keyof T;
  if (!(name in Object(item))) {
    throw new PairError('PROPERTY_NOT_FOUND', `The collection's items have no property "${String(name)}".`);
  }
  return item[name] as Selected<T, S>;
}

/** The Map that each `toArray()` object came from, since an object cannot keep numeric keys in order. */
export const sourceMaps = new WeakMap<object, ReadonlyMap<unknown, unknown>>();

/** A Map, which keeps numeric keys in order, with Pair's `toArray()`. */
export class KeyedCollection<K, V> extends Map<K, V> {
  /** A plain object, the counterpart of PHP's associative array. */
  toArray(): Record<string, V> {
    const object = Object.fromEntries(this) as Record<string, V>;
    sourceMaps.set(object, this);
    return object;
  }

  toJSON(): Record<string, V> {
    return this.toArray();
  }
}

/** An iterable list. Its helpers return a new collection and leave this one as it is. */
export class Collection<T> implements Iterable<T> {
  readonly #items: readonly T[];

  constructor(items: Iterable<T> = []) {
    this.#items = [...items];
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#items.values();
  }

  get length(): number {
    return this.#items.length;
  }

  count(): number {
    return this.length;
  }

  isEmpty(): boolean {
    return this.length === 0;
  }

  at(index: number): T | null {
    return this.#items.at(index) ?? null;
  }

  first(test: (item: T) => unknown = () => true): T | null {
    return this.#items.find(test) ?? null;
  }

  last(): T | null {
    return this.at(-1);
  }

  filter(test: (item: T, index: number) => unknown): Collection<T> {
    return new Collection(this.#items.filter(test));
  }

  map<U>(convert: (item: T, index: number) => U): Collection<U> {
    return new Collection(this.#items.map(convert));
  }

  /** One value of each item, as a list or, given `key`, by that key. */
  pluck<V extends Selector<T>>(value: V): Collection<Selected<T, V>>;
  pluck<V extends Selector<T>, K extends Selector<T>>(
    value: V,
    key: K,
  ): KeyedCollection<Selected<T, K>, Selected<T, V>>;
  pluck(value: Selector<T>, key?: Selector<T>): Collection<unknown> | KeyedCollection<unknown, unknown> {
    if (key === undefined) return this.map((item) => select(item, value));
    return new KeyedCollection(this.#items.map((item) => [select(item, key), select(item, value)]));
  }

  /** A stable sort that ignores case and accents, with nulls first when ascending. */
  sortBy(selector: Selector<T>, direction: 'asc' | 'desc' = 'asc'): Collection<T> {
    const sign = direction === 'desc' ? -1 : 1;
    const ranked = this.#items.map((item) => ({ item, rank: rankOf(select(item, selector)) }));
    ranked.sort((a, b) => sign * compareRanks(a.rank, b.rank));
    return new Collection(ranked.map(({ item }) => item));
  }

  groupBy<S extends Selector<T>>(selector: S): KeyedCollection<Selected<T, S>, Collection<T>> {
    const groups = groupBy(this.#items, (item) => select(item, selector));
    return new KeyedCollection([...groups].map(([key, items]) => [key, new Collection(items)]));
  }

  /** The items by key. Of two with the same key, the later one stays. */
  keyBy<S extends Selector<T>>(selector: S): KeyedCollection<Selected<T, S>, T> {
    return new KeyedCollection(this.#items.map((item) => [select(item, selector), item]));
  }

  sum(selector: Selector<T> = (item) => item): number {
    return this.#items.reduce((total, item) => total + Number(select(item, selector)), 0);
  }

  toArray(): T[] {
    return [...this.#items];
  }

  toJSON(): T[] {
    return this.toArray();
  }
}
