// Answers a query that reaches other tables: through the store if it can, or else by joining what the stores give.
import { isAcross, namesIn } from '../../../query/conditions.js';
import { filterRows, selectRows } from '../../../query/evaluate.js';
import { type Join, joinRow, totalsOf, widen } from '../../../query/joins.js';
import type { Aggregate, Condition, GroupTotal, QueryData, Scope, Tally } from '../../../query/query-data.js';
import { firstStep, usesOf } from '../../../query/reach.js';
import { type IndexRead, type Selection, type Store, selectKeys } from '../../../query/store.js';
import type { Key, Row } from '../../../schema/declarations.js';
import { Property } from '../../../schema/property.js';
import type { Schema } from '../../../schema/schema.js';
import { booleanType } from '../../../schema/types/numbers.js';
import {
  readJoined,
  readStamps,
  selectJoined,
  stampOf,
} from '../../../stores/indexeddb/list-index/joined.js';
import type { TableView } from '../../../stores/indexeddb/list-index/table-view.js';
import type { ReadTransaction } from '../../../stores/indexeddb/layout.js';
import { mentionsProvisional, finalKey } from '../../../support/provisional-keys.js';
import { pick } from '../../../support/objects.js';
import { storeOf } from '../../record/registry.js';
import { farSchemaOf, tallyProperty } from '../../relations/links.js';
import type { Transaction } from '../../writing/transaction.js';
import { type KeptJoin, keepJoin, lastJoin } from './join-cache.js';
import { type Need, type Plan, planOf } from './plan.js';

const WHOLE_ROWS = Symbol('whole rows');

type Question = QueryData & Partial<Aggregate>;

const propertiesIn = (joins: readonly Join[]): Property[] => joins.map(({ property }) => property);
const joinId = ({ table }: Schema, need: Need): string => JSON.stringify([table, need]);
const among = (property: string, values: unknown[] | undefined): Condition[] =>
  values ? [{ op: 'in', property, values }] : [];

export class AcrossReader implements Pick<Store, 'select' | 'aggregate'> {
  readonly #transaction: Transaction | undefined;
  readonly #signal: AbortSignal | undefined;

  constructor(transaction?: Transaction, signal?: AbortSignal) {
    this.#transaction = transaction;
    this.#signal = signal;
  }

