/** `customerId` becomes `customer_id`. */
export function snakeCase(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
}

/** `customer_id` and `customer-id` become `customerId`. */
export function camelCase(name: string): string {
  return name.replace(/(?<=[a-z\d])[_-]([a-z\d])/gi, (_, letter: string) => letter.toUpperCase());
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** `userEmail` becomes `User Email`. */
export function humanize(name: string): string {
  return snakeCase(name)
    .split(/[_\s-]+/)
    .map(capitalize)
    .join(' ')
    .trim();
}

/** Words joined as in code, such as `draft`, `veryHigh` or `ON_HOLD`, but not `USD`, `kWh` or `10-20`. */
export function isIdentifier(text: string): boolean {
  return /^\p{L}\p{Ll}+\d*(?:(?:[_-]\p{Ll}|\p{Lu})\p{Ll}+\d*|_\d+)*$|^[A-Z]+(?:_[A-Z\d]+)+$/u.test(text);
}

const KEPT_SPELLINGS = 500;
const spellings = new Map<string, { key: string; words: string }>();

/** A name as a translation's key, and as words. A list asks for the same few in every row. */
export function spellingsOf(name: string): { key: string; words: string } {
  if (spellings.size > KEPT_SPELLINGS) spellings.clear();
  if (!spellings.has(name))
    spellings.set(name, { key: snakeCase(name).toUpperCase(), words: humanize(name) });
  return spellings.get(name)!;
}
