// Days and instants as spreadsheets and people write them.
import { Translator } from '../../index.js';
import { isDay, localTime, pad, parseInstant } from '../../support/calendar.js';
import { fold } from '../../support/collation.js';

const LANGUAGES = ['en', 'it', 'de', 'fr', 'es'];
const TIME =
  /(?:^|T|,?\s+(?:at\s+)?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:([ap])\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
/** A spreadsheet counts days from here. */
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);

let months: { locale: string; names: [name: string, month: number][] } | undefined;

function monthNamed(word: string): number | undefined {
  const { locale } = Translator.getInstance();
  if (months?.locale !== locale) {
    const namesIn = (language: string): [string, number][] => {
      const format = new Intl.DateTimeFormat(language, {
        month: 'long',
        timeZone: 'UTC',
        calendar: 'gregory',
      });
      return Array.from({ length: 12 }, (_, index) => [
        fold(format.format(Date.UTC(2000, index, 15))),
        index + 1,
      ]);
    };
    months = { locale, names: [locale, ...LANGUAGES].flatMap(namesIn) };
  }
  const matches = new Set(
    months.names.filter(([name]) => word.length >= 3 && name.startsWith(word)).map(([, month]) => month),
  );
  return matches.size === 1 ? [...matches][0] : undefined;
}

/** Two digits mean the year within 80 years before now and 20 after. */
function fullYear(digits: string): string | undefined {
  if (digits.length !== 2) return digits.length === 4 ? digits : undefined;
  const latest = new Date().getFullYear() + 20;
  return String(latest - ((latest - Number(digits)) % 100));
}

/** The year, the month and the day, as written. */
function partsOf(text: string, isDayFirst: boolean): (string | number | undefined)[] {
  const [, first, , second, third] = /^(\d+)([-/. ]) ?(\d\d?)\2 ?(\d+)\.?$/.exec(text) ?? [];
  if (first)
    return first.length === 4
      ? [first, second, third]
      : isDayFirst
        ? [third, second, first]
        : [third, first, second];
  if (/^\d{8}$/.test(text)) return [text.slice(0, 4), text.slice(4, 6), text.slice(6)];

  // A weekday, if there is one, comes before the month.
  const words =
    fold(text)
      .replace(/(\d)(?:st|nd|rd|th|er)\b/g, '$1')
      .match(/\p{L}{3,}/gu) ?? [];
  const numbers = text.match(/\d+/g) ?? [];
  if (numbers.length !== 2 || words.length === 0 || words.length > 2) return [];
  const month = monthNamed(words.at(-1)!);
  return numbers[0].length === 4 ? [numbers[0], month, numbers[1]] : [numbers[1], month, numbers[0]];
}

/** As ISO 8601, with the offset if one is written. */
function toIso(text: string, isDayFirst: boolean): string | undefined {
  if (/^\d{5}(?:[.,]\d+)?$/.test(text)) {
    return new Date(SERIAL_EPOCH + Math.round(Number(text.replace(',', '.')) * 86_400) * 1000)
      .toISOString()
      .slice(0, -1);
  }
  const [time = '', hours = '0', minutes = '00', seconds = '00', fraction = '0', half, zone = ''] =
    TIME.exec(text) ?? [];
  const [year = '', month, day] = partsOf(text.slice(0, text.length - time.length), isDayFirst);
  const date = `${fullYear(String(year))}-${pad(Number(month))}-${pad(Number(day))}`;
  if (!isDay(date) || (half && Number(hours) > 12)) return undefined;

  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const offset = /^[a-z]/i.test(zone)
    ? 'Z'
    : zone.replace(/^(...):?(..)?$/, (_, whole: string, rest = '00') => `${whole}:${rest}`);
  return `${date}T${pad(hour)}:${minutes}:${seconds}.${fraction}${offset}`;
}

/** The day as written, whatever time follows it. */
export const readDay = (text: string, isDayFirst: boolean): string | undefined =>
  toIso(text, isDayFirst)?.slice(0, 10);

/** Without an offset it is local time, and an hour that the clocks skip is none. */
export function readInstant(text: string, isDayFirst: boolean): Date | undefined {
  const iso = toIso(text, isDayFirst);
  const instant = iso === undefined ? undefined : parseInstant(iso);
  const isSkipped =
    instant &&
    /\.\d+$/.test(iso!) &&
    !iso!.includes('T00:00:00') &&
    localTime(instant) !== iso!.slice(11, 19);
  return isSkipped ? undefined : instant;
}
