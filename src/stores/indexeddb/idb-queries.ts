// Chooses how a query is answered: from the list index, or from the rows themselves.
import { namesIn } from '../../query/conditions.js';
import { aggregateRows, filterRows, selectRows } from '../../query/evaluate.js';
import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { Selection } from '../../query/store.js';
import type { Catalog } from '../../schema/catalog.js';
import type { Key, Row } from '../../schema/declarations.js';
import type { Schema } from '../../schema/schema.js';
import { Logger } from '../../support/logger.js';
import type { Connection } from './connection.js';
import { findLookup, readCandidates, readRows } from './idb-tables.js';
import { META, type ReadTransaction } from './layout.js';
import { type IndexLimits, indexedColumns } from './list-index/format.js';
import { buildIndex } from './list-index/maintenance.js';
import type { TableView } from './list-index/table-view.js';
import { Views } from './list-index/views.js';

/** Reading a row by its key costs as much as reading this many in one sweep. */
const LOOKUP_COST = 3;
const FEW_ROWS = 100;

/** Undefined says that the index and the table disagree. */
type IndexedRead<T> = (view: TableView, transaction: ReadTransaction) => T | Promise<T | undefined>;

/** Whether IndexedDB's own indexes lead to hardly more rows than the answer holds. */
function isDirect(schema: Schema, { where = [], limit }: QueryData): boolean {
  const lookup = findLookup(schema, where);
  if (!lookup) return false;
  const { primary, unique } = schema.property(lookup.property).settings;
  return limit === undefined || Boolean(unique) || (Boolean(primary) && schema.key.length === 1);
}

export class IdbQueries {
  readonly #connection: Connection;
  readonly #catalog: Catalog;
  readonly #limits: IndexLimits;
  readonly #views = new Views();
  /** By table, so that lists that miss the index together build it once. */
  readonly #builds = new Map<string, Promise<void>>();

  constructor(connection: Connection, catalog: Catalog, limits: IndexLimits) {
    this.#connection = connection;
    this.#catalog = catalog;
    this.#limits = limits;
  }

  async select(schema: Schema, query: QueryData): Promise<Selection> {
    const { where = [], limit } = query;
    const read: IndexedRead<Selection> = async (view, transaction) => {
      const { rows: listed, total } = view.select(schema, query);
      if (listed.length > Math.max(FEW_ROWS, view.size / LOOKUP_COST))
        return selectRows(schema, await readCandidates(transaction, schema, where), query);
      const found = await readRows(
        transaction,
        schema,
        listed.map((row) => schema.keyOf(row)),
      );
      const rows = filterRows(
        schema,
        found.filter((row) => row !== null),
        where,
      );
      return rows.length === listed.length ? { rows, total } : undefined;
    };
    const readsAll = where.length === 0 && limit === undefined;
    const answer =
      readsAll || isDirect(schema, query) ? undefined : await this.fromIndex(schema, namesIn(query), read);
    return answer ?? selectRows(schema, await this.#candidates(schema, where), query);
  }

  async selectKeys(schema: Schema, query: QueryData): Promise<Key[]> {
    const listed = await this.fromIndex(schema, namesIn(query), (view) => view.select(schema, query));
    return (listed ?? (await this.select(schema, query))).rows.map((row) => schema.keyOf(row));
  }

  async aggregate(schema: Schema, where: Condition[], aggregate: Aggregate): Promise<GroupTotal[]> {
    const wanted = [aggregate.property, aggregate.groupBy].filter((name) => name !== undefined);
    const read = (view: TableView): GroupTotal[] =>
      aggregate.fn === 'count' && aggregate.groupBy === undefined
        ? [[null, view.select(schema, { where, limit: 0 }).total]]
        : structuredClone(aggregateRows(schema, view.select(schema, { where }, wanted).rows, [], aggregate));
    const answer = isDirect(schema, { where, limit: 0 })
      ? undefined
      : await this.fromIndex(schema, [...namesIn({ where }), ...wanted], read);
    return answer ?? aggregateRows(schema, await this.#candidates(schema, where), where, aggregate);
  }

  /** Frees the columns in memory. */
  clear(): void {
    this.#views.clear();
  }

  #candidates(schema: Schema, where: Condition[]): Promise<Row[]> {
    this.#catalog.require(schema);
    return this.#connection.run([schema.table], 'readonly', (transaction) =>
      readCandidates(transaction, schema, where),
    );
  }

  /** Undefined if the index cannot answer: it lacks a column, or there is no room to build it. */
  async fromIndex<T>(schema: Schema, names: readonly string[], read: IndexedRead<T>): Promise<T | undefined> {
    const stored = this.#catalog.require(schema);
    const columns = indexedColumns(stored);
    if (!names.every((name) => columns.includes(name))) return undefined;

    const attempt = (): Promise<T | undefined> =>
      this.#connection.run([schema.table, META], 'readonly', async (transaction) => {
        const view = await this.#views.open(transaction, stored, names);
        return view && read(view, transaction);
      });
    return (await attempt()) ?? this.#build(stored).then(attempt);
  }

  #build(schema: Schema): Promise<void> {
    const { table } = schema;
    if (!this.#builds.has(table)) {
      const build = this.#connection.run([table, META], 'readwrite', (transaction) =>
        buildIndex(transaction, schema, this.#limits),
      );
      this.#builds.set(
        table,
        build.catch(Logger.error).finally(() => this.#builds.delete(table)),
      );
    }
    return this.#builds.get(table)!;
  }
}
