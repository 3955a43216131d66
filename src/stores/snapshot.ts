import type { Key, Row } from '../schema/declarations.js';

export interface TableSnapshot {
  /** The properties that make the key. */
  key: string[];
  /** The highest auto-increment key ever given out. */
  sequence: number;
  rows: Row[];
}

/** Whole tables in memory, as backups and migrations handle them. */
export interface Snapshot {
  tables: Map<string, TableSnapshot>;
  /** The names of the migrations that these tables have been through. */
  migrations: string[];
}

export function keyIn({ key }: TableSnapshot, row: Row): Key {
  return (key.length === 1 ? row[key[0]!] : key.map((name) => row[name])) as Key;
}
