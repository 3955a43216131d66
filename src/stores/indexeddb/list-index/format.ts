// The list index: a table's columns, packed in chunks of rows in key order, and a log of the changes since.
// It is derived data. docs/storage.md describes it.
import type { Key, Row } from '../../../schema/declarations.js';
import type { Schema } from '../../../schema/schema.js';
import { isEqual } from '../../../support/objects.js';
import { META, type ReadTransaction, indexKey } from '../layout.js';

const FORMAT_VERSION = 1;

export interface IndexLimits {
  /** At most 65,536, since a row's code has 16 bits. */
  chunkRows: number;
  /** A longer log is folded into the chunks. */
  loggedChanges: number;
}

export const INDEX_LIMITS: IndexLimits = { chunkRows: 4096, loggedChanges: 500 };

export interface Head {
  format: number;
  columns: string[];
  /** New whenever a chunk changes, which tells a tab that the columns in its memory are stale. */
  edition: string;
  /** The length of the log. */
  logged: number;
}

/** A null row is a deletion. */
export type RowChange = [key: Key, row: Row | null];

/** One column of one chunk. */
export interface Packed {
  /** Each distinct value once. */
  values: unknown[];
  /** For each row, its value's position. */
  codes: Uint16Array;
  /** Whether the values stand for Dates, which are large and slow to read. */
  isInstants: boolean;
}

export function indexedColumns({ properties }: Schema): string[] {
  const indexed = properties.filter(
    ({ settings }) => settings.type?.name !== 'json' && settings.type?.name !== 'file',
  );
  return indexed.map(({ name }) => name).sort();
}

/** Every entry whose key starts so. Nothing that follows a prefix here is greater than a list in a list. */
export function entriesUnder(prefix: IDBValidKey[], from: IDBValidKey[] = []): IDBKeyRange {
  return IDBKeyRange.bound([...prefix, ...from], [...prefix, [[]]]);
}

export const logPrefix = ({ table }: Schema): string[] => [...indexKey(table), 'log'];
export const columnPrefix = ({ table }: Schema, name: string): string[] => [
  ...indexKey(table),
  'column',
  name,
];

export function headOf(schema: Schema, edition: string): Head {
  return { format: FORMAT_VERSION, columns: indexedColumns(schema), edition, logged: 0 };
}

/** Undefined if the index is missing, or was made for other columns. */
export async function readHead(transaction: ReadTransaction, schema: Schema): Promise<Head | undefined> {
  const head = (await transaction.objectStore(META).get(indexKey(schema.table))) as Head | undefined;
  return head?.format === FORMAT_VERSION && isEqual(head.columns, indexedColumns(schema)) ? head : undefined;
}

export function pack(rows: readonly Row[], name: string): Packed {
  const isInstants = rows.every((row) => row[name] == null || row[name] instanceof Date);
  const positions = new Map<unknown, number>();
  const codes = new Uint16Array(rows.length);
  for (const [index, row] of rows.entries()) {
    const value = (isInstants ? (row[name] as Date | null)?.getTime() : row[name]) ?? null;
    if (!positions.has(value)) positions.set(value, positions.size);
    codes[index] = positions.get(value)!;
  }
  return { values: [...positions.keys()], codes, isInstants };
}

export function unpack({ values, isInstants }: Packed, code: number): unknown {
  const value = values[code];
  return isInstants && value !== null ? new Date(value as number) : value;
}
