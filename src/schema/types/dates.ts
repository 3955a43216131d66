import { isDay, parseInstant } from '../../support/calendar.js';
import { formatDate, formatDateTime } from '../../support/format.js';
import { checkRange } from '../checks.js';
import type { FieldType } from '../field-type.js';

export const dateType: FieldType<string> = {
  name: 'date',
  expected: () => 'a calendar day written YYYY-MM-DD',
  cast: (value) => (typeof value === 'string' && isDay(value) ? value : undefined),
  // Databases write a day with a time after it. The day is taken as written, so that it never shifts.
  parse: (value) =>
    typeof value === 'string' && (isDay(value) || parseInstant(value)) ? value.slice(0, 10) : undefined,
  rank: String,
  check: (value, limits) => checkRange(value, limits, formatDate),
};

function toInstant(value: unknown): Date | undefined {
  if (typeof value === 'string') return parseInstant(value);
  // ISO 8601 has four-digit years, and an invalid Date has none.
  return value instanceof Date && value.getUTCFullYear() >= 0 && value.getUTCFullYear() <= 9999
    ? value
    : undefined;
}

export const datetimeType: FieldType<Date> = {
  name: 'datetime',
  expected: () => 'a Date or an ISO 8601 string',
  cast: toInstant,
  parse: toInstant,
  rank: Number,
  serialize: (value) => value.toISOString(),
  check: (value, limits) => checkRange(value, limits, formatDateTime),
};
