// How the text of a cell becomes a property's value.
import type { Property } from '../../index.js';
import { fold } from '../../support/collation.js';
import { hasLongNumber } from '../../support/long-numbers.js';
import { text } from '../screen.js';
import { readDay, readInstant } from './dates.js';
import { readAmount } from './numbers.js';
import type { Answer } from './reading.js';

/** Gives undefined for a text that makes no sense. */
export type CellReader = (cell: string) => unknown;

const YES = /^(?:-?1(?:[.,]0+)?|true|t|yes|y|x|on|si|vero|ja|wahr|oui|vrai|✓|✔)$/;
const NO = /^(?:0(?:[.,]0+)?|false|f|no|n|off|falso|nein|falsch|non|faux)$/;
const NO_VALUE = /^(?:null|n\/?a|#n\/a|nan|none|\\n|[-–—])$/i;

export const isText = ({ type, settings }: Property): boolean =>
  Boolean(settings.reference) || ['string', 'text', 'uuid', 'enum', 'set', 'csv', 'json'].includes(type.name);

/** What stands for nothing in a column of numbers, dates or flags. */
export const saysNoValue = (property: Property, cell: string): boolean =>
  !isText(property) && NO_VALUE.test(cell);

function readJson(cell: string): unknown {
  try {
    return hasLongNumber(cell) ? undefined : JSON.parse(cell);
  } catch {
    return undefined;
  }
}

/** Without case, accents or what joins two words. A sign tells `A-` from `A+`, and stays. */
const spelling = (name: string): string => fold(name).replace(/(?<=\p{L})[\s_-]+(?=\p{L})|\s/gu, '');

function choiceReader(property: Property): CellReader {
  const { choices = [] } = property.limits;
  const spellings = choices.map((choice) => ({
    choice,
    names: [choice, property.labelOf(choice)].map(spelling),
  }));
  return (cell) => {
    if (choices.includes(cell)) return cell;
    const matches = spellings.filter(({ names }) => names.includes(spelling(cell)));
    return matches.length === 1 && spelling(cell) ? matches[0]!.choice : undefined;
  };
}

function listReader(property: Property): CellReader {
  const isSet = property.type.name === 'set';
  const readItem = isSet ? choiceReader(property) : String;
  return (cell) => {
    const listed = cell.startsWith('[') ? readJson(cell) : undefined;
    const written =
      isSet && property.limits.choices!.includes(cell)
        ? [cell]
        : cell.split(isSet && !cell.includes(',') ? /[;|]/ : ',');
    const items = Array.isArray(listed) ? listed : written.map((item) => item.trim()).filter(Boolean);
    return property.type.cast(
      items.map((item) => readItem(String(item))),
      property.limits,
    );
  };
}

/** The ways in which a property's column may be written: one, or two that only its cells can choose between. */
export function readersOf(property: Property): Map<Answer | null, CellReader> {
  const single = (reader: CellReader): Map<null, CellReader> => new Map([[null, reader]]);
  const either = (
    first: Answer,
    second: Answer,
    read: (cell: string, isFirst: boolean) => unknown,
  ): Map<Answer, CellReader> =>
    new Map([first, second].map((answer) => [answer, (cell) => read(cell, answer === first)]));
  if (property.settings.reference) return single(String);

  switch (property.type.name) {
    case 'integer':
      return either('decimal-point', 'decimal-comma', (cell, isPoint) => {
        const amount = readAmount(cell, !isPoint);
        return Number.isSafeInteger(amount) ? amount : undefined;
      });
    case 'float':
    case 'decimal':
      return either('decimal-point', 'decimal-comma', (cell, isPoint) => readAmount(cell, !isPoint));
    case 'date':
      return either('day-first', 'month-first', readDay);
    case 'datetime':
      return either('day-first', 'month-first', readInstant);
    case 'boolean':
      return single((cell) =>
        YES.test(fold(cell)) || cell === text('YES')
          ? true
          : NO.test(fold(cell)) || cell === text('NO')
            ? false
            : undefined,
      );
    case 'enum':
      return single(choiceReader(property));
    case 'set':
    case 'csv':
      return single(listReader(property));
    case 'json':
      return single(readJson);
    default:
      return single(String);
  }
}

export function expectationOf({ type, limits }: Property, cell: unknown): string {
  const isNumeric = ['integer', 'float', 'decimal', 'json'].includes(type.name);
  if (isNumeric && /(?:\d[.,' ]?){16}/.test(JSON.stringify(cell))) return text('EXPECTED_FEWER_DIGITS');
  if (type.name === 'decimal') return text('EXPECTED_FLOAT');
  if (limits.choices) return text('EXPECTED_CHOICE', limits.choices.join(', '));
  return text(
    ['integer', 'float', 'date', 'datetime', 'boolean', 'json'].includes(type.name)
      ? `EXPECTED_${type.name.toUpperCase()}`
      : 'INVALID_VALUE',
  );
}
