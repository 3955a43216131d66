// Queries as SQL. Names come from the declarations; every value is a bound parameter.
import { ORDER_TESTS, orderable } from '../query/conditions.js';
import type { Comparison, Condition, DatePart, QueryData } from '../query/query-data.js';
import type { Property } from '../schema/property.js';
import type { Schema } from '../schema/schema.js';
import { fold } from '../support/collation.js';
import { PairError, describeValue } from '../support/errors.js';
import { type SqlValue, foldedColumn, quote, sortsAsText, toSql } from './columns.js';
import { toSqlList } from './text.js';

const PART_FORMATS: Record<DatePart, string> = {
  date: '%Y-%m-%d',
  year: '%Y',
  month: '%m',
  day: '%d',
  time: '%H:%M:%S',
};

/** Builds the pieces of one statement, and gathers their parameters. */
export class Statement {
  readonly params: SqlValue[] = [];
  readonly #schema: Schema;

  constructor(schema: Schema) {
    this.#schema = schema;
  }

  /** Numbered, so that the pieces may be put together in any order. */
  bind(value: SqlValue): string {
    return `?${this.params.push(value)}`;
  }

  from({ where = [], after }: QueryData): string {
    const tests = [this.#test({ op: 'and', conditions: where })];
    if (after !== undefined)
      tests.push(
        `(${this.#key}) > (${[after]
          .flat()
          .map((part) => this.bind(part))
          .join()})`,
      );
    return `FROM ${quote(this.#schema.table)} WHERE ${tests.join(' AND ')}`;
  }

  orderBy({ sort = [] }: QueryData): string {
    const terms = sort.map(
      ({ property, direction }) =>
        `${this.rank(orderable(this.#schema, property))} ${direction === 'desc' ? 'DESC' : 'ASC'}`,
    );
    return `ORDER BY ${[...terms, this.#key].join()}`;
  }

  /** What a property is ordered by. */
  rank(property: Property): string {
    const column = quote(property.name);
    if (property.type.name !== 'enum') return sortsAsText(property) ? foldedColumn(property) : column;
    const choices = property.limits.choices!;
    const cases = choices.map((choice, position) => `WHEN ${column} = ${this.bind(choice)} THEN ${position}`);
    return `CASE ${cases.join(' ')} WHEN ${column} NOT NULL THEN ${choices.length} END`;
  }

  get #key(): string {
    return this.#schema.key.map(({ name }) => quote(name)).join();
  }

  #test(condition: Condition): string {
    if ('conditions' in condition) {
      const isOr = condition.op === 'or';
      return `(${condition.conditions.map((inner) => this.#test(inner)).join(isOr ? ' OR ' : ' AND ') || Number(!isOr)})`;
    }
    if (condition.op === 'search') {
      const text = this.bind(fold(condition.value));
      const tests = condition.properties.map(
        (name) => `instr(coalesce(${foldedColumn(this.#schema.property(name))}, ''), ${text}) > 0`,
      );
      return `(${tests.join(' OR ') || `${text} ISNULL`})`;
    }

    const property = this.#schema.property(condition.property);
    const column = quote(property.name);
    switch (condition.op) {
      case 'null':
        return `${column} ISNULL`;
      case 'notNull':
        return `${column} NOT NULL`;
      case 'in':
      case 'notIn': {
        // One parameter, however long the list.
        const list = this.bind(
          toSqlList(condition.values.map((value) => toSql(property.parse(value), property))),
        );
        return `(${column} NOT NULL AND ${column} ${condition.op === 'in' ? '' : 'NOT'} IN (SELECT value FROM json_each(${list})))`;
      }
      case 'like':
      case 'notLike': {
        // A backslash at the very end stands for itself.
        const pattern = fold(condition.value).replace(/\\(.|$)/gs, (escape, letter) =>
          letter ? escape : '\\\\',
        );
        return `${foldedColumn(property)} ${condition.op === 'like' ? '' : 'NOT'} LIKE ${this.bind(pattern)} ESCAPE '\\'`;
      }
      case 'contains':
        return `EXISTS (SELECT 1 FROM json_each(${quote(this.#schema.table)}.${column}) AS item WHERE item.value = ${this.bind(condition.value)})`;
      default:
        return this.#compare(property, condition);
    }
  }

  #compare(property: Property, { op, value, part }: Extract<Condition, { op: Comparison }>): string {
    if (!Object.hasOwn(ORDER_TESTS, op))
      throw new PairError('INVALID_QUERY', `${describeValue(op)} is not an operator.`);
    const column = quote(property.name);
    if (part) {
      const text = `strftime(${this.bind(PART_FORMATS[part])}, ${column}${property.type.name === 'datetime' ? ", 'localtime'" : ''})`;
      return `${typeof value === 'number' ? `CAST(${text} AS INT)` : text} ${op} ${this.bind(value as SqlValue)}`;
    }

    const operand = property.parse(value);
    const isRanked =
      op !== '=' &&
      op !== '!=' &&
      (sortsAsText(orderable(this.#schema, property.name)) || property.type.name === 'enum');
    return isRanked
      ? `${this.rank(property)} ${op} ${this.bind(property.rank(operand))}`
      : `${column} ${op} ${this.bind(toSql(operand, property))}`;
  }
}
