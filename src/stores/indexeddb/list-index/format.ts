// The list index: a table's columns, packed in chunks of rows in key order, and a log of the changes since.
// It is derived data. docs/storage.md describes it.
import type { Key, Row } from '../../../schema/declarations.js';
import type { Schema } from '../../../schema/schema.js';
import { isEqual } from '../../../support/objects.js';
import { uuid } from '../../../support/uuid.js';
import { META, type ReadTransaction, indexKey } from '../layout.js';

const FORMAT_VERSION = 1;

export interface IndexLimits {
  /** At most 65,536, since a row's code has 16 bits. */
  chunkRows: number;
  /** A longer log is folded into the chunks. */
  loggedChanges: number;
}

export const INDEX_LIMITS: IndexLimits = { chunkRows: 4096, loggedChanges: 1000 };

export interface Head {
  format: number;
  columns: string[];
  /** The first key of each chunk. */
  starts: Key[];
  /** New whenever a chunk changes, which tells a tab that the columns in its memory are stale. */
  edition: string;
  /** The length of the log. */
  logged: number;
}

/** A null row is a deletion. */
export type RowChange = [key: Key, row: Row | null];

/** One column of one chunk. */
export interface Packed {
  /** Each distinct value once. Among numbers, NaN stands for null. */
  values: unknown[] | Float64Array;
  /** For each row, its value's position. */
  codes: Uint16Array;
  /** Whether the numbers stand for Dates, which are large and slow to read. */
  isInstants: boolean;
}

export function indexedColumns({ properties }: Schema): string[] {
  const indexed = properties.filter(
    ({ settings, isSecret }) => !isSecret && settings.type?.name !== 'json' && settings.type?.name !== 'file',
  );
  return indexed.map(({ name }) => name).sort();
}

/** Every entry of a table's index. An array is greater than any string. */
export const allEntries = (table: string): IDBKeyRange =>
  IDBKeyRange.bound(indexKey(table), [...indexKey(table), []]);

export const logKey = ({ table }: Schema, position: number): IDBValidKey => [
  ...indexKey(table),
  'log',
  position,
];
export const logFrom = (schema: Schema, position: number): IDBKeyRange =>
  IDBKeyRange.bound(logKey(schema, position), logKey(schema, Infinity));

export const chunkKey = ({ table }: Schema, name: string, start: Key): IDBValidKey => [
  ...indexKey(table),
  'column',
  name,
  start as IDBValidKey,
];

export function newHead(schema: Schema, starts: Key[]): Head {
  return { format: FORMAT_VERSION, columns: indexedColumns(schema), starts, edition: uuid(), logged: 0 };
}

/** Undefined if the index is missing, or was made for other columns. */
export async function readHead(transaction: ReadTransaction, schema: Schema): Promise<Head | undefined> {
  const head = (await transaction.objectStore(META).get(indexKey(schema.table))) as Head | undefined;
  return head?.format === FORMAT_VERSION && isEqual(head.columns, indexedColumns(schema)) ? head : undefined;
}

/** Undefined if one is missing. For values of this size, Chromium answers one `get` each three times as fast as a `getAll`. */
export async function readChunks(
  transaction: ReadTransaction,
  keys: IDBValidKey[],
): Promise<Packed[] | undefined> {
  const meta = transaction.objectStore(META);
  const chunks = await Promise.all(keys.map((key) => meta.get(key) as Promise<Packed | undefined>));
  return chunks.every((chunk) => chunk !== undefined) ? chunks : undefined;
}

export function pack(cells: readonly unknown[]): Packed {
  const isInstants = cells.every((cell) => cell == null || cell instanceof Date);
  const positions = new Map<unknown, number>();
  const codes = new Uint16Array(cells.length);
  for (const [index, cell] of cells.entries()) {
    const value = (isInstants ? (cell as Date | null)?.getTime() : cell) ?? null;
    if (!positions.has(value)) positions.set(value, positions.size);
    codes[index] = positions.get(value)!;
  }
  const values = [...positions.keys()];
  const isNumeric = values.every((value) => value === null || typeof value === 'number');
  return {
    values: isNumeric ? Float64Array.from(values, (value) => (value as number | null) ?? NaN) : values,
    codes,
    isInstants,
  };
}

export function unpack({ values, isInstants }: Packed, code: number): unknown {
  const value = values[code];
  if (Number.isNaN(value)) return null;
  return isInstants ? new Date(value as number) : value;
}
