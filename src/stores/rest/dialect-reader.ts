// Reads from a server that may ignore what it is asked. Nothing is left to it until it has shown that it obeys.
import { aggregateRows } from '../../query/aggregate.js';
import { propertiesOf } from '../../query/conditions.js';
import { filterRows, selectRows } from '../../query/evaluate.js';
import type { Aggregate, Condition, GroupTotal, QueryData, Sort } from '../../query/query-data.js';
import type { Selection } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { inOrderOf } from '../../schema/keys.js';
import { compareRanks } from '../../support/collation.js';
import { PairError } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import { copy, isEqual } from '../../support/objects.js';
import { chunksOf } from '../../support/waiting.js';
import { DialectPages } from './dialect-pages.js';
import { type Plan, type Sendable, isCollated, planFor } from './dialect-plan.js';
import type { Endpoint, Page } from './endpoint.js';
import type { Params } from './http.js';
import type { KeptLists } from './kept-lists.js';
import {
  type ReadOptions,
  type Reader,
  checkRowLimit,
  checkSent,
  describeAggregate,
  describeCondition,
  readRange,
} from './paging.js';
import { Probes } from './probes.js';
import { serverText } from './strings.js';

const KEYS_AT_ONCE = 100;

export class DialectReader implements Reader {
  readonly #endpoint: Endpoint;
  readonly #rowLimit: number;
  readonly #kept: KeptLists;
  readonly #pages: DialectPages;
  readonly #probes: Probes;
  /** Set once the list has been seen to need more than a page. Until then, one request answers anything. */
  #isLong = false;
  /** Set once a full page has come in the order of its keys, whether the server sorts or not. */
  #isInKeyOrder = false;

  constructor(endpoint: Endpoint, rowLimit: number, kept: KeptLists) {
    this.#endpoint = endpoint;
    this.#rowLimit = rowLimit;
    this.#kept = kept;
    this.#pages = new DialectPages(endpoint, kept);
    this.#probes = new Probes(endpoint, (params, options) => this.#readPage(params, 1, 1, options));
  }

  async get(keys: readonly Key[], options: ReadOptions): Promise<(Row | null)[]> {
    const { schema } = this.#endpoint;
    const known = keys.map((key) => this.#kept.findRow(schema, key, options));
    const found = known.filter((row) => row != null);
    const missing = keys.filter((_, index) => known[index] === undefined);
    for (const [position, chunk] of chunksOf(missing, KEYS_AT_ONCE).entries()) {
      const { rows, isWholeTable } = await this.#pages.despiteRefusals(() =>
        this.#getSome(chunk, missing.length - position * KEYS_AT_ONCE, options),
      );
      for (const row of rows) found.push(row);
      if (isWholeTable) break;
    }
    return copy(inOrderOf(keys, schema, found));
  }

  select(query: QueryData, options: ReadOptions): Promise<Selection> {
    return this.#pages.despiteRefusals(() => this.#select(query, options));
  }

  aggregate(where: Condition[], aggregate: Aggregate, options: ReadOptions): Promise<GroupTotal[]> {
    return this.#pages.despiteRefusals(() => this.#aggregate(where, aggregate, options));
  }

