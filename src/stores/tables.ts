import type { Key, KeyPart, Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';

/** The area of entries that holds, by table, the highest auto-increment key ever given out. */
export const SEQUENCE = 'sequence';

export interface TableReader {
  get(schema: Schema, key: Key): Promise<Row | null>;
  /** The rows in which a property has exactly this value. */
  find(schema: Schema, property: string, value: unknown): Promise<Row[]>;
}

/**
 * The raw tables inside one transaction. They check nothing.
 * Beside them stand entries: the framework's own notes, which must commit together with rows.
 */
export interface Tables extends TableReader {
  put(schema: Schema, key: Key, row: Row): void;
  delete(schema: Schema, key: Key): void;
  getEntry<T>(area: string, key: KeyPart): Promise<T | undefined>;
  /** In the order of their keys. */
  listEntries<T>(area: string): Promise<T[]>;
  /** Undefined removes the entry. */
  setEntry(area: string, key: KeyPart, value: unknown): void;
  /** Lets the page draw during a long transaction, without ending it. */
  pause(): Promise<unknown> | undefined;
}

/** The same tables, with a listener that hears of each row just before it is written. Null is a deletion. */
export function watchTables(
  tables: Tables,
  listener: (schema: Schema, key: Key, row: Row | null) => void,
): Tables {
  return {
    get: tables.get.bind(tables),
    find: tables.find.bind(tables),
    getEntry: tables.getEntry.bind(tables),
    listEntries: tables.listEntries.bind(tables),
    setEntry: tables.setEntry.bind(tables),
    pause: tables.pause.bind(tables),
    put(schema, key, row) {
      listener(schema, key, row);
      tables.put(schema, key, row);
    },
    delete(schema, key) {
      listener(schema, key, null);
      tables.delete(schema, key);
    },
  };
}
