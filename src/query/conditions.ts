// What each condition means. Every store must agree with this file.
import type { Row } from '../schema/declarations.js';
import { identify } from '../schema/keys.js';
import type { Property } from '../schema/property.js';
import type { Schema } from '../schema/schema.js';
import { localDay, localTime } from '../support/calendar.js';
import { compareRanks, fold } from '../support/collation.js';
import { PairError, describeValue } from '../support/errors.js';
import { isEqual } from '../support/objects.js';
import { compileLike } from './like.js';
import type { Aggregate, Comparison, Condition, DatePart, QueryData } from './query-data.js';

type ValueTest = (value: NonNullable<unknown>) => boolean;
type ValueCondition = Exclude<
  Extract<Condition, { property: string }>,
  { op: 'null' | 'notNull' | 'has' | 'hasNo' }
>;

export const ORDER_TESTS: Record<Comparison, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

export function orderable(schema: Pick<Schema, 'table' | 'column'>, name: string): Property {
  const property = schema.column(name);
  if (property.type.rank) return property;
  throw new PairError(
    'INVALID_QUERY',
    `${schema.table}.${name} is a ${property.type.name} field, which has no order.`,
  );
}

function partOf(value: unknown, part: DatePart): string | number {
  if (part === 'time') return value instanceof Date ? localTime(value) : '00:00:00';
  const day = value instanceof Date ? localDay(value) : String(value);
  return part === 'date' ? day : Number(day.split('-')[['year', 'month', 'day'].indexOf(part)]);
}

function compileComparison(schema: Schema, condition: Extract<Condition, { op: Comparison }>): ValueTest {
  const { op, part, value: operand } = condition;
  const holds = ORDER_TESTS[op];
  if (operand === null) return () => false;
  if (part) return (value) => holds(compareRanks(partOf(value, part), operand as string | number));

  if (op === '=' || op === '!=') {
    const wanted = schema.property(condition.property).parse(operand);
    return (value) => isEqual(value, wanted) === (op === '=');
  }
  const property = orderable(schema, condition.property);
  const rank = property.rank(property.parse(operand));
  return (value) => holds(compareRanks(property.rank(value), rank));
}

function compileMembership(property: Property, operands: unknown[]): ValueTest {
  const wanted = operands.map((operand) => property.parse(operand));
  if (property.type.name === 'json') return (value) => wanted.some((item) => isEqual(item, value));
  const identities = new Set(wanted.map(identify));
  return (value) => identities.has(identify(value));
}

function compileValueTest(schema: Schema, condition: ValueCondition): ValueTest {
  switch (condition.op) {
    case 'in':
      return compileMembership(schema.property(condition.property), condition.values);
    case 'notIn': {
      if (condition.values.includes(null)) return () => false;
      const isIn = compileMembership(schema.property(condition.property), condition.values);
      return (value) => !isIn(value);
    }
    case 'like':
    case 'notLike': {
      const isLike = compileLike(condition.value);
      return (value) => isLike(searchableText(value)) === (condition.op === 'like');
    }
    case 'contains':
      return (value) => Array.isArray(value) && value.includes(condition.value);
    default:
      if (Object.hasOwn(ORDER_TESTS, condition.op)) return compileComparison(schema, condition);
      throw new PairError('INVALID_QUERY', `${describeValue(condition.op)} is not an operator.`);
  }
}

export function searchableText(value: unknown): string {
  return value == null ? '' : String(value as string | number | string[]);
}

export function compileCondition(schema: Schema, condition: Condition): (row: Row) => boolean {
  if ('conditions' in condition) {
    const tests = condition.conditions.map((inner) => compileCondition(schema, inner));
    return condition.op === 'or'
      ? (row) => tests.some((test) => test(row))
      : (row) => tests.every((test) => test(row));
  }
  if (condition.op === 'search') {
    const text = fold(condition.value);
    const names = condition.properties.map((name) => schema.property(name).name);
    return (row) => names.some((name) => fold(searchableText(row[name])).includes(text));
  }

  const { name } = schema.property(condition.property);
  if (condition.op === 'null') return (row) => row[name] == null;
  if (condition.op === 'notNull') return (row) => row[name] != null;

  const test = compileValueTest(schema, condition as ValueCondition);
  return (row) => row[name] != null && test(row[name]);
}

/** The names of the properties that a condition looks at. */
export function propertiesOf(condition: Condition): string[] {
  if ('conditions' in condition) return condition.conditions.flatMap(propertiesOf);
  if ('table' in condition) return [`${condition.table}.${condition.column}`];
  return condition.op === 'search' ? condition.properties : [condition.property];
}

export function namesIn({ where = [], sort = [] }: QueryData): string[] {
  return [...where.flatMap(propertiesOf), ...sort.map(({ property }) => property)];
}

/** Whether it asks for more than a plain store is given: another table, or a period. */
export function isAcross(schema: Schema, question: QueryData & Partial<Aggregate>): boolean {
  const { property, groupBy, period, tallies = {} } = question;
  const isFar = (name = ''): boolean =>
    name.includes('.') || (!schema.find(name) && Object.hasOwn(tallies, name));
  return period !== undefined || [...namesIn(question), property, groupBy].some(isFar);
}
