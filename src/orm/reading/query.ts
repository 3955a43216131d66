import { filterRows } from '../../query/evaluate.js';
import { isAcross, orderable } from '../../query/conditions.js';
import { type DateColumn, Filter } from '../../query/filter.js';
import type { Aggregate, Direction, Link, Period, QueryData, Sort, Tally } from '../../query/query-data.js';
import { type Selection, selectKeys } from '../../query/store.js';
import type { ColumnName, ColumnOfType, Columns, Inputs, Key, Row } from '../../schema/declarations.js';
import type { Property } from '../../schema/property.js';
import type { Schema } from '../../schema/schema.js';
import { Collection } from '../../support/collection.js';
import { PairError, describeValue, wholeNumber } from '../../support/errors.js';
import { capitalize } from '../../support/names.js';
import { copy, mapValues, own, pick } from '../../support/objects.js';
import { linkFor, tallyProperty } from '../relations/links.js';
import { type LiveOptions, watch, watchResult } from './live-query.js';
import { hydrate, readRows } from './loading.js';
import type {
  AnyRecord,
  FieldsOf,
  ModelClass,
  RelatedRecord,
  RelationName,
  RelationPath,
  Tallied,
} from '../record/model-types.js';
import { STATE } from '../record/record-state.js';
import { neighboursOf } from '../record/registry.js';
import { loadEagerly, modelOf, relationNamed, schemasAlong } from '../relations/relations.js';
import { acrossReader, withReader } from '../record/store-access.js';
import { GroupedQuery, type TotalsSource, readTotals } from './totals.js';
import type { Transaction } from '../writing/transaction.js';
import { withWriter } from '../writing/writer.js';

export type SortDirection = Direction | Uppercase<Direction>;

export interface Paginated<R> {
  items: Collection<R>;
  total: number;
  page: number;
  perPage: number;
  /** At least 1. */
  lastPage: number;
}

/** Narrows the records on the other side of a relation. */
export type Narrowing<R, Name> = (query: Query<RelatedRecord<R, Name>>) => unknown;

/** What a group in brackets can also ask. */
export interface RelationConditions<R> {
  whereHas<Name extends RelationName<R>>(relation: Name, narrow?: Narrowing<R, Name>): this;
  whereDoesntHave<Name extends RelationName<R>>(relation: Name, narrow?: Narrowing<R, Name>): this;
  orWhereHas<Name extends RelationName<R>>(relation: Name, narrow?: Narrowing<R, Name>): this;
}

/** A query on one model. Its building methods change it and return it; `clone()` branches off. */
export class Query<R extends AnyRecord> extends Filter<FieldsOf<R>, RelationConditions<R>> {
  readonly #model: ModelClass<R>;
  readonly #transaction: Transaction | undefined;
  #sort: Sort[] = [];
  #offset: number | undefined;
  #limit: number | undefined;
  #eager: string[] = [];
  #tallies: Record<string, Tally> | undefined;
  #signal: AbortSignal | undefined;

  /** @internal */
  constructor(model: ModelClass<R>, data: QueryData = {}, transaction?: Transaction) {
    super(model.schema);
    this.#model = model;
    this.#transaction = transaction;
    this.#tallies = copy(data.tallies);
    this.whereAll(data.where ?? []);
    for (const { property, direction } of data.sort ?? []) this.#addSort(property, direction);
    if (data.offset !== undefined) this.offset(data.offset);
    if (data.limit !== undefined) this.limit(data.limit);
  }

