import { Translator } from '../../support/translator.js';
import type { FieldType, Limits } from '../field-type.js';
import { stringType } from './text.js';

const listChoices = ({ choices = [] }: Limits): string => choices.map((choice) => `"${choice}"`).join(', ');

/** A stored choice that is no longer declared comes after the others. */
function positionOf(value: string, { choices = [] }: Limits): number {
  const position = choices.indexOf(value);
  return position < 0 ? choices.length : position;
}

export const enumType: FieldType<string> = {
  ...stringType,
  name: 'enum',
  expected: (limits) => `one of ${listChoices(limits)}`,
  cast: (value, { choices }) => choices?.find((choice) => choice === value),
  rank: positionOf,
  check: (value, { choices }) => (choices?.includes(value) ? undefined : Translator.do('INVALID_CHOICE')),
};

function toStrings(value: unknown): string[] | undefined {
  return Array.isArray(value) && Array.from(value).every((item) => typeof item === 'string')
    ? value
    : undefined;
}

export const csvType: FieldType<string[]> = {
  name: 'csv',
  expected: () => 'a list of strings',
  cast: toStrings,
  parse: (value) => (typeof value === 'string' ? value.split(',').filter(Boolean) : toStrings(value)),
  // A server joins the items with commas, and could not split such a list again.
  check: (value) =>
    value.some((item) => item === '' || item.includes(',')) ? Translator.do('INVALID_LIST_ITEM') : undefined,
};

export const setType: FieldType<string[]> = {
  ...csvType,
  name: 'set',
  expected: (limits) => `a list drawn from ${listChoices(limits)}`,
  cast(value, { choices = [] }) {
    const items = toStrings(value);
    return items?.every((item) => choices.includes(item))
      ? choices.filter((choice) => items.includes(choice))
      : undefined;
  },
  // A set that was edited in place must still equal the same set in declared order.
  parse(value, limits = {}) {
    const items = csvType.parse(value);
    return items && [...new Set(items)].sort((a, b) => positionOf(a, limits) - positionOf(b, limits));
  },
  check: (value, limits) => value.map((item) => enumType.check!(item, limits)).find(Boolean),
};
