// Numbers and dates as the current locale writes them.
import { localDay, localTime, pad } from './calendar.js';
import { own } from './objects.js';
import { Translator } from './translator.js';

/** `Intl` options, or a pattern in the letters of PHP's `date()`, such as `Y-m-d H:i:s`. */
export type DateFormat = string | Intl.DateTimeFormatOptions;

// Making a formatter costs far more than using one, and a list uses the same few for every cell.
const formatters = new Map<string, Intl.DateTimeFormat | Intl.NumberFormat>();

function formatter<F extends Intl.DateTimeFormat | Intl.NumberFormat, Options>(
  Formatter: new (locale: string, options: Options) => F,
  options: Options,
): F {
  const { locale } = Translator.getInstance();
  const key = Formatter.name + locale + JSON.stringify(options);
  if (!formatters.has(key)) formatters.set(key, new Formatter(locale, options));
  return formatters.get(key) as F;
}

const DATE_LETTERS: Record<string, (date: Date) => string | number> = {
  Y: (date) => pad(date.getFullYear(), 4),
  y: (date) => pad(date.getFullYear() % 100),
  m: (date) => pad(date.getMonth() + 1),
  n: (date) => date.getMonth() + 1,
  F: (date) => formatDate(date, { month: 'long' }),
  M: (date) => formatDate(date, { month: 'short' }),
  d: (date) => pad(date.getDate()),
  j: (date) => date.getDate(),
  l: (date) => formatDate(date, { weekday: 'long' }),
  D: (date) => formatDate(date, { weekday: 'short' }),
  H: (date) => pad(date.getHours()),
  G: (date) => date.getHours(),
  h: (date) => pad(date.getHours() % 12 || 12),
  g: (date) => date.getHours() % 12 || 12,
  A: (date) => (date.getHours() < 12 ? 'AM' : 'PM'),
  a: (date) => (date.getHours() < 12 ? 'am' : 'pm'),
  i: (date) => pad(date.getMinutes()),
  s: (date) => pad(date.getSeconds()),
  v: (date) => pad(date.getMilliseconds(), 3),
  U: (date) => Math.floor(date.getTime() / 1000),
  P: utcOffset,
  c: (date) => `${localDay(date)}T${localTime(date)}${utcOffset(date)}`,
};

function utcOffset(date: Date): string {
  const minutes = Math.abs(date.getTimezoneOffset());
  return `${date.getTimezoneOffset() > 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;
}

/** Writes an instant in local time, or a calendar day as it is. */
export function formatDate(value: Date | string, format: DateFormat = { dateStyle: 'medium' }): string {
  const date = typeof value === 'string' ? new Date(`${value}T00:00`) : value;
  if (Number.isNaN(date.getTime())) return String(value);
  if (typeof format !== 'string') return formatter(Intl.DateTimeFormat, format).format(date);
  return format.replace(/\\?./g, (letter) => String(own(DATE_LETTERS, letter)?.(date) ?? letter.at(-1)));
}

/** As `formatDate`, with the time of day by default. */
export function formatDateTime(value: Date | string, format?: DateFormat): string {
  return formatDate(value, format ?? { dateStyle: 'medium', timeStyle: 'short' });
}

/** Writes a number in the current locale, by default with all of its decimals up to ten. */
export function formatNumber(
  value: number,
  options: Intl.NumberFormatOptions = { maximumFractionDigits: 10 },
): string {
  return formatter(Intl.NumberFormat, options).format(value);
}
