// Joins that were made from list indexes, for as long as none of those tables changes.
import type { Join } from '../../../query/joins.js';
import type { Store } from '../../../query/store.js';
import type { Schema } from '../../../schema/schema.js';

const KEPT_JOINS = 12;

export interface KeptJoin {
  join: Join;
  /** The tables that it was made from. */
  tables: Schema[];
  /** Their stamps from before it was read, so that they can only be too old. */
  stamp: string;
}

const caches = new WeakMap<Store, Map<string, KeptJoin>>();

/** It may be out of date. */
export function lastJoin(store: Store, id: string): KeptJoin | undefined {
  const kept = caches.get(store)?.get(id);
  if (kept) keepJoin(store, id, kept);
  return kept;
}

export function keepJoin(store: Store, id: string, kept: KeptJoin): void {
  const cache = caches.get(store) ?? caches.set(store, new Map()).get(store)!;
  cache.delete(id);
  cache.set(id, kept);
  if (cache.size > KEPT_JOINS) cache.delete(cache.keys().next().value!);
}
