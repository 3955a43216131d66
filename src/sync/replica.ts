// One user's local copy with its outbox. Each method is one transaction, so a crash leaves both or neither.
import type { Write, WriteOptions } from '../query/store.js';
import type { Key, Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';
import type { LocalStore } from '../stores/local-store.js';
import type { Migration } from '../stores/migration.js';
import { SEQUENCE, type Tables } from '../stores/tables.js';
import { applyWrites } from '../stores/write-batch.js';
import { PairError } from '../support/errors.js';
import { chunksOf, isEqual } from '../support/objects.js';
import { FIRST_PROVISIONAL_KEY, finalKeys, isProvisional, keyChanges } from '../support/provisional-keys.js';
import { uuid } from '../support/uuid.js';
import { type Entry, idOf } from './entry.js';
import { Ledger, type Shadow } from './ledger.js';
import { migrateOutbox } from './migrate-outbox.js';
import { Outbox } from './outbox.js';
import { Recorder, withFinalKeysIn } from './recorder.js';

const FORMAT_VERSION = 1;
const SYNC = 'sync';
const OUTBOX = 'outbox';
const SHADOW = 'shadow';
const FINAL_KEY = 'final-key';
/** For drafts and history entries that still name a provisional key. */
const KEPT_FINAL_KEYS = 5000;

/** What is kept beside the outbox. */
export interface SyncState {
  format: number;
  /** Changes with the outbox, which tells a tab that what it holds in memory is stale. */
  version: string;
  lastEntry: number;
  lastFinalKey: number;
  migrations: string[];
  /** `scope` says for which models, fields and rows the copy is whole. */
  pulled?: { scope: string; cursor: string | null };
  syncedAt?: Date;
  /** Why the last attempt stopped, and when the next is due. */
  setback?: { kind: 'offline' | 'unauthorized' | 'failing'; message: string; count: number; retryAt: number };
}

export interface PulledRow {
  schema: Schema;
  key: Key;
  row: Row | null;
}

export class Replica {
  readonly local: LocalStore;
  /** As of this tab's last transaction. Change them only through `update()`. */
  outbox: Outbox;
  state: SyncState;
  readonly #migrations: readonly Migration[];
  #refreshing: Promise<void> | undefined;

  constructor(local: LocalStore, migrations: readonly Migration[] = []) {
    this.local = local;
    this.#migrations = migrations;
    this.outbox = new Outbox(local.catalog, new Ledger());
    this.state = {
      format: FORMAT_VERSION,
      version: '',
      lastEntry: 0,
      lastFinalKey: 0,
      migrations: migrations.map(({ name }) => name),
    };
  }

  /** Runs `work` on the current outbox and state, and stores what it changed. */
  async update<T>(work: (outbox: Outbox, state: SyncState, tables: Tables) => T | Promise<T>): Promise<T> {
    const knownKeys = finalKeys.size;
    let newKeys: [Key, Key][] = [];
    let isChanged = false;
    try {
      const result = await this.local.change(async (tables) => {
        await this.#load(tables);
        const { outbox } = this;
        const state = structuredClone(this.state);
        const outcome = await work(outbox, state, tables);
        newKeys = outbox.newKeys.splice(0).filter(([from]) => isProvisional(from));
        await this.#storeOutbox(tables, state, newKeys);
        isChanged = !isEqual(state, this.state);
        if (isChanged) tables.setEntry(SYNC, 'state', (this.state = state));
        return outcome;
      });
      for (const [from, to] of newKeys) finalKeys.set(from as number, to as number);
      if (finalKeys.size > knownKeys) keyChanges.emit();
      if (isChanged) this.local.announce({ tables: [] });
      return result;
    } catch (error) {
      // What is in memory may be ahead of what was committed.
      this.state = { ...this.state, version: uuid() };
      throw error;
    }
  }

  /** Catches up with the other tabs. Callers share a transaction that has not begun. */
  refresh(): Promise<void> {
    const begin = (): void => void (this.#refreshing = undefined);
    return (this.#refreshing ??= this.update(begin).catch((error: unknown) => {
      begin();
      throw error;
    }));
  }

  /** As `update`, for an entry that may since have been discarded or corrected by another tab. */
  updateEntry(id: number, work: (entry: Entry, outbox: Outbox, state: SyncState) => void): Promise<void> {
    return this.update((outbox, state) => {
      const entry = outbox.ledger.entries.get(id);
      if (entry) work(entry, outbox, state);
    });
  }

  write(given: readonly Write[], options?: WriteOptions): Promise<(Row | null)[]> {
    return this.update(async (outbox, state, tables) => {
      const writes = given.map(withFinalKeysIn);
      for (const schema of new Set(writes.map((write) => write.schema)))
        await this.#startProvisionalKeys(tables, schema);
      const recorder = new Recorder(writes);
      const rows = await applyWrites(this.local.catalog, tables, writes, options, recorder.observe);
      for (const { stored, ...recorded } of recorder.finish()) {
        outbox.add(
          { ...recorded, id: ++state.lastEntry, idempotencyKey: uuid(), writtenAt: new Date() },
          stored,
        );
      }
      return rows;
    });
  }

  async reserveKeys(schema: Schema, count: number, above: number): Promise<number> {
    await this.local.change((tables) => this.#startProvisionalKeys(tables, schema));
    return this.local.reserveKeys(schema, count, above);
  }

  /** Stores what a pull brought, under any unsent changes. `alongside` commits with it. */
  receive(pulled: readonly PulledRow[], alongside?: (state: SyncState) => void): Promise<void> {
    return this.update(async (outbox, state, tables) => {
      const stored = await Promise.all(pulled.map(({ schema, key }) => tables.get(schema, key)));
      for (const [index, { schema, key, row }] of pulled.entries()) {
        if (outbox.receive(schema.table, key, row) || isEqual(row, stored[index])) continue;
        if (!row) tables.delete(schema, key);
        else if (stored[index] || !outbox.withholdTwin(schema.table, row)) tables.put(schema, key, row);
      }
      alongside?.(state);
    });
  }

  async #startProvisionalKeys(tables: Tables, { table, autoKey }: Schema): Promise<void> {
    if (!autoKey || isProvisional(await tables.getEntry(SEQUENCE, table))) return;
    tables.setEntry(SEQUENCE, table, FIRST_PROVISIONAL_KEY + Math.floor(Math.random() * 7e12));
  }

  async #load(tables: Tables): Promise<void> {
    const state = await tables.getEntry<SyncState>(SYNC, 'state');
    if (state && state.format !== FORMAT_VERSION) {
      throw new PairError(
        'UNKNOWN_FORMAT',
        `The outbox was written by a newer version of pair-spa (format ${state.format}), and was left untouched.`,
      );
    }
    if (state?.version !== this.state.version) {
      const [entries, shadows, keys] = await Promise.all([
        tables.listEntries<Entry>(OUTBOX),
        tables.listEntries<Shadow>(SHADOW),
        tables.listEntries<[number, number]>(FINAL_KEY),
      ]);
      const pending = this.#migrations.filter(({ name }) => state && !state.migrations.includes(name));
      let ledger = new Ledger(entries, shadows);
      if (state && pending.length > 0) {
        for (const shadow of shadows) tables.setEntry(SHADOW, idOf(shadow), undefined);
        ledger = migrateOutbox(entries, shadows, pending, this.local.catalog);
        state.migrations.push(...pending.map(({ name }) => name));
        tables.setEntry(SYNC, 'state', state);
      }
      this.outbox = new Outbox(this.local.catalog, ledger);
      for (const [from, to] of keys) finalKeys.set(from, to);
    }
    this.state = state ?? { ...this.state, lastEntry: 0 };
  }

  async #storeOutbox(tables: Tables, state: SyncState, newKeys: [Key, Key][]): Promise<void> {
    const { entries, shadows, rows } = this.outbox.ledger.takeUpdates();
    const steps = [
      ...entries.map(
        ([id, entry]) =>
          () =>
            tables.setEntry(OUTBOX, id, entry),
      ),
      ...shadows.map(
        ([id, shadow]) =>
          () =>
            tables.setEntry(SHADOW, id, shadow),
      ),
      ...newKeys.map(
        (pair) => () => tables.setEntry(FINAL_KEY, ++state.lastFinalKey % KEPT_FINAL_KEYS, pair),
      ),
      ...rows.map(({ table, key, row }) => () => {
        const schema = this.local.catalog.find(table);
        if (schema && row) tables.put(schema, key, row);
        else if (schema) tables.delete(schema, key);
      }),
    ];
    for (const [position, chunk] of chunksOf(steps, 500).entries()) {
      if (position > 0) await tables.pause();
      for (const step of chunk) step();
    }
    if (steps.length > 0) state.version = uuid();
  }
}
