// Reads from a server that may ignore what it is asked. Nothing is left to it until it has shown that it obeys.
import { aggregateRows, filterRows, selectRows } from '../../query/evaluate.js';
import type { Aggregate, Condition, GroupTotal, QueryData, Sort } from '../../query/query-data.js';
import type { Selection } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { compareRanks } from '../../support/collation.js';
import { chunksOf } from '../../support/objects.js';
import type { PropertyCondition } from './dialect.js';
import type { Endpoint, Page } from './endpoint.js';
import type { Params } from './http.js';
import {
  type ReadOptions,
  type Reader,
  checkRowLimit,
  checkSent,
  describeAggregate,
  describeCondition,
  inOrderOf,
  readRange,
} from './paging.js';
import { Probes } from './probes.js';

/** Pair's default for `maxPerPage`. A server with a lower one says so. */
const PAGE_SIZE = 100;

interface Plan {
  params: Params;
  /** The conditions that the parameters say in full. */
  exact: Condition[];
  /** Those that they say in part or not at all. */
  left: Condition[];
}

const flatten = (where: readonly Condition[]): Condition[] =>
  where.flatMap((condition) => (condition.op === 'and' ? flatten(condition.conditions) : [condition]));

export class DialectReader implements Reader {
  readonly #endpoint: Endpoint;
  readonly #rowLimit: number;
  readonly #probes: Probes;
  /** Set once the list has been seen to need more than a page. Until then, one request answers anything. */
  #isLong = false;

  constructor(endpoint: Endpoint, rowLimit: number) {
    this.#endpoint = endpoint;
    this.#rowLimit = rowLimit;
    this.#probes = new Probes(endpoint, (params, options) => this.#readPage(params, 1, 1, options));
  }

