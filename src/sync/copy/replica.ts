// One user's local copy with its outbox. Each method is one transaction, so a crash leaves both or neither.
import type { Policy } from '../../orm/record/policy.js';
import { definitionOf } from '../../orm/record/registry.js';
import type { Write, WriteOptions } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import type { Property } from '../../schema/property.js';
import { AUDIT_PROPERTIES, type Schema } from '../../schema/schema.js';
import type { LocalStore } from '../../stores/local-store.js';
import type { Migration } from '../../stores/migration.js';
import { SEQUENCE, type Tables } from '../../stores/tables.js';
import { applyWrites } from '../../stores/write-batch.js';
import { PairError } from '../../support/errors.js';
import { isEqual } from '../../support/objects.js';
import { chunksOf } from '../../support/waiting.js';
import {
  FIRST_PROVISIONAL_KEY,
  finalKeys,
  isProvisional,
  keyChanges,
} from '../../support/provisional-keys.js';
import { uuid } from '../../support/uuid.js';
import { type Entry, idOf } from '../outbox/entry.js';
import { Ledger, type Shadow } from '../outbox/ledger.js';
import { migrateOutbox } from '../outbox/migrate-outbox.js';
import { Outbox } from '../outbox/outbox.js';
import { Recorder, withFinalKeysIn } from '../outbox/recorder.js';
import { type SyncState, newState, upgradeState } from './state.js';
import { syncText } from '../strings.js';
import { noteFate } from '../outbox/taken-away.js';
import { endTrail, extendTrail } from '../receiving/trail.js';
import { takeUndo } from '../outbox/undo.js';

export const COPY_WIPED = 'COPY_WIPED';
const SYNC = 'sync';
const OUTBOX = 'outbox';
const SHADOW = 'shadow';
const FINAL_KEY = 'final-key';
/** For drafts and history entries that still name a provisional key. */
const KEPT_FINAL_KEYS = 5000;

/** It gives the last provisional key that the table has used. */
export async function startProvisionalKeys(tables: Tables, { table }: Schema): Promise<number> {
  const last = await tables.getEntry<number>(SEQUENCE, table);
  if (isProvisional(last)) return last;
  const start = FIRST_PROVISIONAL_KEY + Math.floor(Math.random() * 7e12);
  tables.setEntry(SEQUENCE, table, start);
  return start;
}

export interface PulledRow {
  schema: Schema;
  key: Key;
  row: Row | null;
  /** The feed has said so. Any other row that is gone may have gone to another user. */
  isDeleted?: boolean;
}

export class Replica {
  readonly local: LocalStore;
  /** As of this tab's last transaction. Change them only through `update()`. */
  outbox: Outbox;
  state: SyncState;
  /** Set once the browser is found to have cleared the database. The replica is then of no more use. */
  isWiped = false;
  readonly #migrations: readonly Migration[];
  readonly #onRestore: () => void;
  #copy: string | undefined;
  #restores: number | undefined;
  #refreshing: Promise<void> | undefined;

