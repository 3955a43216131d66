import { aggregateRows, selectRows } from '../query/evaluate.js';
import type { Aggregate, Condition, GroupTotal, QueryData } from '../query/query-data.js';
import type { Selection, Store, StoreChange, Write } from '../query/store.js';
import { Catalog, type StoredModel } from '../schema/catalog.js';
import type { Key, Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';
import { Emitter } from '../support/emitter.js';
import { copy } from '../support/objects.js';
import { type Migration, checkMigrations } from './migration.js';
import type { Snapshot } from './snapshot.js';
import type { Tables } from './tables.js';
import { applyWrites } from './write-batch.js';

export interface LocalStoreOptions {
  models: readonly StoredModel[];
  /** Renames and conversions, oldest first. Each runs once on stored data, and on any older backup. */
  migrations?: readonly Migration[];
}

/** What the stores that hold their own data share. Each supplies its transactions and its reads. */
export abstract class LocalStore implements Store {
  readonly models: readonly StoredModel[];
  /** @internal */
  protected readonly catalog: Catalog;
  /** @internal */
  protected readonly migrations: readonly Migration[];
  /** @internal */
  protected readonly changes = new Emitter<StoreChange>();

  constructor({ models, migrations = [] }: LocalStoreOptions) {
    this.catalog = new Catalog(models);
    this.models = models;
    this.migrations = checkMigrations(migrations);
  }

  abstract get(schema: Schema, keys: readonly Key[]): Promise<(Row | null)[]>;

  /**
   * The rows that may match: all of them, or fewer where an index tells.
   * @internal
   */
  protected abstract candidates(schema: Schema, where: Condition[]): Promise<Row[]>;

  /**
   * Runs `work` alone, and commits what it wrote unless it throws.
   * @internal
   */
  protected abstract transact<T>(work: (tables: Tables) => Promise<T>): Promise<T>;

  /** @internal */
  protected abstract readSnapshot(): Promise<Snapshot>;

  /** @internal */
  protected abstract writeSnapshot(snapshot: Snapshot): Promise<void>;

  async select(schema: Schema, query: QueryData): Promise<Selection> {
    this.catalog.require(schema);
    return copy(selectRows(schema, await this.candidates(schema, query.where ?? []), query));
  }

  async aggregate(schema: Schema, where: Condition[], aggregate: Aggregate): Promise<GroupTotal[]> {
    this.catalog.require(schema);
    return copy(aggregateRows(schema, await this.candidates(schema, where), where, aggregate));
  }

  async write(writes: readonly Write[]): Promise<(Row | null)[]> {
    const copies = copy(writes);
    const { rows, changedTables } = await this.transact((tables) =>
      applyWrites(this.catalog, tables, copies),
    );
    if (changedTables.length > 0) this.announce({ tables: changedTables });
    return copy(rows);
  }

  reserveKeys(schema: Schema, count: number, above: number): Promise<number> {
    return this.transact(async (tables) => {
      const last = Math.max(await tables.getSequence(schema), above);
      tables.setSequence(schema, last + count);
      return last + 1;
    });
  }

  subscribe(listener: (change: StoreChange) => void): () => void {
    return this.changes.subscribe(listener);
  }

  /** Everything in the store as a JSON file, tables and fields that are no longer declared included. */
  async backup(): Promise<Blob> {
    const snapshot = await this.readSnapshot();
    const { writeBackup } = await import('./backup.js');
    return writeBackup(snapshot);
  }

  /** Replaces the store's records with a backup's. A file that is damaged throws, and changes nothing. */
  async restore(file: Blob | string): Promise<void> {
    const { readBackup } = await import('./backup.js');
    const snapshot = await readBackup(file, this.catalog, this.migrations);
    await this.writeSnapshot(snapshot);
    this.announce({ tables: [...snapshot.tables.keys()] });
  }

  /** @internal */
  protected announce(change: StoreChange): void {
    this.changes.emit(change);
  }
}
