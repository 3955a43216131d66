import { ambient } from './ambient.js';

const LIFETIME = 30 * 24 * 60 * 60 * 1000;

/** Writes that localStorage refused, by full key. A null is a refused removal. */
const unsaved = new Map<string, string | null>();

function write(key: string, text: string | null): void {
  unsaved.set(key, text);
  try {
    // In one step, so that another tab never finds the value missing.
    if (text === null) localStorage.removeItem(key);
    else localStorage.setItem(key, text);
    unsaved.delete(key);
  } catch {
    // Blocked or full: the value stays in memory, and the older one must not come back after a reload.
    if (text !== null) write(key, null);
    unsaved.set(key, text);
  }
}

function read(key: string): unknown {
  try {
    const text = unsaved.has(key) ? unsaved.get(key) : localStorage.getItem(key);
    if (!text) return undefined;
    const { value, expires } = JSON.parse(text) as { value: unknown; expires: number };
    if (expires > Date.now()) return value;
    write(key, null);
  } catch {
    // Blocked, or not ours to understand: the same as absent.
  }
  return undefined;
}

function allKeys(): string[] {
  try {
    return [...unsaved.keys(), ...Object.keys(localStorage)];
  } catch {
    return [...unsaved.keys()];
  }
}

/** One area of the application's localStorage: JSON values that last 30 days. */
export class LocalState {
  readonly #area: string;

  constructor(area: string) {
    this.#area = area;
  }

  // The name is escaped so that no application's prefix is the start of another's.
  get #prefix(): string {
    return `pair:${encodeURIComponent(ambient.appName)}:${this.#area}:`;
  }

  /** The value, or undefined. It comes from outside the program: check its shape before use. */
  get(name: string): unknown {
    return read(this.#prefix + name);
  }

  set(name: string, value: unknown): void {
    write(this.#prefix + name, JSON.stringify({ value, expires: Date.now() + LIFETIME }));
  }

  delete(name: string): void {
    write(this.#prefix + name, null);
  }

  clear(): void {
    for (const key of allKeys()) {
      if (key.startsWith(this.#prefix)) write(key, null);
    }
  }
}