  async *scan(where: Condition[], options: ReadOptions): AsyncGenerator<Page> {
    let params: Params = [];
    let size = this.#pages.largest;
    let page = await this.#pages.despiteRefusals(() => {
      params = this.#byKey(this.#plan(where));
      return this.#readPage(params, 1, size, options);
    });
    for (let number = 1; ; number++) {
      yield page;
      size = page.perPage ?? size;
      if (page.rows.length === 0 || number * size >= page.total) return;
      page = await this.#readPage(params, number + 1, size, options);
    }
  }

  async #select(query: QueryData, options: ReadOptions): Promise<Selection> {
    const { schema } = this.#endpoint;
    const { where = [], limit, offset = 0 } = query;
    const plan = this.#plan(where);
    const sort = limit === 0 ? [] : this.#withKey(query.sort);
    let rows = this.#kept.find(schema, plan.sent, offset, options);

    if (!rows) {
      const collated = plan.exact.filter((condition) => isCollated(this.#endpoint, condition));
      const firstPage =
        this.#isLong && collated.length === 0 ? undefined : await this.#readFirst(plan, options);
      const clauses: string[] = [];
      if (!firstPage || firstPage.total > firstPage.rows.length) {
        // Rows that come in rising keys when asked, and now in falling ones, prove the sort with no probe.
        const provesSort =
          this.#isInKeyOrder &&
          sort.length === 1 &&
          schema.autoKey &&
          offset === 0 &&
          limit! > 1 &&
          (firstPage?.total ?? 0) > 1;
        clauses.push(
          ...(await this.#unapplied(plan, limit === undefined || provesSort ? [] : sort, options)),
        );
        const isFinishedHere = collated.some(
          (condition) => !this.#isServers(condition, firstPage!.total, options),
        );
        if (clauses.length === 0 && limit !== undefined && !isFinishedHere) {
          const selection = await this.#readSorted(plan, sort, query, options, firstPage);
          clauses.push(...this.#contradicted(selection.rows, plan, sort));
          if (clauses.length === 0 && provesSort && sort[0]!.direction === 'desc')
            this.#probes.noteSorted(sort[0]!.property);
          if (clauses.length === 0) return selection;
        }
      }
      rows = await this.#readAll(plan, clauses, offset, options, firstPage);
    }

    const local = { ...query, where: await this.#toCheck(plan, rows, options) };
    checkSent(schema, rows, local);
    return copy(selectRows(schema, rows, local));
  }

  async #aggregate(where: Condition[], aggregate: Aggregate, options: ReadOptions): Promise<GroupTotal[]> {
    const { schema } = this.#endpoint;
    if (aggregate.fn === 'count' && !aggregate.groupBy)
      return [[null, (await this.select({ where, limit: 0 }, options)).total]];

    const plan = this.#plan(where);
    const rows =
      this.#kept.find(schema, plan.sent, 0, options) ??
      (await this.#readAll(plan, [describeAggregate(aggregate)], 0, options));
    const local = await this.#toCheck(plan, rows, options);
    checkSent(schema, rows, { where: local }, [aggregate.property, aggregate.groupBy]);
    return copy(aggregateRows(schema, rows, local, aggregate));
  }

  /** `wanted` counts these keys and those still to come. */
  async #getSome(
    keys: Key[],
    wanted: number,
    options: ReadOptions,
  ): Promise<{ rows: Row[]; isWholeTable?: boolean }> {
    const endpoint = this.#endpoint;
    const matching = (some: Key[]): Condition[] =>
      endpoint.schema.key.map(({ name }, index) => ({
        op: 'in',
        property: name,
        values: some.map((key) => [key].flat()[index]),
      }));

    if (keys.length > 1) {
      const plan = this.#plan(matching(keys));
      const page = await this.#readFirst(plan, options);
      // Where the filter was ignored, the whole list may still take fewer requests than one for each key.
      if (page.total <= page.rows.length * wanted) {
        const rows = await this.#readAll(plan, [], 0, options, page);
        return { rows, isWholeTable: this.#applied(plan).length === 0 };
      }
    }

    const rows: Row[] = [];
    for (const key of keys) {
      const path = endpoint.pathOf(key);
      const row = path
        ? await endpoint.readOne(path, key, options)
        : (await this.select({ where: matching([key]) }, options)).rows[0];
      if (row) rows.push(row);
    }
    return { rows };
  }

  #plan(where: Condition[]): Plan {
    // A declared filter is sent even so, since its being ignored is an error.
    return planFor(
      this.#endpoint,
      where,
      (params) =>
        this.#pages.isRefused(params) ||
        (!this.#endpoint.resource.filterable && this.#probes.isIgnored(params)),
    );
  }

  /** What the server applies of a plan, as far as is known by now. */
  #applied({ sent }: Plan): Sendable[] {
    return sent.filter(
      (condition) =>
        !('property' in condition && this.#probes.isIgnored(this.#endpoint.filter(condition)?.params)),
    );
  }

  /** Whether a comparison of text is left to the server's collation: for a reference, and past the row limit. */
  #isServers(condition: Sendable, total: number, { trustsCollation }: ReadOptions): boolean {
    const isReference =
      'property' in condition && this.#endpoint.schema.property(condition.property).parentTable;
    return Boolean(trustsCollation || isReference) || total > this.#rowLimit;
  }

  #refuse(condition: Sendable): PairError {
    const vars = [describeCondition(condition), this.#endpoint.schema.table];
    return new PairError('NOT_SUPPORTED', serverText('CLAUSE_IGNORED', vars));
  }

  /** Whether the server applies a condition. It throws for a declared one that it does not. */
  async #obeys(condition: Sendable, options: ReadOptions): Promise<boolean> {
    const isSearch = condition.op === 'search';
    const { resource, dialect } = this.#endpoint;
    const obeys = await (isSearch
      ? this.#probes.searches(options)
      : this.#probes.filters(condition, options));
    // A declared filter is believed until it is seen to be ignored.
    if (obeys === undefined) return Boolean(resource.filterable) && !dialect.needsProof;
    if (!obeys && (isSearch || resource.filterable)) throw this.#refuse(condition);
    return obeys;
  }

  /** The clauses that the server cannot be trusted with. */
  async #unapplied({ exact, left }: Plan, sort: Sort[], options: ReadOptions): Promise<string[]> {
    if (left.length > 0) return left.map(describeCondition);
    for (const condition of exact) {
      if (!(await this.#obeys(condition, options))) return [describeCondition(condition)];
    }
    for (const { property } of this.#isInKeyOrder && isEqual(sort, this.#withKey()) ? [] : sort) {
      if (!(await this.#probes.sorts(property, options))) return [`order by ${property}`];
    }
    return [];
  }

  #isBroken(condition: Sendable, rows: Row[]): boolean {
    const shown = rows.filter((row) => propertiesOf(condition).every((name) => name in row));
    return filterRows(this.#endpoint.schema, shown, [condition]).length < shown.length;
  }

  /** The clauses that a page of the server's breaks. Text, and searches, are its collation's to decide. */
  #contradicted(rows: Row[], { exact }: Plan, sort: Sort[]): string[] {
    const [first] = sort;
    const clauses: string[] = [];
    for (const condition of exact) {
      if (
        condition.op === 'search' ||
        isCollated(this.#endpoint, condition) ||
        !this.#isBroken(condition, rows)
      )
        continue;
      this.#probes.noteIgnored(condition);
      clauses.push(describeCondition(condition));
    }

    const property = first && this.#endpoint.schema.property(first.property);
    if (property && this.#pages.isRefused(this.#endpoint.sort(sort)))
      return [...clauses, `order by ${property.name}`];
    if (!property || ['string', 'text'].includes(property.type.name)) return clauses;
    const ranks = rows.map((row) => property.rank(row[property.name]));
    const isDisordered = ranks.some(
      (rank, index) =>
        index > 0 && compareRanks(ranks[index - 1]!, rank) === (first.direction === 'asc' ? 1 : -1),
    );
    return isDisordered ? [...clauses, `order by ${property.name}`] : clauses;
  }

  /** The conditions to apply here: all, but for those that only the server can judge, and is known to. */
  async #toCheck({ exact, left }: Plan, rows: Row[], options: ReadOptions): Promise<Condition[]> {
    const conditions = [...left];
    for (const condition of rows.length > 0 ? exact : []) {
      const isSent = propertiesOf(condition).every((name) => rows.some((row) => name in row));
      if (isSent && !this.#isBroken(condition, rows)) continue;
      const isServers =
        !isSent ||
        condition.op === 'search' ||
        (isCollated(this.#endpoint, condition) && this.#isServers(condition, rows.length, options));
      if (isServers && (await this.#obeys(condition, options))) continue;
      // The answer is right, but it would not be once the table has grown past a page.
      if (this.#endpoint.resource.filterable && !isCollated(this.#endpoint, condition))
        Logger.warning(this.#refuse(condition).message);
      conditions.push(condition);
    }
    return conditions;
  }

  /** The first page by key, which also shows what the server makes of the plan. */
  async #readFirst(plan: Plan, options: ReadOptions): Promise<Page> {
    const { schema, dialect } = this.#endpoint;
    const page = await this.#readPage(this.#byKey(plan), 1, this.#pages.largest, options);
    this.#contradicted(page.rows, plan, []);
    if (!dialect.needsProof && page.total > page.rows.length && page.rows.length > 1)
      this.#isInKeyOrder ||= isEqual(selectRows(schema, page.rows, {}).rows, page.rows);
    return page;
  }

  #readSorted(
    plan: Plan,
    sort: Sort[],
    query: QueryData,
    options: ReadOptions,
    firstPage?: Page,
  ): Promise<Selection> | Selection {
    const { schema } = this.#endpoint;
    const { offset = 0, limit = Infinity } = query;
    if (
      firstPage &&
      offset + limit <= firstPage.rows.length &&
      (limit === 0 || isEqual(sort, this.#withKey()))
    )
      return { rows: firstPage.rows.slice(offset, offset + limit), total: firstPage.total };
    const params = [...plan.params, ...(sort.length > 0 ? this.#endpoint.sort(sort) : [])];
    return readRange(
      schema,
      (page, perPage) => this.#readPage(params, page, perPage, options),
      query,
      this.#pages.largest,
      this.#pages.imposed,
    );
  }

  async #readAll(
    plan: Plan,
    clauses: string[],
    offset: number,
    options: ReadOptions,
    firstPage?: Page,
  ): Promise<Row[]> {
    const { schema } = this.#endpoint;
    const { version } = this.#kept;
    let unused: Page | undefined = firstPage ?? (await this.#readFirst(plan, options));
    const whole = this.#kept.find(schema, this.#applied(plan), offset, options);
    if (whole) return whole;

    const readPage = async (number: number, perPage: number): Promise<Page> => {
      const page = unused ?? (await this.#readPage(this.#byKey(plan), number, perPage, options));
      unused = undefined;
      checkRowLimit(schema, clauses, page.total, this.#rowLimit);
      return page;
    };
    const { rows } = await readRange(schema, readPage, {}, this.#pages.largest);
    if (version === this.#kept.version) this.#kept.keep(schema, this.#applied(plan), rows, offset, options);
    return rows;
  }

  /** Ties go by key, without which a server may repeat a row on two pages and skip another. */
  #withKey(sort: readonly Sort[] = []): Sort[] {
    const keys = this.#endpoint.schema.key.map(({ name }): Sort => ({ property: name, direction: 'asc' }));
    return [...sort, ...keys].filter(
      (one, index, all) => all.findIndex(({ property }) => property === one.property) === index,
    );
  }

  #byKey({ params }: Plan): Params {
    return [...params, ...this.#endpoint.sort(this.#withKey())];
  }

  async #readPage(params: Params, number: number, perPage: number, options: ReadOptions): Promise<Page> {
    const page = await this.#pages.read(params, number, perPage, options);
    if (perPage === this.#pages.largest && page.total > page.rows.length) this.#isLong = true;
    return page;
  }
}
