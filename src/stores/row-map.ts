import type { Row } from '../schema/declarations.js';
import { identify } from '../schema/keys.js';
import { isEqual, isPlainObject } from '../support/objects.js';

// The text of a JSON value depends on the order of its names, so those share one bucket.
const bucketOf = (value: unknown): string =>
  [value].flat().some(isPlainObject) ? '' : identify(value ?? null);

/** The rows of one table in memory, by the identity of their key. A null marks a deleted row. */
export class RowMap {
  readonly entries = new Map<string, Row | null>();
  /** By property, then by value. Each is built when first needed. */
  readonly #indexes = new Map<string, Map<string, Set<Row>>>();

  get rows(): Row[] {
    return [...this.entries.values()].filter((row) => row !== null);
  }

  set(id: string, row: Row | null): void {
    const previous = this.entries.get(id);
    for (const [property, index] of this.#indexes) {
      if (previous) index.get(bucketOf(previous[property]))!.delete(previous);
      if (row) addTo(index, row[property], row);
    }
    this.entries.set(id, row);
  }

  remove(id: string): void {
    this.set(id, null);
    this.entries.delete(id);
  }

  find(property: string, value: unknown): Row[] {
    let index = this.#indexes.get(property);
    if (!index) {
      index = new Map();
      for (const row of this.rows) addTo(index, row[property], row);
      this.#indexes.set(property, index);
    }
    return [...(index.get(bucketOf(value)) ?? [])].filter((row) => isEqual(row[property], value));
  }
}

function addTo(index: Map<string, Set<Row>>, value: unknown, row: Row): void {
  const bucket = bucketOf(value);
  index.set(bucket, (index.get(bucket) ?? new Set()).add(row));
}
