// IndexedDB charges by the record, so a record holds a run of rows in key order. It is stored under its last row's key,
// which makes the first record at or after a key the one that would hold it.
import type { Key, Row } from '../../../schema/declarations.js';
import { compareKeys } from '../../../schema/keys.js';
import { countWhile } from '../../ordering.js';
import { unpackBlobs } from './packed-blobs.js';

/** The cells go row by row. An undefined one is a property that its row lacks. */
export type PackedRows = [names: string[], cells: unknown[], isLast: boolean];

/** A plain row stands alone: a large one, or one that format 1 left. */
export type StoredRecord = PackedRows | Row;

/** Greater than any row's key. The page that takes new keys at the end of a table is stored under it. */
export const LAST_PAGE: IDBValidKey = [[]];

export class Page {
  readonly size: number;
  readonly isLast: boolean;
  readonly isAlone: boolean;
  readonly #names: string[];
  readonly #cells: unknown[];
  readonly #keyColumns: number[];
  readonly #blank: Row;
  #keys: Key[] | undefined;

  /** With no record, it is the last page while that is empty. */
  constructor(keyNames: readonly string[], record: StoredRecord = [[], [], true]) {
    this.isAlone = !Array.isArray(record);
    const [names, cells, isLast] = Array.isArray(record)
      ? record
      : [Object.keys(record), unpackBlobs(Object.values(record)), false];
    this.isLast = isLast;
    this.#names = names;
    this.#cells = cells;
    this.#blank = Object.fromEntries(names.map((name) => [name, null]));
    this.#keyColumns = keyNames.map((name) => names.indexOf(name));
    this.size = cells.length && cells.length / names.length;
  }

  /** Made on first use, since a list does without them. Then kept, since the writer tells keys apart by identity. */
  get keys(): Key[] {
    return (this.#keys ??= Array.from({ length: this.size }, (_, position) => this.keyAt(position)));
  }

  get rows(): Row[] {
    return Array.from({ length: this.size }, (_, position) => this.rowAt(position));
  }

  endsBefore(key: Key): boolean {
    return !this.isLast && compareKeys(this.keyAt(this.size - 1), key) < 0;
  }

  find(key: Key): Row | null {
    const position = countWhile(this.size, (index) => compareKeys(this.keyAt(index), key) < 0);
    return position < this.size && compareKeys(this.keyAt(position), key) === 0 ? this.rowAt(position) : null;
  }

  keyAt(position: number): Key {
    const start = position * this.#names.length;
    const columns = this.#keyColumns;
    return (
      columns.length === 1 ? this.#cells[start + columns[0]!] : columns.map((at) => this.#cells[start + at])
    ) as Key;
  }

  rowAt(position: number): Row {
    // Spreading is fast, and keeps a name such as `__proto__` a plain one.
    const row = { ...this.#blank };
    let at = position * this.#names.length;
    for (const name of this.#names) {
      const cell = this.#cells[at++];
      if (cell === undefined) delete row[name];
      else row[name] = cell;
    }
    return row;
  }
}
