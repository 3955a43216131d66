import { MAX_DIGITS, roundTo } from '../../support/decimals.js';
import { formatNumber } from '../../support/format.js';
import { LongNumber, isExact } from '../../support/long-numbers.js';
import { Translator } from '../../support/translator.js';
import { checkRange } from '../checks.js';
import type { FieldType } from '../field-type.js';

// Adding zero turns -0 into 0, which JSON and keys cannot tell apart.
const finite = (value: unknown): number | undefined =>
  Number.isFinite(value) ? (value as number) + 0 : undefined;

export const floatType: FieldType<number> = {
  name: 'float',
  expected: () => 'a number',
  cast: finite,
  parse(given) {
    const value = given instanceof LongNumber ? given.text : given;
    const isNumeral =
      typeof value === 'string' && /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i.test(value);
    return finite(isNumeral && isExact(value) ? Number(value) : value);
  },
  rank: Number,
  check: (value, limits) => checkRange(value, limits, formatNumber),
};

export const integerType: FieldType<number> = {
  ...floatType,
  name: 'integer',
  check: (value, limits) =>
    Number.isSafeInteger(value) ? floatType.check!(value, limits) : Translator.do('NOT_AN_INTEGER'),
};

/** A program's value is rounded. One from outside is left for `check`, so that whoever gave it is told. */
export const decimalType: FieldType<number> = {
  ...floatType,
  name: 'decimal',
  cast: (value, { scale }) => (finite(value) === undefined ? undefined : roundTo(value as number, scale!)),
  check(value, limits) {
    const scale = limits.scale!;
    if (roundTo(value, scale) !== value) return Translator.do('TOO_MANY_PLACES', scale);
    const largest = (10 ** MAX_DIGITS - 1) / 10 ** scale;
    return floatType.check!(value, limits) ?? floatType.check!(value, { min: -largest, max: largest });
  },
};

export const booleanType: FieldType<boolean> = {
  name: 'boolean',
  expected: () => 'true or false',
  cast: (value) => (typeof value === 'boolean' ? value : undefined),
  parse(value) {
    if (typeof value === 'object') return undefined;
    const text = String(value as string | number | boolean);
    if (/^(?:1|true|on)$/i.test(text)) return true;
    return /^(?:0|false|off)$/i.test(text) ? false : undefined;
  },
  rank: Number,
};
