// Chooses how a query is answered: from the list index, or from the rows themselves.
import { namesIn } from '../../query/conditions.js';
import { filterRows, selectRows } from '../../query/evaluate.js';
import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { Selection } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { compareKeys, idOfValue } from '../../schema/keys.js';
import type { Property } from '../../schema/property.js';
import type { Schema } from '../../schema/schema.js';
import type { Database } from './database.js';
import { keepUp, withTotals } from './parts.js';
import { META, type ReadTransaction, layoutOf, unawaited } from './layout.js';
import { indexedColumns, needsFolding, readHead } from './list-index/format.js';
import type { TableView } from './list-index/table-view.js';
import { readAll, readRows } from './pages/reader.js';

/** Above this many values, one pass over a column is cheaper than a lookup for each. */
const MAX_LOOKUPS = 500;
/** A query would not match these by their whole value. */
const NO_LOOKUPS = ['boolean', 'set', 'csv', 'json', 'file'];

/** It must be done with the view before it first waits. Undefined says that the index and the table disagree. */
type IndexedRead<T> = (view: TableView, transaction: ReadTransaction) => T | Promise<T | undefined>;

interface Lookup {
  property: Property;
  values: unknown[];
  isKey: boolean;
}

/** The first equality or short list that leads to hardly more rows than the answer holds. */
function findLookup(schema: Schema, { where = [], limit }: QueryData): Lookup | undefined {
  for (const condition of where) {
    if (condition.op !== 'in' && (condition.op !== '=' || condition.part)) continue;
    const property = schema.property(condition.property);
    const { primary, unique, index, reference, type } = property.settings;
    const isKey = Boolean(primary) && schema.key.length === 1;
    const isMeantForIt = index || reference || schema.uniques.some(([first]) => first === property);
    const operands = 'values' in condition ? condition.values : [condition.value];
    if (operands.length > MAX_LOOKUPS || NO_LOOKUPS.includes(type?.name ?? '')) continue;
    if (!isKey && !unique && !(isMeantForIt && limit === undefined)) continue;

    const values = operands.filter((operand) => operand !== null).map((operand) => property.parse(operand));
    return {
      property,
      values: [...new Map(values.map((value) => [idOfValue(value), value])).values()],
      isKey,
    };
  }
  return undefined;
}

async function readFound(transaction: ReadTransaction, schema: Schema, keys: Key[]): Promise<Row[]> {
  return (await readRows(transaction, schema, keys)).filter((row) => row !== null);
}

export class IdbQueries {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async select(schema: Schema, query: QueryData): Promise<Selection> {
    const { where = [], limit } = query;
    const read: IndexedRead<Selection> = async (view, transaction) => {
      const { rows: listed, total } = view.select(schema, query);
      const keys = listed.map((row) => schema.keyOf(row));
      const rows = filterRows(schema, await readFound(transaction, schema, keys), where);
      return rows.length === listed.length ? { rows, total } : undefined;
    };
    const lookup = findLookup(schema, query);
    const readsAll = where.length === 0 && limit === undefined;
    const answer = readsAll || lookup ? undefined : await this.fromIndex(schema, namesIn(query), read);
    return answer ?? selectRows(schema, await this.#candidates(schema, lookup), query);
  }

  async selectKeys(schema: Schema, query: QueryData): Promise<Key[]> {
    const listed = await this.fromIndex(schema, namesIn(query), (view) => view.select(schema, query));
    return (listed ?? (await this.select(schema, query))).rows.map((row) => schema.keyOf(row));
  }

  async aggregate(schema: Schema, where: Condition[], aggregate: Aggregate): Promise<GroupTotal[]> {
    const { fn, property, groupBy } = aggregate;
    if (fn === 'count' && groupBy === undefined)
      return [[null, (await this.select(schema, { where, limit: 0 })).total]];

    const wanted = [property, groupBy].filter((name) => name !== undefined);
    const lookup = findLookup(schema, { where, limit: 0 });
    return withTotals(async ({ aggregateRows }) => {
      const read = (view: TableView): GroupTotal[] =>
        structuredClone(aggregateRows(schema, view.select(schema, { where }, wanted).rows, [], aggregate));
      const answer = lookup
        ? undefined
        : await this.fromIndex(schema, [...namesIn({ where }), ...wanted], read);
      return answer ?? aggregateRows(schema, await this.#candidates(schema, lookup), where, aggregate);
    });
  }

  /** Undefined if the index cannot answer: it lacks a column, or there is no room to build it. */
  async fromIndex<T>(schema: Schema, names: readonly string[], read: IndexedRead<T>): Promise<T | undefined> {
    const database = this.#database;
    const stored = database.catalog.require(schema);
    const columns = indexedColumns(stored);
    if (!names.every((name) => columns.includes(name))) return undefined;

    const attempt = (): Promise<T | undefined> =>
      database.connection.run([schema.table, META], 'readonly', async (transaction) => {
        const checking = readHead(transaction, stored);
        // The view mostly still holds, so its rows are asked for together with the head that tells.
        const likely = database.views.likely(stored, names);
        const { edition, logged } = likely ?? {};
        const early = likely && (async () => read(likely, transaction))();
        if (early) unawaited(early);
        const head = await checking;
        if (!head) return undefined;
        // The tab that wrote it may have closed since.
        if (needsFolding(head, database.limits)) void keepUp(({ foldSoon }) => foldSoon(database, stored));
        if (head.edition === edition && head.logged === logged) return early;
        const view = await database.views.open(transaction, stored, head, names);
        return view && read(view, transaction);
      });
    return (await attempt()) ?? keepUp(({ buildSoon }) => buildSoon(database, stored)).then(attempt);
  }

  /** The rows that may match, in key order: all of them, or fewer where a lookup tells. */
  async #candidates(schema: Schema, lookup: Lookup | undefined): Promise<Row[]> {
    const { connection, catalog } = this.#database;
    catalog.require(schema);
    if (lookup && !lookup.isKey) {
      const { name } = lookup.property;
      const rows = await this.fromIndex(schema, [name], async (view, transaction) => {
        const keys = lookup.values.flatMap((value) => view.keysWith(name, value)).sort(compareKeys);
        const found = await readFound(transaction, schema, keys);
        return found.length === keys.length ? found : undefined;
      });
      if (rows) return rows;
    }
    return connection.run([schema.table], 'readonly', (transaction) =>
      lookup?.isKey
        ? readFound(transaction, schema, (lookup.values as Key[]).sort(compareKeys))
        : readAll(transaction, schema.table, layoutOf(schema).key),
    );
  }
}
