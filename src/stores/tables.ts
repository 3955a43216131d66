import type { Key, Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';

export interface TableReader {
  get(schema: Schema, key: Key): Promise<Row | null>;
  /** The rows in which a property has exactly this value. */
  find(schema: Schema, property: string, value: unknown): Promise<Row[]>;
}

/** The raw tables inside one transaction. They check nothing. */
export interface Tables extends TableReader {
  put(schema: Schema, key: Key, row: Row): void;
  delete(schema: Schema, key: Key): void;
  /** The highest auto-increment key ever given out. */
  getSequence(schema: Schema): Promise<number>;
  setSequence(schema: Schema, last: number): void;
}
