// Numbers as people type them.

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

const significantDigits = (numeral: string): string =>
  numeral.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/**
 * The number that a text means in a locale, or why there is none. A group mark counts only where the locale
 * would put one: `1,5` is not fifteen in English.
 */
export function readNumber(text: string, style: NumberStyle): number | 'malformed' | 'imprecise' {
  const [, sign = '', mantissa = '', exponent = ''] =
    /^([+-]?)([^e]*)(e[+-]?\d+)?$/i.exec(plainMarks(text.trim())) ?? [];
  const [grouped = '', fraction = '', ...extra] = mantissa.split(style.decimal);
  const whole = grouped.replaceAll(style.group, '');
  if (extra.length > 0 || !/^\d+$/.test(whole + fraction)) return 'malformed';
  if (
    whole !== grouped &&
    (whole === '' || plainMarks(grouper(style.locale).format(BigInt(whole))) !== grouped)
  )
    return 'malformed';

  const numeral = `${sign}${whole}.${fraction}${exponent}`;
  const value = Number(numeral);
  // Adding zero turns -0 into 0.
  return Number.isFinite(value) && significantDigits(String(value)) === significantDigits(numeral)
    ? value + 0
    : 'imprecise';
}
