import { JSON_SCALARS, LongNumber, isLong } from './long-numbers.js';
import { isPlainObject } from './objects.js';
import { uuid } from './uuid.js';

/** A string field would get these as `1e+21`. */
const WRITTEN_WITH_EXPONENT = /^-?\d{22,}$/;

/** As `JSON.parse`, with a LongNumber wherever that would round. */
export function parseExactJson(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  if (!/\d[\d.]{15}|\de[+-]?\d{3}/i.test(text)) return parsed;

  // A reviver is not told the digits in every engine, so they are moved into a string first.
  const mark = uuid();
  const marked = text.replace(JSON_SCALARS, (scalar) =>
    isLong(scalar) || WRITTEN_WITH_EXPONENT.test(scalar) ? `{"${mark}":"${scalar}"}` : scalar,
  );
  if (marked.length === text.length) return parsed;
  return JSON.parse(marked, (_, value: unknown) =>
    isPlainObject(value) && mark in value ? new LongNumber(value[mark] as string) : value,
  );
}
