import type { Key, Row } from '../schema/declarations.js';
import { identify } from '../schema/keys.js';
import type { Schema } from '../schema/schema.js';
import { RowMap } from './row-map.js';
import type { TableReader, Tables } from './tables.js';

const NOTHING: TableReader = { get: async () => null, find: async () => [] };

/** Tables in memory that lie over others: reads see both, and writes stay here until merged. */
export class Overlay implements Tables {
  readonly sequences: Map<string, number>;
  readonly #base: TableReader;
  readonly #tables = new Map<string, RowMap>();

  constructor(base = NOTHING) {
    this.#base = base;
    this.sequences = new Map(base instanceof Overlay ? base.sequences : []);
  }

  table(name: string): RowMap {
    if (!this.#tables.has(name)) this.#tables.set(name, new RowMap());
    return this.#tables.get(name)!;
  }

  get tableNames(): string[] {
    return [...this.#tables.keys()];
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

  async getSequence(schema: Schema): Promise<number> {
    return this.sequences.get(schema.table) ?? 0;
  }

  setSequence(schema: Schema, last: number): void {
    this.sequences.set(schema.table, last);
  }

  /** Takes over, in one step, what was written to an overlay above this one. */
  merge(above: Overlay): void {
    for (const [name, last] of above.sequences) this.sequences.set(name, last);
    for (const [name, { entries }] of above.#tables) {
      const table = this.table(name);
      for (const [id, row] of entries) {
        if (row === null && this.#base === NOTHING) table.remove(id);
        else table.set(id, row);
      }
    }
  }
}
