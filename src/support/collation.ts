/** Letters that Unicode does not split into a base and an accent. */
const BASE_LETTERS: Record<string, string> = {
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ł: 'l',
  ħ: 'h',
  ı: 'i',
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  þ: 'th',
  ς: 'σ',
};

/**
 * Text without case or accents, for searching and sorting.
 * `Intl.Collator` cannot search, and its order varies with the browser and the locale.
 */
export function fold(text: string): string {
  if (!/[^ -~]/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[øđðłħıßæœþς]/g, (letter) => BASE_LETTERS[letter]!);
}

/** What a value is ordered by. */
export type Rank = number | string | null;

export function rankOf(value: unknown): Rank {
  if (value == null) return null;
  if (typeof value === 'string') return fold(value);
  return Array.isArray(value) ? fold(value.join()) : Number(value);
}

/** Ascending: nulls, then numbers, then text. */
export function compareRanks(a: Rank, b: Rank): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? -1 : 1;
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : 1;
}
