// Numbers as people type them.
import { isExact } from './long-numbers.js';

export interface NumberStyle {
  locale: string;
  decimal: string;
  group: string;
}

const styles = new Map<string, NumberStyle>();

/** Keyboards have none of the narrow spaces and curly apostrophes that some locales group with. */
const plainMarks = (text: string): string => text.replace(/\s/g, ' ').replace(/’/g, "'").replace(/−/g, '-');

const grouper = (locale: string): Intl.NumberFormat =>
  new Intl.NumberFormat(locale, { numberingSystem: 'latn', useGrouping: 'always' });

export function numberStyle(locale: string): NumberStyle {
  if (!styles.has(locale)) {
    const parts = grouper(locale).formatToParts(1234.5);
    const mark = (type: string): string => plainMarks(parts.find((part) => part.type === type)!.value);
    styles.set(locale, { locale, decimal: mark('decimal'), group: mark('group') });
  }
  return styles.get(locale)!;
}

/** Every digit of the number, with no grouping, so that reading it back gives the same number. */
export function writeNumber(value: number, { decimal }: NumberStyle): string {
  return String(value).replace('.', decimal);
}

const isDigit = (code: number): boolean => /\p{Nd}/u.test(String.fromCodePoint(code));

/** Unicode keeps the digits of each script in a run from zero to nine. */
function latinDigit(digit: string): string {
  let before = 0;
  while (isDigit(digit.codePointAt(0)! - before - 1)) before++;
  return String(before % 10);
}

/** With the digits of any script, full-width signs, and Arabic's own marks, as a Latin keyboard types them. */
export function toLatinNumeral(text: string, { decimal, group }: Omit<NumberStyle, 'locale'>): string {
  return text
    .replace(/[\u061c\u200e\u200f]/g, '')
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))
    .replace(/(?!\d)\p{Nd}/gu, latinDigit)
    .replace(/\u066b/g, decimal)
    .replace(/\u066c/g, group);
}

/**
 * The number that a text means in a locale, or why there is none. A group mark counts only where the locale
 * would put one: `1,5` is not fifteen in English.
 */
export function readNumber(text: string, style: NumberStyle): number | 'malformed' | 'imprecise' {
  const [, sign = '', mantissa = '', exponent = ''] =
    /^([+-]?)([^e]*)(e[+-]?\d+)?$/i.exec(plainMarks(toLatinNumeral(text, style).trim())) ?? [];
  const [grouped = '', fraction = '', ...extra] = mantissa.split(style.decimal);
  const whole = grouped.replaceAll(style.group, '');
  if (extra.length > 0 || !/^\d+$/.test(whole + fraction)) return 'malformed';
  if (
    whole !== grouped &&
    (whole === '' || plainMarks(grouper(style.locale).format(BigInt(whole))) !== grouped)
  )
    return 'malformed';

  const numeral = `${sign}${whole}.${fraction}${exponent}`;
  // Adding zero turns -0 into 0.
  return isExact(numeral) ? Number(numeral) + 0 : 'imprecise';
}
