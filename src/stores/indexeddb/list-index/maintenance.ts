// Keeps the list index true, inside the transaction that changes its table.
import type { Key, Row } from '../../../schema/declarations.js';
import { compareKeys } from '../../../schema/keys.js';
import type { Schema } from '../../../schema/schema.js';
import { chunksOf, groupBy, pick } from '../../../support/objects.js';
import { countWhile } from '../../../support/ordering.js';
import { uuid } from '../../../support/uuid.js';
import { META, type WriteTransaction, indexKey, unawaited } from '../layout.js';
import {
  type IndexLimits,
  type Packed,
  type RowChange,
  columnPrefix,
  entriesUnder,
  headOf,
  indexedColumns,
  logPrefix,
  pack,
  readHead,
  unpack,
} from './format.js';

const chunkKey = (schema: Schema, name: string, start: Key): IDBValidKey => [
  ...columnPrefix(schema, name),
  start as IDBValidKey,
];

async function putChunk(transaction: WriteTransaction, schema: Schema, rows: readonly Row[]): Promise<void> {
  const meta = transaction.objectStore(META);
  const start = schema.keyOf(rows[0]!);
  await Promise.all(
    indexedColumns(schema).map((name) => meta.put(pack(rows, name), chunkKey(schema, name, start))),
  );
}

/** Removes a chunk, and gives its rows. Undefined if a part of it is missing. */
async function takeChunk(
  transaction: WriteTransaction,
  schema: Schema,
  start: Key,
): Promise<RowChange[] | undefined> {
  const meta = transaction.objectStore(META);
  const rows: Row[] = [];
  const take = async (name: string): Promise<boolean> => {
    const packed = (await meta.get(chunkKey(schema, name, start))) as Packed | undefined;
    packed?.codes.forEach((code, index) => ((rows[index] ??= {})[name] = unpack(packed, code)));
    unawaited(meta.delete(chunkKey(schema, name, start)));
    return packed !== undefined;
  };
  const isWhole = (await Promise.all(indexedColumns(schema).map(take))).every(Boolean);
  return isWhole ? rows.map((row) => [schema.keyOf(row), row]) : undefined;
}

/** The rows that are left once the last change to each key has won, in key order. */
function survivors(changes: RowChange[]): Row[] {
  changes.sort(([a], [b]) => compareKeys(a, b));
  const isLast = ([key]: RowChange, index: number): boolean =>
    index + 1 === changes.length || compareKeys(key, changes[index + 1]![0]) !== 0;
  return changes
    .filter(isLast)
    .map(([, row]) => row)
    .filter((row) => row !== null);
}

/** Rewrites the chunks that the changes fall in, and no others. False if one of them is damaged. */
async function foldIntoChunks(
  transaction: WriteTransaction,
  schema: Schema,
  changes: RowChange[],
  { chunkRows }: IndexLimits,
): Promise<boolean> {
  const entryKeys = await transaction
    .objectStore(META)
    .getAllKeys(entriesUnder(columnPrefix(schema, schema.key[0]!.name)));
  const starts = entryKeys.map((entryKey) => (entryKey as Key[]).at(-1)!);
  const chunkOf = ([key]: RowChange): number =>
    Math.max(0, countWhile(starts.length, (index) => compareKeys(starts[index]!, key) <= 0) - 1);

  for (const [position, own] of groupBy(changes, chunkOf)) {
    const start = starts[position];
    const stored = start === undefined ? [] : await takeChunk(transaction, schema, start);
    if (!stored) return false;
    const rows = survivors(stored.concat(own));
    if (rows.length === 0) continue;
    // Equal parts, so that a full chunk does not shed a tiny one each time.
    const partSize = Math.ceil(rows.length / Math.ceil(rows.length / chunkRows));
    for (const part of chunksOf(rows, partSize)) await putChunk(transaction, schema, part);
  }
  return true;
}

/** Takes in what a transaction did to one table. A small write costs one entry in the log. */
export async function updateIndex(
  transaction: WriteTransaction,
  schema: Schema,
  changes: RowChange[],
  limits: IndexLimits,
): Promise<void> {
  const meta = transaction.objectStore(META);
  const head = await readHead(transaction, schema);
  // The next list builds it again.
  if (!head) return meta.delete(indexKey(schema.table));

  if (head.logged + changes.length <= limits.loggedChanges) {
    const entry = changes.map(([key, row]) => [key, row && pick(row, head.columns)]);
    unawaited(meta.put(entry, [...logPrefix(schema), head.logged]));
    unawaited(meta.put({ ...head, logged: head.logged + changes.length }, indexKey(schema.table)));
    return;
  }
  const log = entriesUnder(logPrefix(schema));
  const logged = ((await meta.getAll(log)) as RowChange[][]).flat();
  if (!(await foldIntoChunks(transaction, schema, logged.concat(changes), limits)))
    return meta.delete(indexKey(schema.table));
  unawaited(meta.delete(log));
  unawaited(meta.put(headOf(schema, uuid()), indexKey(schema.table)));
}

/** Makes the index anew from the table's rows. */
export async function buildIndex(
  transaction: WriteTransaction,
  schema: Schema,
  { chunkRows }: IndexLimits,
): Promise<void> {
  const meta = transaction.objectStore(META);
  unawaited(meta.delete(entriesUnder(indexKey(schema.table))));
  for (let rest: IDBKeyRange | null = null; ;) {
    const rows: Row[] = await transaction.objectStore(schema.table).getAll(rest, chunkRows);
    if (rows.length === 0) break;
    await putChunk(transaction, schema, rows);
    rest = IDBKeyRange.lowerBound(schema.keyOf(rows.at(-1)!), true);
  }
  await meta.put(headOf(schema, uuid()), indexKey(schema.table));
}