  constructor(local: LocalStore, migrations: readonly Migration[] | undefined, onRestore: () => void) {
    this.#onRestore = onRestore;
    this.local = local;
    this.#migrations = migrations ?? [];
    this.outbox = new Outbox(new Ledger(local.catalog));
    this.state = newState([]);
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
        if (outbox.learned.length > 0) extendTrail(tables, state, outbox.learned.splice(0));
        state.unsure.push(...outbox.unsure.splice(0));
        await this.#storeOutbox(tables, state, newKeys);
        isChanged = !isEqual(state, this.state);
        if (isChanged) tables.setEntry(SYNC, 'state', (this.state = state));
        return outcome;
      });
      this.#copy = this.state.copy;
      this.#noteRestores();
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

  /** `check` runs in the transaction, and may throw. */
  write(
    given: readonly Write[],
    options: WriteOptions | undefined,
    check: () => void,
  ): Promise<(Row | null)[]> {
    return this.update(async (outbox, state, tables) => {
      check();
      const writes = given.map(withFinalKeysIn);
      for (const schema of new Set(writes.map((write) => write.schema)))
        if (schema.autoKey) await startProvisionalKeys(tables, schema);
      const recorder = new Recorder(writes);
      const mayLack = (schema: Schema, { name, parentTable }: Property): boolean => {
        const { unseenParents = [] } = (definitionOf(schema)?.options.policy ?? {}) as Policy;
        const isExempt = options?.isUndo || [...AUDIT_PROPERTIES, ...unseenParents].includes(name);
        return isExempt && [...state.forbidden, ...(state.partial ?? [])].includes(parentTable!);
      };
      const rows = await applyWrites(
        this.local.catalog,
        tables,
        writes,
        { ...options, mayLack },
        recorder.observe,
      );
      const all = recorder.finish();
      const shared = { writtenAt: new Date(), transaction: all.length > 1 ? state.lastEntry + 1 : undefined };
      const entries = all.map(({ stored, ...recorded }): Entry => {
        const entry = { ...recorded, ...shared, id: ++state.lastEntry, idempotencyKey: uuid() };
        outbox.add(entry, stored);
        return entry;
      });
      if (options?.isUndo) takeUndo(outbox.ledger, entries);
      else outbox.reconsider(entries);
      return rows;
    });
  }

  async reserveKeys(schema: Schema, count: number, above: number): Promise<number> {
    await this.local.change((tables) => startProvisionalKeys(tables, schema));
    return this.local.reserveKeys(schema, count, above);
  }

  /** Stores what a pull brought, under any unsent changes. `alongside` commits with it. */
  receive(pulled: readonly PulledRow[], alongside?: (state: SyncState) => void): Promise<void> {
    return this.update(async (outbox, state, tables) => {
      const stored = await Promise.all(pulled.map(({ schema, key }) => tables.get(schema, key)));
      const creates = pulled.length > 0 ? outbox.doubtfulCreates : [];
      const unsure = new Map(state.unsure.map((name) => [idOf(name), name]));
      for (const [index, { schema, key, row, isDeleted }] of pulled.entries()) {
        const name = { table: schema.table, key };
        if (unsure.size > 0) unsure.delete(idOf(name));
        if (state.partial?.includes(schema.table)) noteFate(outbox.ledger, name, row, isDeleted);
        if (outbox.receive(name, row) || isEqual(row, stored[index])) continue;
        if (row && !stored[index] && outbox.withholdTwin(creates, schema.table, row)) {
          unsure.set(idOf(name), name);
          continue;
        }
        outbox.learned.push([schema.table, key, !stored[index]]);
        if (row) tables.put(schema, key, row);
        else tables.delete(schema, key);
      }
      state.unsure = [...unsure.values()];
      alongside?.(state);
    });
  }

  async #load(tables: Tables): Promise<void> {
    const stored = await tables.getEntry<SyncState>(SYNC, 'state');
    const state = stored ? upgradeState(stored) : newState(this.#migrations.map(({ name }) => name));
    this.isWiped ||= this.#copy !== undefined && this.#copy !== state.copy;
    if (this.isWiped) throw new PairError(COPY_WIPED, syncText(COPY_WIPED));
    if (state !== stored) tables.setEntry(SYNC, 'state', state);

    if (state.version !== this.state.version) {
      const [entries, shadows, keys] = await Promise.all([
        tables.listEntries<Entry>(OUTBOX),
        tables.listEntries<Shadow>(SHADOW),
        tables.listEntries<[number, number]>(FINAL_KEY),
      ]);
      const pending = this.#migrations.filter(({ name }) => !state.migrations.includes(name));
      let ledger = new Ledger(this.local.catalog, entries, shadows);
      if (pending.length > 0) {
        for (const shadow of shadows) tables.setEntry(SHADOW, idOf(shadow), undefined);
        ledger = migrateOutbox(entries, shadows, pending, this.local.catalog);
        state.migrations.push(...pending.map(({ name }) => name));
        // These name rows as they were, and every table is read again.
        state.unsure = [];
        endTrail(tables, state);
        tables.setEntry(SYNC, 'state', state);
      }
      this.outbox = new Outbox(ledger);
      for (const [from, to] of keys) finalKeys.set(from, to);
    }
    this.state = state;
    this.#noteRestores();
  }

  /** Any tab may be the one that finds out. */
  #noteRestores(): void {
    const [known, { restores = 0 }] = [this.#restores, this.state];
    this.#restores = restores;
    if (restores > (known ?? restores)) this.#onRestore();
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
