import type { Condition } from '../../query/query-data.js';
import type { Schema } from '../../schema/schema.js';

/** A day or a year of instants, as the two instants that bound it in this time zone. */
export function withoutLocalParts(schema: Schema, condition: Condition): Condition {
  if ('conditions' in condition) {
    return {
      ...condition,
      conditions: condition.conditions.map((inner) => withoutLocalParts(schema, inner)),
    };
  }
  if (!('part' in condition) || schema.property(condition.property).type.name !== 'datetime')
    return condition;
  const { op, property, part, value } = condition;
  const start = new Date(`${part === 'year' ? `${String(value)}-01-01` : String(value)}T00:00`);
  if ((part !== 'date' && part !== 'year') || Number.isNaN(start.getTime())) return condition;

  const end = new Date(
    start.getFullYear() + Number(part === 'year'),
    start.getMonth(),
    start.getDate() + Number(part === 'date'),
  );
  const from = (date: Date): Condition => ({ op: '>=', property, value: date.toISOString() });
  const before = (date: Date): Condition => ({ op: '<', property, value: date.toISOString() });
  if (op === '=') return { op: 'and', conditions: [from(start), before(end)] };
  if (op === '!=') return { op: 'or', conditions: [before(start), from(end)] };
  return { '<': before(start), '<=': before(end), '>': from(end), '>=': from(start) }[op];
}
