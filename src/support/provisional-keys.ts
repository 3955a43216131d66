// A record that is made offline holds a provisional key until a server gives it its own.
import { Emitter } from './emitter.js';

/** Above any real key, so that such records sort as the newest. */
export const FIRST_PROVISIONAL_KEY = 9e15;

/** By provisional key. Each table of each copy starts at a random one, so the table need not be named. */
export const finalKeys = new Map<number, number>();
export const keyChanges = new Emitter<void>();

export const isProvisional = (value: unknown): value is number =>
  typeof value === 'number' && value >= FIRST_PROVISIONAL_KEY;

export const finalKey = <T>(value: T): T => (finalKeys.get(value as number) as T | undefined) ?? value;

const IN_TEXT = /\b9\d{15}\b/g;

export const mentionsProvisional = (text: string): boolean => text.search(IN_TEXT) >= 0;

/** A URL or another text, with the keys that have since become final. */
export const withFinalKeys = (text: string): string =>
  text.replace(IN_TEXT, (digits) => String(finalKeys.get(Number(digits)) ?? digits));
