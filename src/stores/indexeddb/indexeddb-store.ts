import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { IndexRead, Selection, StoreChange, Write, WriteOptions } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import type { Schema } from '../../schema/schema.js';
import { PairError } from '../../support/errors.js';
import { fetchSoon, loadPart } from '../../support/lazy.js';
import { Logger } from '../../support/logger.js';
import { LocalStore, type LocalStoreOptions } from '../local-store.js';
import type { Snapshot } from '../snapshot.js';
import type { Tables } from '../tables.js';
import { Connection } from './connection.js';
import type { Database, UpgradeProgress } from './database.js';
import { IdbQueries } from './idb-queries.js';
import type { Layout } from './layout.js';
import { LIMITS, type Limits } from './limits.js';
import { Views } from './list-index/views.js';
import { readRows } from './pages/reader.js';
import { keepUp, withTotals, withWriting } from './parts.js';

const loadSnapshots = (): Promise<typeof import('./snapshots.js')> =>
  loadPart('backup', () => import('./snapshots.js'));

export interface IndexedDbStoreOptions extends LocalStoreOptions {
  /** The database's name. Applications on one origin need different ones. */
  name: string;
  /** Hears how far an older database has been brought to this format. Without it, an Application shows a toast. */
  onUpgradeProgress?: (progress: UpgradeProgress) => void;
  /** @internal */
  limits?: Partial<Limits>;
}

export interface StorageUsage {
  /** Bytes that the origin uses, and may use. The browser estimates both. */
  usage: number;
  quota: number;
  /** Whether the browser has promised not to evict the data. */
  persisted: boolean;
}

/** Keeps records in the browser. It derives the database's layout from the models, and needs no version number. */
export class IndexedDbStore extends LocalStore {
  readonly name: string;
  readonly #database: Database;
  readonly #queries: IdbQueries;
  #otherTabs: BroadcastChannel | undefined;

  constructor(options: IndexedDbStoreOptions) {
    super(options);
    if (!options.name)
      throw new PairError('INVALID_ARGUMENT', 'An IndexedDbStore needs a `name` for its database.');
    this.name = options.name;
    const { catalog, migrations } = this;
    const limits = { ...LIMITS, ...options.limits };
    const connection = new Connection(this.name, { catalog, migrations, limits }, (layout) =>
      this.#onOpen(layout),
    );
    const { onUpgradeProgress } = options;
    this.#database = { connection, catalog, limits, views: new Views(), onUpgradeProgress };
    this.#queries = new IdbQueries(this.#database);
    this.changes.subscribe(({ tables }) => this.#database.views.noteChange(tables));
    fetchSoon(withWriting, withTotals);
  }

  async get(schema: Schema, keys: readonly Key[]): Promise<(Row | null)[]> {
    this.catalog.require(schema);
    return this.#database.connection.run([schema.table], 'readonly', (transaction) =>
      readRows(transaction, schema, keys),
    );
  }

  override subscribe(listener: (change: StoreChange) => void): () => void {
    if (typeof indexedDB !== 'undefined') this.#channel();
    return super.subscribe(listener);
  }

  /** Asks the browser never to evict this origin's data, and tells whether it agreed. */
  async persist(): Promise<boolean> {
    return (await navigator.storage?.persist()) ?? false;
  }

  /** Null where the browser does not tell, as on pages served without HTTPS. */
  async usage(): Promise<StorageUsage | null> {
    if (!navigator.storage) return null;
    const { usage = 0, quota = 0 } = await navigator.storage.estimate();
    return { usage, quota, persisted: await navigator.storage.persisted() };
  }

  /** Lets go of the database until the store is next used. */
  close(): Promise<void> {
    this.#otherTabs?.close();
    this.#otherTabs = undefined;
    this.#database.views.clear();
    return this.#database.connection.close();
  }

  select(schema: Schema, query: QueryData): Promise<Selection> {
    return this.#queries.select(schema, query);
  }

  /** @internal */
  selectKeys(schema: Schema, query: QueryData): Promise<Key[]> {
    return this.#queries.selectKeys(schema, query);
  }

  /** @internal */
  readIndex<T>(schema: Schema, names: readonly string[], read: IndexRead<T>): Promise<T | undefined> {
    return this.#queries.fromIndex(schema, names, read);
  }

  aggregate(schema: Schema, where: Condition[], aggregate: Aggregate): Promise<GroupTotal[]> {
    return this.#queries.aggregate(schema, where, aggregate);
  }

  write(writes: readonly Write[], options?: WriteOptions): Promise<(Row | null)[]> {
    return withWriting(({ applyWrites }) =>
      this.change((tables) => applyWrites(this.catalog, tables, writes, options)),
    );
  }

  /** @internal */
  change<T>(work: (tables: Tables) => Promise<T>): Promise<T> {
    return withWriting(({ commitChange }) => commitChange(this, (watched) => this.transact(watched), work));
  }

  /** @internal */
  protected transact<T>(work: (tables: Tables) => Promise<T>): Promise<T> {
    return withWriting(({ transact }) => transact(this.#database, work));
  }

  /** @internal */
  protected async readSnapshot(): Promise<Snapshot> {
    return (await loadSnapshots()).readSnapshot(this.#database);
  }

  /** @internal */
  protected async writeSnapshot(snapshot: Snapshot): Promise<void> {
    return (await loadSnapshots()).writeSnapshot(this.#database, snapshot);
  }

  /** @internal */
  override announce(change: StoreChange): void {
    super.announce(change);
    this.#channel().postMessage(change);
  }

  #onOpen({ packing }: Layout): void {
    const database = this.#database;
    this.#channel();
    for (const schema of this.catalog.schemas)
      if (schema.properties.some(({ isSecret }) => isSecret))
        void keepUp(({ purge }) => purge(database, schema));
    if (packing) import('./packing.js').then(({ packRows }) => packRows(database)).catch(Logger.error);
  }

  #channel(): BroadcastChannel {
    if (!this.#otherTabs) {
      this.#otherTabs = new BroadcastChannel(`pair-spa:${this.name}`);
      this.#otherTabs.addEventListener('message', ({ data }: MessageEvent<StoreChange>) =>
        this.changes.emit(data),
      );
    }
    return this.#otherTabs;
  }
}
