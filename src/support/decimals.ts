// Arithmetic on numbers by their decimal spelling, where binary fractions would be a little off.
import { PairError } from './errors.js';

/** A number keeps this many decimal digits, whatever they are. */
export const MAX_DIGITS = 15;

function shift(value: number, places: number): number {
  const [digits, exponent] = value.toExponential().split('e');
  return Number(`${digits}e${Number(exponent) + places}`);
}

/** Half away from zero: 1.005 gives 1.01. */
export const roundTo = (value: number, places: number): number =>
  Math.sign(value) * shift(Math.round(shift(Math.abs(value), places)), -places) + 0;

function placesOf(value: number): number {
  const [digits, exponent] = Math.abs(value).toExponential().split('e');
  return Math.max(0, digits!.replace('.', '').length - 1 - Number(exponent));
}

/** 0.1 and 0.2 make 0.3. A null counts as zero. */
export function addExactly(...terms: unknown[]): number {
  const numbers = terms.map((term) => Number(term ?? 0));
  const places = Math.max(...numbers.map(placesOf));
  const total = numbers.reduce((a, b) => a + b);
  return places > MAX_DIGITS ? total : roundTo(total, places);
}

/** Such values are left from when the field was a float, or come from a server where it is one. */
export function refuseMorePlaces(name: string): never {
  throw new PairError(
    'INVALID_QUERY',
    `${name} holds values with more places than its scale. Round them by a migration.`,
  );
}

/** The decimal that a whole number of its smallest units stands for. */
export function fromUnits(units: number, scale: number): number {
  if (Math.abs(units) < 10 ** MAX_DIGITS) return units / 10 ** scale + 0;
  throw new PairError('INVALID_QUERY', `The sum has more than ${MAX_DIGITS} digits, and would not be exact.`);
}
