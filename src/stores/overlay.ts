import type { Key, KeyPart, Row } from '../schema/declarations.js';
import { compareKeys, identify } from '../schema/keys.js';
import type { Schema } from '../schema/schema.js';
import { copy } from '../support/objects.js';
import { breathe } from '../support/waiting.js';
import { RowMap } from './row-map.js';
import type { TableReader, Tables } from './tables.js';

const NOTHING: TableReader = { get: async () => null, find: async () => [] };

/** Tables in memory that lie over others: reads see both, and writes stay here until merged. */
export class Overlay implements Tables {
  /** By area, then by key. An undefined marks a removed entry. */
  readonly #entries = new Map<string, Map<KeyPart, unknown>>();
  readonly #base: TableReader;
  readonly #tables = new Map<string, RowMap>();

  constructor(base = NOTHING) {
    this.#base = base;
  }

  table(name: string): RowMap {
    if (!this.#tables.has(name)) this.#tables.set(name, new RowMap());
    return this.#tables.get(name)!;
  }

  async get(schema: Schema, key: Key): Promise<Row | null> {
    const row = this.table(schema.table).entries.get(identify(key));
    return row === undefined ? this.#base.get(schema, key) : row;
  }

  async find(schema: Schema, property: string, value: unknown): Promise<Row[]> {
    const below = await this.#base.find(schema, property, value);
    return [...this.uncovered(schema, below), ...this.table(schema.table).find(property, value)];
  }

  /** Those of the base's rows that were neither changed nor deleted here. */
  uncovered(schema: Schema, rows: readonly Row[]): Row[] {
    const { entries } = this.table(schema.table);
    return rows.filter((row) => !entries.has(identify(schema.keyOf(row))));
  }

  put(schema: Schema, key: Key, row: Row): void {
    this.table(schema.table).set(identify(key), row);
  }

  delete(schema: Schema, key: Key): void {
    this.table(schema.table).set(identify(key), null);
  }

  async getEntry<T>(area: string, key: KeyPart): Promise<T | undefined> {
    const entries = this.#area(area);
    if (entries.has(key)) return copy(entries.get(key) as T);
    return this.#base instanceof Overlay ? this.#base.getEntry(area, key) : undefined;
  }

  async listEntries<T>(area: string): Promise<T[]> {
    const entries = new Map([
      ...(this.#base instanceof Overlay ? this.#base.#area(area) : []),
      ...this.#area(area),
    ]);
    const sorted = [...entries].sort(([a], [b]) => compareKeys(a, b));
    return sorted.flatMap(([, value]) => (value === undefined ? [] : [copy(value as T)]));
  }

  setEntry(area: string, key: KeyPart, value: unknown): void {
    if (value === undefined && this.#base === NOTHING) this.#area(area).delete(key);
    else this.#area(area).set(key, copy(value));
  }

  pause(): Promise<void> | undefined {
    return breathe();
  }

  /** Takes over, in one step, what was written to an overlay above this one. */
  merge(above: Overlay): void {
    for (const [area, entries] of above.#entries) {
      for (const [key, value] of entries) this.setEntry(area, key, value);
    }
    for (const [name, { entries }] of above.#tables) {
      const table = this.table(name);
      for (const [id, row] of entries) {
        if (row === null && this.#base === NOTHING) table.remove(id);
        else table.set(id, row);
      }
    }
  }

  #area(area: string): Map<KeyPart, unknown> {
    if (!this.#entries.has(area)) this.#entries.set(area, new Map());
    return this.#entries.get(area)!;
  }
}
