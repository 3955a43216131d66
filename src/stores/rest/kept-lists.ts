// Lists that had to be read whole, kept so that one job or one run of pages reads each only once.
import { propertiesOf } from '../../query/conditions.js';
import { filterRows } from '../../query/evaluate.js';
import type { Condition } from '../../query/query-data.js';
import type { Write } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { identify } from '../../schema/keys.js';
import type { Schema } from '../../schema/schema.js';
import { type LongWork, longWork } from '../../support/long-work.js';
import { copy } from '../../support/objects.js';
import type { ReadOptions } from './paging.js';

const RUN_TIME = 300_000;

interface List {
  schema: Schema;
  /** What the server applied. */
  where: readonly Condition[];
  rows: Map<string, Row>;
  /** The job that read it. Without one, it is for a run of pages. */
  work: LongWork | undefined;
  readAt: number;
  offset: number;
}

const idOf = ({ table }: Schema, where: readonly Condition[]): string => table + JSON.stringify(where);

/** Syncing compares with what the server holds now, whatever job is running. */
const workFor = ({ isSingleAttempt }: ReadOptions): LongWork | undefined =>
  isSingleAttempt ? undefined : longWork;

export class KeptLists {
  readonly #lists = new Map<string, List>();
  /** Rises with each change, so that a list that was being read meanwhile is not kept. */
  version = 0;

  /** A first page, or the same page again, is always read afresh. */
  find(schema: Schema, where: readonly Condition[], offset: number, options: ReadOptions): Row[] | undefined {
    const list = this.#lists.get(idOf(schema, where));
    const work = workFor(options);
    if (!list || list.work !== work) return undefined;
    if (!work && (offset === 0 || offset === list.offset || Date.now() - list.readAt > RUN_TIME))
      return undefined;
    list.offset = offset;
    return [...list.rows.values()];
  }

  /** Within a job, a row that it has read. Null if it has read the whole table, and there is none. */
  findRow(schema: Schema, key: Key, options: ReadOptions): Row | null | undefined {
    const work = workFor(options);
    for (const list of work ? this.#lists.values() : []) {
      if (list.schema !== schema || list.work !== work) continue;
      const row = list.rows.get(identify(key));
      if (row || list.where.length === 0) return copy(row) ?? null;
    }
    return undefined;
  }

  keep(
    schema: Schema,
    where: readonly Condition[],
    rows: readonly Row[],
    offset: number,
    options: ReadOptions,
  ): void {
    if (options.isSingleAttempt) return;
    const work = workFor(options);
    for (const [id, list] of this.#lists)
      if (list.work !== work || (!work && list.schema === schema)) this.#lists.delete(id);
    const byKey = new Map(rows.map((row) => [identify(schema.keyOf(row)), row]));
    this.#lists.set(idOf(schema, where), { schema, where, rows: byKey, work, readAt: Date.now(), offset });
  }

  /** A job's own writes are entered in its lists. Any other write ends them. */
  takeIn(writes: readonly Write[], rows: readonly (Row | null)[]): void {
    if (!longWork) return this.clear();
    this.version++;
    for (const [index, write] of writes.entries()) {
      if (write.type === 'delete') this.#remove(write.schema, write.key);
      else if (write.type !== 'expect') this.#put(write.schema, copy(rows[index]!));
    }
  }

  clear(): void {
    this.version++;
    this.#lists.clear();
  }

  #put(schema: Schema, row: Row): void {
    for (const [id, { schema: listed, where, rows }] of this.#lists) {
      if (listed !== schema) continue;
      if (where.flatMap(propertiesOf).some((name) => !(name in row))) this.#lists.delete(id);
      else if (filterRows(schema, [row], [...where]).length > 0) rows.set(identify(schema.keyOf(row)), row);
      else rows.delete(identify(schema.keyOf(row)));
    }
  }

  #remove({ table }: Schema, key: Key): void {
    for (const { schema, rows } of this.#lists.values())
      if (schema.table === table) rows.delete(identify(key));
    for (const { schema, rows } of this.#lists.values()) {
      for (const { name, settings } of schema.references.filter(({ parentTable }) => parentTable === table)) {
        for (const row of [...rows.values()].filter((child) => child[name] === key)) {
          if (settings.reference!.onDelete === 'cascade') this.#remove(schema, schema.keyOf(row));
          else this.#put(schema, { ...row, [name]: null });
        }
      }
    }
  }
}
