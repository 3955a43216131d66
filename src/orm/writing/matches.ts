// Changes to all the records that a query matches.
import type { Write } from '../../query/store.js';
import type { Row } from '../../schema/declarations.js';
import type { Schema } from '../../schema/schema.js';
import { copy } from '../../support/objects.js';
import type { AnyRecord } from '../record/model-types.js';
import { deleteRecords, saveRecords } from './persistence.js';
import { retryOnConflict } from './retry.js';

/** Reads the matches as they are stored, and as records. */
type ReadMatches = () => Promise<{ rows: Row[]; items: Iterable<AnyRecord> }>;

/** The write goes through only if the rows are still as they were when they matched. */
function changeMatches(
  schema: Schema,
  read: ReadMatches,
  write: (records: AnyRecord[], guards: Write[]) => Promise<unknown>,
): Promise<number> {
  return retryOnConflict(async () => {
    const { rows, items } = await read();
    const guards = rows.map((row): Write => ({
      type: 'expect',
      schema,
      key: schema.keyOf(row),
      row,
      isLocal: true,
    }));
    await write([...items], guards);
    return rows.length;
  });
}

export const updateMatches = (schema: Schema, read: ReadMatches, values: Row): Promise<number> =>
  changeMatches(schema, read, (records, guards) => {
    for (const record of records) Object.assign(record, copy(values));
    return saveRecords(records, 'update', { guards, named: Object.keys(values) });
  });

export const deleteMatches = (schema: Schema, read: ReadMatches): Promise<number> =>
  changeMatches(schema, read, deleteRecords);
