// Numerals with more digits than a number holds. They are kept as text or refused, and never rounded.

/** Such a numeral, from JSON. A string field takes it, and no other. */
export class LongNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toJSON(): string {
    return this.text;
  }
}

const digitsOf = (numeral: string): string => numeral.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** Whether a number says what the numeral does. PHP may write 0.1 as 0.10000000000000001, which is the same number. */
export function isExact(numeral: string): boolean {
  const [value, digits] = [Number(numeral), digitsOf(numeral)];
  const spellings = [
    String(value),
    Math.abs(value) < 1e15 && digits.length === 17 ? value.toPrecision(17) : '',
  ];
  return Number.isFinite(value) && spellings.some((spelling) => spelling && digitsOf(spelling) === digits);
}

/** In valid JSON: each string, and each number. */
export const JSON_SCALARS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;

export const isLong = (scalar: string): boolean => !scalar.startsWith('"') && !isExact(scalar);

export const hasLongNumber = (json: string): boolean => json.match(JSON_SCALARS)?.some(isLong) ?? false;