  /** Keeps the records that have any child, linked record or parent of that relation, or any that `narrow` leaves. */
  whereHas<Name extends RelationName<R>>(relation: Name, narrow?: Narrowing<R, Name>): this {
    return this.add({ op: 'has', ...this.#link(relation, narrow) });
  }

  whereDoesntHave<Name extends RelationName<R>>(relation: Name, narrow?: Narrowing<R, Name>): this {
    return this.add({ op: 'hasNo', ...this.#link(relation, narrow) });
  }

  orWhereHas<Name extends RelationName<R>>(relation: Name, narrow?: Narrowing<R, Name>): this {
    return this.orWhere((group) => group.whereHas(relation, narrow));
  }

  /** Gives each record `ordersCount`, by which the query can then filter and sort. */
  withCount<Name extends RelationName<R>>(
    relation: Name,
    narrow?: Narrowing<R, Name>,
  ): Query<Tallied<R, `${Name}Count`>> {
    return this.#addTally(`${relation}Count`, this.#link(relation, narrow));
  }

  /** Likewise `ordersSumTotal`. */
  withSum<Name extends RelationName<R>, C extends ColumnOfType<FieldsOf<RelatedRecord<R, Name>>, number>>(
    relation: Name,
    column: C,
    narrow?: Narrowing<R, Name>,
  ): Query<Tallied<R, `${Name}Sum${Capitalize<C>}`>> {
    const { schema, through } = relationNamed(this.schema, relation);
    const { name } = schema.reach(column);
    const sum = through ? `${through.parent.name}.${name}` : name;
    return this.#addTally(`${relation}Sum${name.split('.').map(capitalize).join('')}`, {
      ...this.#link(relation, narrow),
      sum,
    });
  }

  /** @internal */
  get model(): ModelClass<R> {
    return this.#model;
  }

  /**
   * Adds another query's conditions, with the tallies that they name.
   * @internal
   */
  narrowBy(other: Query<R>): this {
    if (other.#tallies) this.#tallies = { ...this.#tallies, ...other.#tallies };
    return this.whereAll(other.getConditions());
  }

  /** @internal */
  override column(name: string): Property {
    const tally = own(this.#tallies, name);
    return tally ? tallyProperty(this.schema, name, tally) : super.column(name);
  }

  /** Adds a sort key after those already given. */
  orderBy(column: ColumnName<FieldsOf<R>>, direction: SortDirection = 'asc'): this {
    return this.#addSort(column, direction);
  }

  /** Drops the sort keys given so far. */
  reorder(): this {
    this.#sort = [];
    return this;
  }

  /** Newest first, by `createdAt` unless told otherwise. */
  latest(column?: ColumnName<FieldsOf<R>>): this {
    return this.#addSort(column ?? 'createdAt', 'desc');
  }

  oldest(column?: ColumnName<FieldsOf<R>>): this {
    return this.#addSort(column ?? 'createdAt', 'asc');
  }

  limit(count: number): this {
    this.#limit = wholeNumber('The limit', count);
    return this;
  }

  offset(count: number): this {
    this.#offset = wholeNumber('The offset', count);
    return this;
  }

  /** Loads relations with the records, in one read each. */
  with(...paths: RelationPath<R>[]): this {
    schemasAlong(this.schema, paths);
    this.#eager.push(...paths);
    return this;
  }

  /** Gives up a request to a server when the signal is aborted. */
  abortOn(signal: AbortSignal): this {
    this.#signal = signal;
    return this;
  }

  clone(): Query<R> {
    const clone = new Query(this.#model, { ...this.toJSON(), where: [] }, this.#transaction);
    clone.copyConditionsFrom(this);
    clone.#eager = [...this.#eager];
    clone.#signal = this.#signal;
    return clone;
  }

  /** The query as plain data, which `Model.query(data)` takes back. */
  toJSON(): QueryData {
    return {
      where: this.getConditions(),
      sort: copy(this.#sort),
      ...(this.#tallies && { tallies: copy(this.#tallies) }),
      ...(this.#offset !== undefined && { offset: this.#offset }),
      ...(this.#limit !== undefined && { limit: this.#limit }),
    };
  }

  async get(): Promise<Collection<R>> {
    return (await this.#read()).items;
  }

  async first(): Promise<R | null> {
    return (await this.#read({ limit: Math.min(this.#limit ?? 1, 1) })).items.first();
  }

  /** The keys of the matching records, in order. */
  keys(): Promise<Key[]> {
    const query = this.toJSON();
    return withReader(this.#source(), query, (reader) =>
      selectKeys(reader, this.schema, query, this.#signal),
    );
  }

  /** One page, and the total. It stands in for any limit and offset. */
  async paginate(perPage = 20, page = 1): Promise<Paginated<R>> {
    const limit = wholeNumber('The page size', perPage, 1);
    const { items, total } = await this.#read({
      limit,
      offset: (wholeNumber('The page', page, 1) - 1) * limit,
    });
    return { items, total, page, perPage, lastPage: Math.max(1, Math.ceil(total / perPage)) };
  }

  /**
   * The records, a batch at a time. Which records, and their order, is settled at the start, so the loop may
   * change them freely. Each batch is read afresh, without those that no longer match.
   */
  async *batches(size = 500): AsyncGenerator<Collection<R>> {
    wholeNumber('The batch size', size, 1);
    const { schema } = this;
    const query = this.toJSON();
    const keys = await this.keys();
    for (let start = 0; start < keys.length; start += size) {
      const rows = await readRows(this.schema, keys.slice(start, start + size), this.#transaction);
      const found = rows.filter((row) => row !== null);
      const matches = isAcross(schema, query)
        ? await (await acrossReader(this.#transaction, this.#signal)).filter(schema, found, query)
        : filterRows(schema, found, query.where);
      if (matches.length > 0) yield (await this.#toRecords(matches)).items;
    }
  }

  /** Like the other totals, this ignores the limit and the offset. */
  count(): Promise<number> {
    return this.#total('count');
  }

  async exists(): Promise<boolean> {
    return (await this.count()) > 0;
  }

  sum(column: ColumnOfType<FieldsOf<R>, number>): Promise<number> {
    return this.#total('sum', column);
  }

  avg(column: ColumnOfType<FieldsOf<R>, number>): Promise<number | null> {
    return this.#total('avg', column);
  }

  min<C extends ColumnName<FieldsOf<R>>>(column: C): Promise<Columns<FieldsOf<R>>[C] | null> {
    return this.#total('min', column);
  }

  max<C extends ColumnName<FieldsOf<R>>>(column: C): Promise<Columns<FieldsOf<R>>[C] | null> {
    return this.#total('max', column);
  }

  groupBy<C extends ColumnName<FieldsOf<R>>>(column: C): GroupedQuery<FieldsOf<R>, Columns<FieldsOf<R>>[C]>;
  /** The groups are named `2026-03-09`, `2026-W11`, `2026-03` or `2026`. */
  groupBy(column: DateColumn<FieldsOf<R>>, period: Period): GroupedQuery<FieldsOf<R>, string | null>;
  groupBy(column: string, period?: Period): unknown {
    return new GroupedQuery(this.#source(), column, period);
  }

  /** Sets the values on every match, all or none, with hooks and validation. Gives how many matched. */
  async update(values: Inputs<FieldsOf<R>>): Promise<number> {
    const cast = mapValues(values as Row, (value, name) => this.schema.property(name).cast(value));
    return withWriter(({ updateMatches }) => updateMatches(this.schema, () => this.#read(), cast));
  }

  /** Deletes every match, all or none, with hooks. Gives how many matched. */
  delete(): Promise<number> {
    return withWriter(({ deleteMatches }) => deleteMatches(this.schema, () => this.#read()));
  }

  /**
   * Calls the listener with the result now, and after each transaction, in any tab, that changes the result,
   * its total or its loaded relations. Returns the way to stop.
   */
  subscribe(
    listener: (records: Collection<R>, total: number) => void,
    options: LiveOptions = {},
  ): () => void {
    const query = this.clone();
    const read = async (): Promise<{ result: [Collection<R>, number]; contents: unknown }> => {
      const { items, total, related } = await query.#read();
      const rows = [...items, ...related].map((record) => record[STATE].standing);
      const tallies = items.map((record) =>
        pick(record as unknown as Row, Object.keys(query.#tallies ?? {})),
      );
      return { result: [items, total], contents: [total, rows, [...tallies]] };
    };
    return watchResult(this.#schemasRead(), read, (result) => listener(...result), options);
  }

  /** Calls the listener after each transaction, in any tab, on a table that the query may read. Returns the way to stop. */
  onChange(listener: () => void, signal?: AbortSignal): () => void {
    return watch(this.#schemasRead(), listener, signal);
  }

  /**
   * Whether the store says that it answers every part of this itself.
   * @internal
   */
  async isAnsweredByStore(): Promise<boolean> {
    return (await acrossReader(this.#transaction)).isAnswered(this.schema, this.toJSON());
  }

  #schemasRead(): Schema[] {
    const { schema } = this;
    const others = this.#tallies || isAcross(schema, this.toJSON()) ? neighboursOf(schema) : [];
    return [schema, ...schemasAlong(schema, this.#eager), ...others];
  }

  /** @internal */
  protected override newGroup(): Query<R> {
    return new Query(this.#model, { tallies: this.#tallies });
  }

  #link(name: string, narrow: ((query: never) => unknown) | undefined): Link {
    const relation = relationNamed(this.schema, name);
    const query = new Query(modelOf(relation));
    narrow?.(query as never);
    const { where, tallies, limit, offset } = query.toJSON();
    if (limit !== undefined || offset)
      throw new PairError('INVALID_QUERY', `A condition on ${name} takes no limit or offset.`);
    return linkFor(relation, this.schema, { where, ...(tallies && { tallies }) });
  }

  #addTally(name: string, tally: Tally): never {
    if (name in new this.#model())
      throw new PairError('INVALID_QUERY', `${this.table} already has a member ${name}.`);
    this.#tallies = { ...this.#tallies, [name]: tally };
    this.column(name);
    return this as never;
  }

  #addSort(column: string, direction: string): this {
    const { name } = orderable(this, column);
    if (!/^(?:asc|desc)$/i.test(direction)) {
      throw new PairError(
        'INVALID_QUERY',
        `${this.schema.table}.${name} sorts "asc" or "desc", not ${describeValue(direction)}.`,
      );
    }
    this.#sort.push({ property: name, direction: direction.toLowerCase() as Direction });
    return this;
  }

  async #toRecords(rows: Row[]): Promise<{ items: Collection<R>; related: AnyRecord[] }> {
    const records = await hydrate(this.#model, rows, this.#transaction);
    if (this.#tallies) {
      const tallies = await (
        await acrossReader(this.#transaction, this.#signal)
      ).tally(this.schema, rows, this.#tallies);
      for (const [index, record] of records.entries()) Object.assign(record, tallies[index]);
    }
    return { items: new Collection(records), related: await loadEagerly(this.schema, records, this.#eager) };
  }

  async #read(overrides?: QueryData): Promise<Selection & { items: Collection<R>; related: AnyRecord[] }> {
    const query = { ...this.toJSON(), ...overrides };
    const { rows, total } = await withReader(this.#source(), query, (reader) =>
      reader.select(this.schema, query, this.#signal),
    );
    return { ...(await this.#toRecords(rows)), rows, total };
  }

  #source(): TotalsSource {
    return {
      schema: this.schema,
      where: this.getConditions(),
      tallies: this.#tallies,
      columns: this,
      transaction: this.#transaction,
      signal: this.#signal,
    };
  }

  async #total<T>(fn: Aggregate['fn'], column?: string): Promise<T> {
    return (await readTotals(this.#source(), fn, column))[0]![1] as T;
  }
}