  async select(schema: Schema, query: QueryData): Promise<Selection> {
    const store = this.#storeOf(schema);
    if (await this.#isNative(schema, query)) return store.select(schema, query, this.#signal);

    const plan = planOf(schema, query, namesIn({ sort: query.sort }));
    const listed = await this.#fromIndex(schema, query, plan, WHOLE_ROWS);
    if (listed) return { rows: listed.rows, total: listed.total };
    const { rows, joins } = await this.#fromRows(schema, query, plan, []);
    const { rows: page, total } = selectRows(widen(schema, propertiesIn(joins)), rows, {
      ...query,
      where: [],
    });
    for (const row of page) for (const { name } of plan.needs) delete row[name];
    return { rows: page, total };
  }

  async selectKeys(schema: Schema, query: QueryData): Promise<Key[]> {
    if (await this.#isNative(schema, query))
      return selectKeys(this.#storeOf(schema), schema, query, this.#signal);
    const listed = await this.#fromIndex(
      schema,
      query,
      planOf(schema, query, namesIn({ sort: query.sort })),
      [],
    );
    return (listed ?? (await this.select(schema, query))).rows.map((row) => schema.keyOf(row));
  }

  async aggregate(schema: Schema, where: Condition[], aggregate: Aggregate): Promise<GroupTotal[]> {
    const question = { ...aggregate, where };
    if (await this.#isNative(schema, question))
      return this.#storeOf(schema).aggregate(schema, where, aggregate, this.#signal);
    const names = [aggregate.property, aggregate.groupBy].filter((name) => name !== undefined);
    if (names.length === 0) return [[null, (await this.select(schema, { ...question, limit: 0 })).total]];
    const { rows, joins } = await this.#project(schema, question, names);
    return structuredClone(totalsOf(schema, rows, propertiesIn(joins), aggregate));
  }

  /** Those of the rows that match. */
  async filter(schema: Schema, rows: Row[], scope: Scope): Promise<Row[]> {
    const { needs, plain, joined } = planOf(schema, scope, []);
    const joins = await Promise.all(needs.map((need) => this.#join(schema, need, rows)));
    const wide = widen(schema, propertiesIn(joins));
    return rows.filter((row) => filterRows(wide, [joinRow(row, joins)], [...plain, ...joined]).length > 0);
  }

  /** For each row, its counts and sums by name. */
  async tally(schema: Schema, rows: Row[], tallies: Record<string, Tally>): Promise<Row[]> {
    const needs = Object.entries(tallies).map(([name, tally]) => ({ name, tally }));
    const joins = await Promise.all(needs.map((need) => this.#join(schema, need, rows)));
    return rows.map((row) => pick(joinRow(row, joins), Object.keys(tallies)));
  }

  async #isNative(schema: Schema, question: Question): Promise<boolean> {
    return !isAcross(schema, question) || this.isAnswered(schema, question);
  }

  /** Whether the store says that it answers every part of the question itself. */
  async isAnswered(schema: Schema, question: Question): Promise<boolean> {
    const store = this.#storeOf(schema);
    const uses = usesOf(schema, question, farSchemaOf);
    return uses.every((use) => this.#storeOf(use.schema) === store) && ((await store.joins?.(uses)) ?? false);
  }

  #storeOf(schema: Schema): Store {
    const store = storeOf(schema);
    return this.#transaction?.staged.base === store ? this.#transaction.staged : store;
  }

  /** The matching rows, with at least their key and the named values. */
  async #project(schema: Schema, scope: Scope, names: string[]): Promise<{ rows: Row[]; joins: Join[] }> {
    const plan = planOf(schema, scope, names);
    const query = { where: scope.where };
    return (await this.#fromIndex(schema, query, plan, names)) ?? this.#fromRows(schema, query, plan, names);
  }

  async #fromIndex(
    schema: Schema,
    query: QueryData,
    { needs, plain, joined }: Plan,
    wanted: string[] | typeof WHOLE_ROWS,
  ): Promise<(Selection & { joins: Join[] }) | undefined> {
    const store = this.#storeOf(schema);
    // A store follows a provisional key that is replaced during a read. Its index does not.
    if (!store.readIndex || mentionsProvisional(JSON.stringify([needs, query]))) return undefined;
    const own = { ...query, where: [...plain, ...joined] };
    const names = [
      ...namesIn(own),
      ...(wanted === WHOLE_ROWS ? [] : wanted),
      ...needs.map((need) => viaOf(schema, need)),
    ];
    const answerWith = async (
      joins: Join[],
      unchecked: KeptJoin[] = [],
    ): Promise<(Selection & { joins: Join[] }) | undefined> => {
      const wide = widen(schema, propertiesIn(joins));
      /** False says that a join is out of date. */
      async function read(
        view: TableView,
        transaction: ReadTransaction,
      ): Promise<Selection | false | undefined> {
        const [selection, ...stamps] = await Promise.all([
          wanted === WHOLE_ROWS
            ? readJoined(view, transaction, wide, own, joins)
            : selectJoined(view, wide, own, joins, wanted),
          ...unchecked.map(({ tables }) => readStamps(transaction, tables)),
        ]);
        return unchecked.every(({ stamp }, index) => stamp === stamps[index]) && selection;
      }
      const stored = names.filter((name) => schema.find(name));
      const selection = await store.readIndex!(schema, stored, read as IndexRead<Selection | false>);
      return selection ? { ...selection, joins } : undefined;
    };

    // The last joins mostly still hold, which the transaction that reads the table can tell.
    const last = needs.map((need) => lastJoin(store, joinId(schema, need)));
    const early =
      last.every((kept) => kept !== undefined) &&
      (await answerWith(
        last.map(({ join }) => join),
        last,
      ));
    return early || answerWith(await Promise.all(needs.map((need) => this.#join(schema, need))));
  }

  async #fromRows(
    schema: Schema,
    { sort }: QueryData,
    { needs, plain, joined }: Plan,
    wanted: string[],
  ): Promise<{ rows: Row[]; joins: Join[] }> {
    const store = this.#storeOf(schema);
    const names = [
      ...namesIn({ where: joined, sort }),
      ...wanted,
      ...needs.map((need) => viaOf(schema, need)),
    ];
    const clauses = needs.map((need) => ('has' in need ? `has ${need.has.table}` : need.name));
    const fetching = { clauses, names: names.filter((name) => schema.find(name)), signal: this.#signal };
    const found =
      (await store.fetchAll?.(schema, plain, fetching)) ??
      (await store.select(schema, { where: plain }, this.#signal)).rows;
    const joins = await Promise.all(needs.map((need) => this.#join(schema, need, found)));
    const rows = found.map((row) => joinRow(row, joins));
    return { rows: filterRows(widen(schema, propertiesIn(joins)), rows, joined), joins };
  }

  /** For the given rows, or for any. */
  async #join(schema: Schema, need: Need, rows?: readonly Row[]): Promise<Join> {
    const store = this.#storeOf(schema);
    const id = joinId(schema, need);
    const tables = store.readIndex && tablesBehind(schema, need);
    const stamp = tables && (await this.#stampOf(tables));
    const kept = lastJoin(store, id);
    if (kept && kept.stamp === stamp) return kept.join;

    const via = viaOf(schema, need);
    const keys = rows && [...new Set(rows.map((row) => row[via]))].filter((key) => key != null);
    const values = keys?.length === 0 ? new Map() : await this.#valuesFor(schema, need, keys);
    const [property, fallback] =
      'path' in need
        ? [schema.reach(need.path), null]
        : 'tally' in need
          ? [tallyProperty(schema, need.name, need.tally), 0]
          : [new Property(schema, need.name, { type: booleanType, limits: {} }), false];
    const join = {
      property,
      via,
      valueFor: (own: unknown): unknown => values.get(finalKey(own)) ?? fallback,
    };
    if (tables && stamp && !rows) keepJoin(store, id, { join, tables, stamp });
    return join;
  }

  async #valuesFor(schema: Schema, need: Need, keys: unknown[] | undefined): Promise<Map<unknown, unknown>> {
    if ('path' in need) {
      const [reference, rest] = firstStep(schema, need.path)!;
      const parent = schema.parentOf(reference);
      const { name } = schema.parentKey(reference);
      const { rows } = await this.#project(
        parent,
        { ...need.within, where: [...among(name, keys), ...(need.within?.where ?? [])] },
        [rest],
      );
      return new Map(rows.map((row) => [row[name], row[rest]]));
    }
    const link: Tally = 'has' in need ? need.has : need.tally;
    const { column, where = [], tallies, parents, sum } = link;
    const aggregate: Aggregate = {
      fn: sum ? 'sum' : 'count',
      property: sum,
      groupBy: column,
      tallies,
      parents,
    };
    const totals = await this.aggregate(
      farSchemaOf(schema, link),
      [...among(column, keys), ...where],
      aggregate,
    );
    const filled = totals.filter(([key]) => key !== null);
    return new Map('has' in need ? filled.map(([key]) => [key, true]) : filled);
  }

  /** Undefined if a store cannot tell. */
  async #stampOf(tables: Schema[]): Promise<string | undefined> {
    const stamps = await Promise.all(
      tables.map(async (one) => this.#storeOf(one).readIndex?.(one, [], stampOf)),
    );
    return stamps.includes(undefined) ? undefined : stamps.join();
  }
}

function tablesBehind(schema: Schema, need: Need): Schema[] {
  const question: Question =
    'has' in need
      ? { where: [{ op: 'has', ...need.has }] }
      : 'tally' in need
        ? { property: need.name, tallies: { [need.name]: need.tally } }
        : { property: need.name, parents: { [viaOf(schema, need)]: need.within ?? {} } };
  // The first use is of the row's own value, which the join does not hold.
  const [, ...uses] = usesOf(schema, question, farSchemaOf);
  return [...new Set(uses.map((use) => use.schema))];
}

function viaOf(schema: Schema, need: Need): string {
  if ('path' in need) return firstStep(schema, need.path)?.[0].name ?? schema.property(need.path).name;
  return ('has' in need ? need.has : need.tally).property;
}
