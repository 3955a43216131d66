// A query that arrives as JSON. Each part is checked against what the resource allows, and built anew.
import { ORDER_TESTS } from '../query/conditions.js';
import type { Aggregate, Comparison, Condition, DatePart, QueryData, Sort } from '../query/query-data.js';
import type { Row } from '../schema/declarations.js';
import type { Property } from '../schema/property.js';
import type { Schema } from '../schema/schema.js';
import type { ResourceFeatures } from '../stores/rest/protocol.js';
import { describeValue } from '../support/errors.js';
import { readValue } from './pair-values.js';
import { badRequest } from './refusals.js';
import { parseKey } from './keys.js';

const MAX_CONDITIONS = 200;
const MAX_TEXT_LENGTH = 1000;

const listOf = (value: unknown, what: string): unknown[] =>
  Array.isArray(value) ? value : badRequest(`${what} must be a list`);
const oneOf = <T>(value: unknown, allowed: readonly T[], what: string): T =>
  allowed.includes(value as T) ? (value as T) : badRequest(`${describeValue(value)} is not ${what}`);

function textOf(value: unknown): string {
  return typeof value === 'string' && value.length <= MAX_TEXT_LENGTH
    ? value
    : badRequest(`A pattern is a text of ${MAX_TEXT_LENGTH} characters at most`);
}

function operandOf(property: Property, value: unknown): unknown {
  const typed = readValue(property, value, true);
  return typed === undefined
    ? badRequest(`${property.name} cannot be ${describeValue(value)}`)
    : property.serialize(typed);
}

class QueryReader {
  readonly #schema: Schema;
  readonly #allowed: ResourceFeatures;
  #conditions = 0;

  constructor(schema: Schema, allowed: ResourceFeatures) {
    this.#schema = schema;
    this.#allowed = allowed;
  }

  condition(given: unknown): Condition {
    const { op, conditions, properties, property: name, value, values, part } = Object(given) as Row;
    const { filterable, searchable } = this.#allowed;
    if (++this.#conditions > MAX_CONDITIONS)
      badRequest(`A query may hold ${MAX_CONDITIONS} conditions at most`);

    if (op === 'and' || op === 'or')
      return { op, conditions: listOf(conditions, 'conditions').map((inner) => this.condition(inner)) };
    if (op === 'search') {
      const names = listOf(properties, 'properties').map((one) =>
        oneOf(one, [...searchable, ...filterable], 'searchable'),
      );
      return { op, properties: [...new Set(names)].map((one) => this.#searched(one)), value: textOf(value) };
    }

    const property = oneOf(name, filterable, 'filterable');
    const declared = this.#schema.property(property);
    if (op === 'null' || op === 'notNull') return { op, property };
    if (op === 'like' || op === 'notLike')
      return { op, property: this.#searched(property), value: textOf(value) };
    if (op === 'contains' && declared.isList) return { op, property, value: textOf(value) };
    if (op === 'in' || op === 'notIn')
      return { op, property, values: listOf(values, 'values').map((item) => operandOf(declared, item)) };

    const comparisons = declared.type.rank
      ? (Object.keys(ORDER_TESTS) as Comparison[])
      : (['=', '!='] as const);
    const comparison = oneOf(op, comparisons, `an operator for ${property}`);
    if (part === undefined) return { op: comparison, property, value: operandOf(declared, value) };

    const parts: DatePart[] = declared.type.name.startsWith('date')
      ? ['date', 'year', 'month', 'day', 'time']
      : [];
    if (typeof value !== (part === 'date' || part === 'time' ? 'string' : 'number'))
      badRequest(`${describeValue(value)} is not a ${describeValue(part)}`);
    return { op: comparison, property, value, part: oneOf(part, parts, `a part of ${property}`) };
  }

  sort(given: unknown): Sort {
    const { property, direction } = Object(given) as Row;
    return {
      property: this.#ordered(property, this.#allowed.sortable, 'sortable'),
      direction: oneOf(direction, ['asc', 'desc'] as const, 'a direction'),
    };
  }

  aggregate(given: unknown): Aggregate {
    const { fn: name, property, groupBy } = Object(given) as Row;
    const fn = oneOf(name, ['count', 'sum', 'avg', 'min', 'max'] as const, 'a total');
    const { totalled } = this.#allowed;
    const numbers = totalled.filter((one) =>
      ['integer', 'float'].includes(this.#schema.property(one).type.name),
    );
    return {
      fn,
      property:
        fn === 'count'
          ? undefined
          : this.#ordered(property, fn === 'sum' || fn === 'avg' ? numbers : totalled, `open to ${fn}`),
      groupBy: groupBy === undefined ? undefined : this.#ordered(groupBy, totalled, 'open to grouping'),
    };
  }

  #ordered(name: unknown, allowed: string[], what: string): string {
    return oneOf(
      name,
      allowed.filter((one) => this.#schema.property(one).type.rank !== undefined),
      what,
    );
  }

  #searched(name: string): string {
    const hasText = !['boolean', 'datetime', 'json', 'file'].includes(this.#schema.property(name).type.name);
    return hasText ? name : badRequest(`${name} holds no text`);
  }
}

export function checkSortCount(schema: Schema, sorts: readonly unknown[]): void {
  if (sorts.length > schema.properties.length) badRequest('The query sorts by too many keys');
}

export function readExactQuery(
  schema: Schema,
  allowed: ResourceFeatures,
  given: Row,
): QueryData & { aggregate?: Aggregate } {
  const reader = new QueryReader(schema, allowed);
  const { where = [], sort = [], offset = 0, limit = allowed.maxPerPage, after, aggregate: total } = given;
  const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;
  if (!isCount(offset) || !isCount(limit))
    return badRequest('The offset and the limit must be whole numbers');
  if (limit > allowed.maxPerPage) badRequest(`A page may hold ${allowed.maxPerPage} rows at most`);
  checkSortCount(schema, listOf(sort, 'sort'));

  return {
    where: listOf(where, 'where').map((condition) => reader.condition(condition)),
    sort: listOf(sort, 'sort').map((one) => reader.sort(one)),
    offset,
    limit,
    after: after === undefined ? undefined : (parseKey(schema, after) ?? badRequest('"after" is not a key')),
    aggregate: total === undefined ? undefined : reader.aggregate(total),
  };
}