  async get(keys: readonly Key[], options: ReadOptions): Promise<(Row | null)[]> {
    const { schema } = this.#endpoint;
    const found: Row[] = [];
    for (const chunk of chunksOf(keys, PAGE_SIZE)) found.push(...(await this.#getSome(chunk, options)));
    return inOrderOf(keys, schema, found);
  }

  async select(query: QueryData, options: ReadOptions): Promise<Selection> {
    const { schema } = this.#endpoint;
    const plan = this.#plan(query.where);
    const sort = query.limit === 0 ? [] : this.#withKey(query.sort);
    let firstPage: Page | undefined;
    let clauses: string[] = [];

    if (!this.#isLong) firstPage = await this.#readPage(this.#byKey(plan), 1, PAGE_SIZE, options);
    if (this.#isLong) {
      const isWhole = query.limit === undefined;
      clauses = await this.#unapplied(plan, isWhole ? [] : sort, options);
      if (clauses.length === 0 && !isWhole) {
        const params = [...plan.params, ...(sort.length > 0 ? this.#endpoint.dialect.sort(sort) : [])];
        const readPage = (page: number, perPage: number): Promise<Page> =>
          this.#readPage(params, page, perPage, options);
        const selection = await readRange(schema, readPage, query, PAGE_SIZE);
        clauses = this.#contradicted(selection.rows, plan, sort);
        if (clauses.length === 0) return selection;
      }
    }

    const rows = await this.#readAll(plan, clauses, options, firstPage);
    const local = { ...query, where: await this.#toCheck(plan, rows, options) };
    checkSent(schema, rows, local);
    return selectRows(schema, rows, local);
  }

  async aggregate(where: Condition[], aggregate: Aggregate, options: ReadOptions): Promise<GroupTotal[]> {
    const { schema } = this.#endpoint;
    if (aggregate.fn === 'count' && !aggregate.groupBy)
      return [[null, (await this.select({ where, limit: 0 }, options)).total]];

    const plan = this.#plan(where);
    const rows = await this.#readAll(plan, [describeAggregate(aggregate)], options);
    const local = await this.#toCheck(plan, rows, options);
    checkSent(schema, rows, { where: local }, [aggregate.property, aggregate.groupBy]);
    return aggregateRows(schema, rows, local, aggregate);
  }

  async *scan(where: Condition[], options: ReadOptions): AsyncGenerator<Page> {
    const params = this.#byKey(this.#plan(where));
    for (let number = 1, size = PAGE_SIZE; ; number++) {
      const page = await this.#readPage(params, number, size, options);
      yield page;
      size = page.perPage ?? size;
      if (page.rows.length === 0 || number * size >= page.total) return;
    }
  }

  async #getSome(keys: Key[], options: ReadOptions): Promise<Row[]> {
    const endpoint = this.#endpoint;
    const matching = (some: Key[]): Condition[] =>
      endpoint.schema.key.map(({ name }, index) => ({
        op: 'in',
        property: name,
        values: some.map((key) => [key].flat()[index]),
      }));

    if (keys.length > 1) {
      const plan = this.#plan(matching(keys));
      const page = await this.#readPage(this.#byKey(plan), 1, PAGE_SIZE, options);
      // Where the filter was ignored, the whole list may still take fewer requests than one for each key.
      if (page.total <= page.rows.length * keys.length) return this.#readAll(plan, [], options, page);
    }

    const rows: Row[] = [];
    for (const key of keys) {
      const path = endpoint.pathOf(key);
      const row = path
        ? await endpoint.readOne(path, key, options)
        : (await this.select({ where: matching([key]) }, options)).rows[0];
      if (row) rows.push(row);
    }
    return rows;
  }

  #plan(where: Condition[] = []): Plan {
    const { schema, dialect, resource } = this.#endpoint;
    const plan: Plan = { params: [], exact: [], left: [] };

    for (const condition of flatten(where)) {
      let filter: { params: Params | null | undefined; isExact: boolean } | null = null;
      if (condition.op === 'search') {
        const { searchable = [] } = resource;
        const isCovered =
          condition.properties.length > 0 && condition.properties.every((name) => searchable.includes(name));
        const isExact = searchable.every((name) => condition.properties.includes(name));
        if (isCovered) filter = { params: dialect.search?.(condition.value), isExact };
      } else if ('property' in condition && (resource.filterable?.includes(condition.property) ?? true)) {
        if (!this.#matchesAbsent(condition))
          filter = dialect.filter(condition, schema.property(condition.property));
      }

      const isFree = filter?.params?.every(([name]) => !plan.params.some(([taken]) => taken === name));
      if (isFree) plan.params.push(...filter!.params!);
      (isFree && filter!.isExact ? plan.exact : plan.left).push(condition);
    }
    return plan;
  }

  /** A row that lacks a property has its default here. The server knows nothing of that, and would leave the row out. */
  #matchesAbsent(condition: PropertyCondition): boolean {
    const { schema, absentValues } = this.#endpoint;
    return condition.property in absentValues && filterRows(schema, [absentValues], [condition]).length > 0;
  }

  /** The clauses that the server cannot be trusted with. */
  async #unapplied({ exact, left }: Plan, sort: Sort[], options: ReadOptions): Promise<string[]> {
    if (left.length > 0) return left.map(describeCondition);
    for (const condition of exact) {
      if ('property' in condition && !(await this.#probes.filters(condition, options)))
        return [describeCondition(condition)];
    }
    for (const { property } of sort) {
      if (!(await this.#probes.sorts(property, options))) return [`order by ${property}`];
    }
    return [];
  }

  /** The clauses that a page of the server's breaks. The order of text, and searches, are its collation's to decide. */
  #contradicted(rows: Row[], { exact }: Plan, [first]: Sort[]): string[] {
    const { schema } = this.#endpoint;
    const isBroken = (condition: Condition): boolean =>
      'property' in condition &&
      rows.some((row) => condition.property in row && filterRows(schema, [row], [condition]).length === 0);
    const clauses = exact.filter(isBroken).map(describeCondition);

    const property = first && schema.property(first.property);
    if (!property || ['string', 'text'].includes(property.type.name)) return clauses;
    const ranks = rows.map((row) => property.rank(row[property.name]));
    const isDisordered = ranks.some(
      (rank, index) =>
        index > 0 && compareRanks(ranks[index - 1]!, rank) === (first.direction === 'asc' ? 1 : -1),
    );
    return isDisordered ? [...clauses, `order by ${property.name}`] : clauses;
  }

  /** The conditions to apply here: all, but for those on unsent properties that the server is known to apply. */
  async #toCheck({ exact, left }: Plan, rows: Row[], options: ReadOptions): Promise<Condition[]> {
    const conditions = [...left];
    for (const condition of exact as (PropertyCondition | Extract<Condition, { op: 'search' }>)[]) {
      if (condition.op === 'search') continue;
      const isSent = rows.length === 0 || rows.some((row) => condition.property in row);
      if (isSent || !(await this.#probes.filters(condition, options))) conditions.push(condition);
    }
    return conditions;
  }

  async #readAll(plan: Plan, clauses: string[], options: ReadOptions, firstPage?: Page): Promise<Row[]> {
    const { schema } = this.#endpoint;
    const readPage = async (number: number, perPage: number): Promise<Page> => {
      const page = firstPage ?? (await this.#readPage(this.#byKey(plan), number, perPage, options));
      firstPage = undefined;
      checkRowLimit(schema, clauses, page.total, this.#rowLimit);
      return page;
    };
    return (await readRange(schema, readPage, {}, PAGE_SIZE)).rows;
  }

  /** Ties go by key, without which a server may repeat a row on two pages and skip another. */
  #withKey(sort: readonly Sort[] = []): Sort[] {
    const keys = this.#endpoint.schema.key.map(({ name }): Sort => ({ property: name, direction: 'asc' }));
    return [...sort, ...keys].filter(
      (one, index, all) => all.findIndex(({ property }) => property === one.property) === index,
    );
  }

  #byKey({ params }: Plan): Params {
    return [...params, ...this.#endpoint.dialect.sort(this.#withKey())];
  }

  async #readPage(params: Params, number: number, perPage: number, options: ReadOptions): Promise<Page> {
    const { path, dialect } = this.#endpoint;
    const reply = await this.#endpoint.send({
      ...options,
      path,
      params: [...params, ...dialect.page(number, perPage)],
    });
    const page = this.#endpoint.toPage(dialect.readList(reply.body, reply.headers), reply);
    if (perPage === PAGE_SIZE && page.total > page.rows.length) this.#isLong = true;
    return page;
  }
}
