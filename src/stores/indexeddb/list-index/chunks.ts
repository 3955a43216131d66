// Writes the chunks of the list index. Each function changes the head that it is given, and its caller stores that.
import type { Key, Row } from '../../../schema/declarations.js';
import { compareKeys } from '../../../schema/keys.js';
import type { Schema } from '../../../schema/schema.js';
import { isEqual } from '../../../support/objects.js';
import { chunksOf } from '../../../support/waiting.js';
import { uuid } from '../../../support/uuid.js';
import { countWhile } from '../../ordering.js';
import { type Change, merge } from '../changes.js';
import { META, type WriteTransaction, unawaited } from '../layout.js';
import type { Limits } from '../limits.js';
import { type Chunk, type Head, type Packed, chunkKey, readChunk, unpack } from './format.js';

/** One table's index inside one transaction. */
export interface OpenIndex {
  transaction: WriteTransaction;
  schema: Schema;
  head: Head;
  limits: Limits;
}

function pack(cells: readonly unknown[]): Packed {
  const isInstants = cells.every((cell) => cell == null || cell instanceof Date);
  const positions = new Map<unknown, number>();
  const codes = new Uint16Array(cells.length);
  for (let index = 0; index < cells.length; index++) {
    const value = (isInstants ? (cells[index] as Date | null)?.getTime() : cells[index]) ?? null;
    let code = positions.get(value);
    if (code === undefined) positions.set(value, (code = positions.size));
    codes[index] = code;
  }
  const values = [...positions.keys()];
  const isNumeric = values.every((value) => value === null || typeof value === 'number');
  return {
    values: isNumeric ? new Float64Array(values.map((value) => (value as number | null) ?? NaN)) : values,
    codes,
    isInstants,
  };
}

/** The position of the chunk that holds a key, or would take it. */
export const chunkFor = ({ chunks }: Head, key: Key): number =>
  Math.max(0, countWhile(chunks.length, (index) => compareKeys(chunks[index]![0], key) <= 0) - 1);

/** `changes` are in key order, one for each key. False if the stored chunk is incomplete. */
export async function rewriteChunk(
  { transaction, schema, head, limits }: OpenIndex,
  position: number,
  changes: readonly Change[],
): Promise<boolean> {
  const meta = transaction.objectStore(META);
  const { columns: names, chunks } = head;
  const start = chunks[position]?.[0];
  const stored =
    start === undefined
      ? []
      : await Promise.all(names.map((name) => readChunk(transaction, schema, name, start)));
  if (!stored.every((column) => column !== undefined)) return false;

  const cellOf = (source: Row | number, column: number): unknown =>
    typeof source === 'number'
      ? unpack(stored[column]!, stored[column]!.codes[source]!)
      : source[names[column]!];
  const keyColumns = schema.key.map(({ name }) => names.indexOf(name));
  const keys = Array.from(stored[0]?.codes ?? [], (_, slot) =>
    keyColumns.length === 1 ? cellOf(slot, keyColumns[0]!) : keyColumns.map((column) => cellOf(slot, column)),
  ) as Key[];
  const rows = merge(keys, changes);

  // Edits mostly leave the keys and most columns as they were.
  const hasSameKeys = rows.length === keys.length && rows.every(([key], slot) => key === keys[slot]);
  const isUnchanged = (column: number): boolean =>
    hasSameKeys &&
    rows.every(
      ([, source], slot) => source === slot || isEqual(cellOf(source, column), cellOf(slot, column)),
    );
  const stale = [...names.keys()].filter((column) => !isUnchanged(column));
  if (start !== undefined)
    for (const column of stale) unawaited(meta.delete(chunkKey(schema, names[column]!, start)));

  // The last chunk mostly grows at its end. Any other is cut in equal parts, so that it sheds no tiny one each time.
  const equalShare = Math.ceil(rows.length / Math.ceil(rows.length / limits.chunkRows));
  const size = hasSameKeys ? rows.length : position >= chunks.length - 1 ? limits.chunkRows : equalShare;
  const parts = rows.length > 0 ? chunksOf(rows, size) : [];
  for (const part of parts) {
    const put = (column: number): Promise<unknown> =>
      meta.put(
        pack(part.map(([, source]) => cellOf(source, column))),
        chunkKey(schema, names[column]!, part[0]![0]),
      );
    await Promise.all(stale.map(put));
  }
  head.chunks = chunks.slice(0, position).concat(
    parts.map(([first]): Chunk => [first![0], uuid().slice(-12)]),
    chunks.slice(position + 1),
  );
  head.edition = uuid();
  return true;
}
