// Reads from our CrudController, which takes a query as it is and says beforehand what it allows.
import { aggregateRows } from '../../query/aggregate.js';
import { isAcross, propertiesOf } from '../../query/conditions.js';
import { selectRows } from '../../query/evaluate.js';
import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { Purpose } from '../../query/reach.js';
import type { Selection } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { inOrderOf } from '../../schema/keys.js';
import { copy, own } from '../../support/objects.js';
import { chunksOf } from '../../support/waiting.js';
import type { Endpoint, Page } from './endpoint.js';
import type { KeptLists } from './kept-lists.js';
import { withoutLocalParts } from './local-parts.js';
import {
  type ReadOptions,
  type Reader,
  checkRowLimit,
  checkSent,
  describeAggregate,
  describeCondition,
  readRange,
} from './paging.js';
import { pairDialect } from './pair-dialect.js';
import { QUERY_PATH, type ResourceFeatures, allows } from '../../protocol/wire.js';
import { type Reply, badReply } from './replies.js';

/** Servers and proxies refuse request lines from about 8 kB. */
const MAX_QUERY_IN_URL = 4000;

export class ExactReader implements Reader {
  readonly #endpoint: Endpoint;
  readonly #features: ResourceFeatures;
  readonly #rowLimit: number;
  readonly #kept: KeptLists;
  readonly #hasJoins: boolean;

  constructor(
    endpoint: Endpoint,
    features: ResourceFeatures,
    rowLimit: number,
    kept: KeptLists,
    hasJoins = false,
  ) {
    this.#hasJoins = hasJoins;
    this.#kept = kept;
    this.#endpoint = endpoint;
    this.#features = features;
    this.#rowLimit = rowLimit;
  }

