// The outbox's books: its entries, the rows that they touch, and what has changed since they were last stored.
import type { Key, Row } from '../schema/declarations.js';
import { type Change, type Entry, applyChange, changesOf, idOf } from './entry.js';

/** The server's last known version of a row that has unsent changes. */
export interface Shadow {
  table: string;
  key: Key;
  row: Row | null;
}

/** What must be written to bring storage up to date. An undefined is a removal. */
export interface Updates {
  entries: [id: number, entry: Entry | undefined][];
  shadows: [id: string, shadow: Shadow | undefined][];
  /** The rows as the user should now see them. */
  rows: Shadow[];
}

export class Ledger {
  /** In the order of writing. */
  readonly entries = new Map<number, Entry>();
  readonly #shadows = new Map<string, Shadow>();
  readonly #entryIds = new Map<string, Set<number>>();
  readonly #changedEntries = new Set<number>();
  readonly #changedRows = new Set<string>();

  constructor(entries: readonly Entry[] = [], shadows: readonly Shadow[] = []) {
    for (const shadow of shadows) this.#shadows.set(idOf(shadow), shadow);
    for (const entry of entries) this.put(entry);
    this.#changedEntries.clear();
    this.#changedRows.clear();
  }

  /** The entries that touch a row, oldest first. */
  on(id: string): Entry[] {
    return [...(this.#entryIds.get(id) ?? [])]
      .sort((a, b) => a - b)
      .map((entryId) => this.entries.get(entryId)!);
  }

  shadowOf(id: string): Row | null {
    return this.#shadows.get(id)?.row ?? null;
  }

  /** Adds an entry, or replaces the one of its id in its place. */
  put(entry: Entry): void {
    this.#unindex(entry.id);
    this.entries.set(entry.id, entry);
    for (const change of changesOf(entry)) {
      const id = idOf(change);
      if (!this.#shadows.has(id)) this.setShadow(change, change.before);
      this.#entryIds.set(id, (this.#entryIds.get(id) ?? new Set<number>()).add(entry.id));
      this.#changedRows.add(id);
    }
  }

  remove({ id }: Entry): void {
    this.#unindex(id);
    this.entries.delete(id);
  }

  setShadow({ table, key }: Pick<Change, 'table' | 'key'>, row: Row | null): void {
    const shadow = { table, key, row };
    this.#shadows.set(idOf(shadow), shadow);
    this.#changedRows.add(idOf(shadow));
  }

  /** What the user sees is always the server's row with the unsent changes on top. */
  takeUpdates(): Updates {
    const updates: Updates = {
      entries: [...this.#changedEntries].map((id) => [id, this.entries.get(id)]),
      shadows: [],
      rows: [],
    };
    for (const id of this.#changedRows) {
      const shadow = this.#shadows.get(id)!;
      let { row } = shadow;
      const entries = this.on(id);
      for (const entry of entries) {
        // A reference that a delete cleared is no reason to keep a row that the server no longer has.
        for (const change of changesOf(entry))
          if (idOf(change) === id && (row || change === entry.change)) row = applyChange(row, change);
      }
      updates.rows.push({ ...shadow, row });
      updates.shadows.push([id, entries.length > 0 ? shadow : undefined]);
      if (entries.length === 0) this.#shadows.delete(id);
    }
    this.#changedEntries.clear();
    this.#changedRows.clear();
    return updates;
  }

  #unindex(entryId: number): void {
    this.#changedEntries.add(entryId);
    const entry = this.entries.get(entryId);
    for (const id of entry ? changesOf(entry).map(idOf) : []) {
      this.#entryIds.get(id)?.delete(entryId);
      if (this.#entryIds.get(id)?.size === 0) this.#entryIds.delete(id);
      this.#changedRows.add(id);
    }
  }
}