  async get(keys: readonly Key[], options: ReadOptions): Promise<(Row | null)[]> {
    const { schema } = this.#endpoint;
    const path = keys.length === 1 && !this.#features.asksToShow && this.#endpoint.pathOf(keys[0]!);
    if (path) return [await this.#endpoint.readOne(path, keys[0]!, options)];

    const pages: Row[][] = [];
    for (const chunk of chunksOf(keys, 500)) {
      const where = schema.key.map(({ name }, index): Condition => ({
        op: 'in',
        property: name,
        values: chunk.map((key) => [key].flat()[index]),
      }));
      pages.push(await this.#readAll(where, [], options));
    }
    return inOrderOf(keys, schema, pages.flat());
  }

  async select(query: QueryData, options: ReadOptions): Promise<Selection> {
    const { schema } = this.#endpoint;
    const { sort = [], limit, offset, tallies } = query;
    if (isAcross(schema, query)) {
      const { where } = query;
      const readPage = (page: number, perPage: number): Promise<Page> =>
        this.#readPage({ where, tallies, sort, offset: (page - 1) * perPage, limit: perPage }, options);
      return readRange(schema, readPage, query, this.#features.maxPerPage);
    }
    const { sent, left } = this.#split(query.where);
    const unsortable =
      limit === 0 ? [] : sort.filter(({ property }) => !this.#features.sortable.includes(property));
    const isWhole = limit === undefined && !offset;

    if (left.length === 0 && unsortable.length === 0 && !(isWhole && sort.length === 0)) {
      const readPage = (page: number, perPage: number): Promise<Page> =>
        this.#readPage(
          { where: sent, sort: limit === 0 ? [] : sort, offset: (page - 1) * perPage, limit: perPage },
          options,
        );
      return readRange(schema, readPage, query, this.#features.maxPerPage);
    }

    const clauses = [
      ...left.map(describeCondition),
      ...(isWhole ? [] : unsortable).map(({ property }) => `order by ${property}`),
    ];
    const { version } = this.#kept;
    let rows = clauses.length > 0 ? this.#kept.find(schema, sent, offset ?? 0, options) : undefined;
    if (!rows) {
      rows = await this.#readAll(sent, clauses, options);
      if (clauses.length > 0 && version === this.#kept.version)
        this.#kept.keep(schema, sent, rows, offset ?? 0, options);
    }
    checkSent(schema, rows, { where: left, sort });
    return copy(selectRows(schema, rows, { ...query, where: left }));
  }

  async aggregate(where: Condition[], aggregate: Aggregate, options: ReadOptions): Promise<GroupTotal[]> {
    const { schema } = this.#endpoint;
    if (isAcross(schema, { ...aggregate, where })) return this.#askTotals(where, aggregate, options);
    const { sent, left } = this.#split(where);
    const { property, groupBy } = aggregate;
    const isOpen = (name: string | undefined, purpose: Purpose): boolean =>
      !name || allows(this.#features, { property: schema.property(name), purpose });

    if (
      left.length > 0 ||
      !isOpen(property, 'total') ||
      !isOpen(groupBy, this.#hasJoins ? 'group' : 'total')
    ) {
      const rows = await this.#readAll(
        sent,
        [describeAggregate(aggregate), ...left.map(describeCondition)],
        options,
      );
      checkSent(schema, rows, { where: left }, [property, groupBy]);
      return aggregateRows(schema, rows, left, aggregate);
    }
    return this.#askTotals(sent, { ...aggregate, tallies: undefined }, options);
  }

  /** Each page starts after the last key of the one before, so no row is missed, whatever changes meanwhile. */
  async *scan(where: Condition[], options: ReadOptions): AsyncGenerator<Page> {
    const query: QueryData = { where: this.#split(where).sent, limit: this.#features.maxPerPage };
    for (let seen = 0; ;) {
      const { rows, total } = await this.#readPage(query, options);
      yield { rows, total: seen + total };
      if (rows.length >= total || rows.length === 0) return;
      seen += rows.length;
      query.after = this.#endpoint.schema.keyOf(rows.at(-1)!);
    }
  }

  async #askTotals(
    where: Condition[] | undefined,
    aggregate: Aggregate,
    options: ReadOptions,
  ): Promise<GroupTotal[]> {
    const { fn, property, groupBy, period, tallies } = aggregate;
    const reply = await this.#ask(
      { where, tallies, aggregate: { ...aggregate, tallies: undefined } },
      options,
    );
    const { data } = Object(reply.body) as { data: unknown };
    if (!Array.isArray(data)) throw badReply(reply, 'no totals');
    const read = (name: string, value: unknown): unknown =>
      own(tallies, name) ? value : this.#endpoint.schema.reach(name).parse(value);
    return (data as GroupTotal[]).map(([group, total]) => [
      groupBy && !period ? read(groupBy, group) : group,
      fn === 'min' || fn === 'max' ? read(property!, total) : total,
    ]);
  }

  async #readAll(where: Condition[], clauses: string[], options: ReadOptions): Promise<Row[]> {
    const pages: Row[][] = [];
    for await (const { rows, total } of this.scan(where, options)) {
      checkRowLimit(this.#endpoint.schema, clauses, total, this.#rowLimit);
      pages.push(rows);
    }
    return pages.flat();
  }

  #split(where: Condition[] = []): { sent: Condition[]; left: Condition[] } {
    const { schema } = this.#endpoint;
    const { filterable, searchable } = this.#features;
    const isAllowed = (condition: Condition): boolean => {
      if ('conditions' in condition) return condition.conditions.every(isAllowed);
      // The server's clock may be in another time zone.
      if ('part' in condition && schema.property(condition.property).type.name === 'datetime') return false;
      const allowed = condition.op === 'search' ? [...searchable, ...filterable] : filterable;
      return propertiesOf(condition).every((name) => allowed.includes(name));
    };
    const conditions = where.map((condition) => withoutLocalParts(schema, condition));
    return {
      sent: conditions.filter(isAllowed),
      left: conditions.filter((condition) => !isAllowed(condition)),
    };
  }

  async #readPage(query: QueryData, options: ReadOptions): Promise<Page> {
    const reply = await this.#ask(query, options);
    return this.#endpoint.toPage(pairDialect.readList(reply.body, reply.headers), reply);
  }

  #ask(query: QueryData & { aggregate?: Aggregate }, options: ReadOptions): Promise<Reply> {
    const { path } = this.#endpoint;
    const text = JSON.stringify(query);
    return this.#endpoint.send(
      encodeURIComponent(text).length <= MAX_QUERY_IN_URL
        ? { ...options, path, params: [['query', text]] }
        : { ...options, method: 'POST', path: `${QUERY_PATH}/${path}`, body: query, isRead: true },
    );
  }
}
