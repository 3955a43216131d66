import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { FilePlace, Selection, Write, WriteOptions } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { inOrderOf } from '../../schema/keys.js';
import type { Schema } from '../../schema/schema.js';
import { announceChanges, runFollowers } from '../../stores/changing.js';
import { type FileStorage, Vault } from '../../stores/files/vault.js';
import { LocalStore, type LocalStoreOptions } from '../../stores/local-store.js';
import { migrate } from '../../stores/migrate.js';
import type { Snapshot } from '../../stores/snapshot.js';
import type { Tables } from '../../stores/tables.js';
import { applyWrites } from '../../stores/write-batch.js';
import { PairError, messageOf } from '../../support/errors.js';
import { Logger } from '../../support/logger.js';
import { Sealer } from '../sql/sealer.js';
import { totalIn, totalsByPeriod } from '../sql/totals.js';
import type { SqliteStore } from '../sqlite/sqlite-store.js';
import { fromColumnJson } from './column.js';
import type { Connection, PostgresPool } from './connections.js';
import { Database } from './database.js';
import { filePartsIn } from './file-parts.js';
import { hasNotes, listNotes } from './journal.js';
import { copyEntries, copyFiles } from './moving-in.js';
import { OpenTables, type Site } from './open-tables.js';
import { ENTRIES } from './own-objects.js';
import { toRefusal } from './refusals.js';
import { PostgresStatement } from './statement.js';
import type { Table } from './table.js';

export type { PostgresPool };

export interface PostgresStoreOptions extends LocalStoreOptions {
  /** A `pg.Pool`. The tables are those of its current schema. */
  pool: PostgresPool;
  /** Puts the journal's triggers on the tables that the store did not create, so that clients hear of plain SQL. */
  installTriggers?: boolean;
  /** For `encrypted()` fields. The default is the environment's `PAIR_ENCRYPTION_KEY`. */
  encryptionKey?: string;
  /** Where the bytes of files go. The default is the database itself. */
  files?: FileStorage;
}

/** A write tidies up if none has for this long. */
const TIDYING_TIME = 60_000;

/** Keeps records in PostgreSQL, in plain columns. Any number of processes, and other programs, may share it. */
export class PostgresStore extends LocalStore {
  /** @internal */
  override readonly fileStorage: FileStorage;
  readonly #database: Database;
  /** The latest catching up, and the one that has yet to start, which all who ask meanwhile share. */
  #caughtUp: Promise<unknown> = Promise.resolve();
  #nextCatchUp: Promise<void> | undefined;
  #tidying: Promise<void> | undefined;
  #tidiedAt = Date.now();

  constructor(options: PostgresStoreOptions) {
    super(options);
    if (typeof options.pool?.connect !== 'function')
      throw new PairError('INVALID_ARGUMENT', 'A PostgresStore needs a `pool`, such as new pg.Pool().');
    const { catalog, migrations } = this;
    const models = { catalog, migrations, sealer: new Sealer(catalog, options.encryptionKey) };
    this.#database = new Database(options.pool, models, options.installTriggers ?? false);
    this.fileStorage =
      options.files ??
      filePartsIn((sql, params) => this.#database.use((connection) => connection.run(sql, params)));
  }

  get(schema: Schema, keys: readonly Key[]): Promise<(Row | null)[]> {
    return this.#read(schema, async (connection, table) => {
      const rows = await table.find(
        connection,
        table.key,
        keys.map((key) => [key].flat()),
      );
      return inOrderOf(keys, schema, rows);
    });
  }

  /** @internal */
  joins(): boolean {
    return true;
  }

  select(schema: Schema, query: QueryData): Promise<Selection> {
    return this.#read(schema, async (connection, table, { tables }) => {
      const sql = new PostgresStatement(this.catalog, tables, schema, query);
      const [total, records] = await connection.json<[number, Row[]]>(sql.page(query), sql.params);
      return { rows: records.map((record) => table.fromRecord(record)), total };
    });
  }

  aggregate(schema: Schema, where: Condition[], aggregate: Aggregate): Promise<GroupTotal[]> {
    return this.#read(schema, async (connection, _table, { tables }) => {
      const sql = new PostgresStatement(this.catalog, tables, schema, { ...aggregate, where });
      const run = async (text: string): Promise<Row[]> =>
        fromColumnJson(await connection.rows(text, sql.params)) as Row[];
      if (aggregate.period) return totalsByPeriod(sql, schema, aggregate, run);
      const { fn, property, groupBy } = aggregate;
      const [totalled, group] = [fn === 'count' ? undefined : property, groupBy].map((name) =>
        name ? sql.column(name) : undefined,
      );
      return (await run(sql.totals(aggregate))).map((row) => [
        group ? group.parse(row.$group) : null,
        totalIn(row, fn, totalled),
      ]);
    });
  }

  async write(writes: readonly Write[], options?: WriteOptions): Promise<(Row | null)[]> {
    const rows = await this.change((tables) => applyWrites(this.catalog, tables, writes, options));
    const { tables } = await this.#database.open();
    for (const [index, { schema }] of writes.entries()) {
      const row = rows[index];
      // The write has happened, whatever becomes of this read.
      if (row && tables.get(schema.table)!.columns.some((column) => column.isFilledFor(row[column.name])))
        rows[index] = (await this.get(schema, [schema.keyOf(row)]).catch(() => []))[0] ?? row;
    }
    return rows;
  }

  override async reserveKeys(schema: Schema, count: number, above: number): Promise<number> {
    for (;;) {
      const keys = await this.takeKeys(schema, Math.max(1, count), above);
      if (keys.at(-1)! - keys[0]! < keys.length) return keys[0]!;
    }
  }

  /** Fills this store, which must be empty, with the other's records, files, sign-ins and journal. */
  async copyFrom(source: SqliteStore): Promise<void> {
    const [snapshot, entries] = await source.readWhole();
    if ([...snapshot.tables.values()].every(({ rows }) => rows.length === 0))
      throw new PairError('INVALID_ARGUMENT', 'The SQLite database holds no records. Is it the right file?');
    for (const schema of this.catalog.schemas)
      if ((await this.select(schema, { limit: 0 })).total > 0)
        throw new PairError(
          'INVALID_ARGUMENT',
          `Nothing was copied, because ${schema.table} already holds records.`,
        );
    await copyFiles(entries, source.fileStorage, this.fileStorage);
    migrate(snapshot, this.catalog, this.migrations);
    await this.#database.alter(async (layout, connection, site) => {
      await layout.replace(snapshot, false);
      await copyEntries(connection, site, entries);
    });
  }

  /** Resolves once the store's own background work is done, so that the pool can be ended. */
  async close(): Promise<void> {
    await Promise.allSettled([this.#caughtUp, this.#tidying]);
  }

  /** @internal */
  takeKeys(schema: Schema, count: number, above: number): Promise<number[]> {
    return this.#read(schema, (connection, table) => table.takeKeys(connection, count, above));
  }

  /** @internal */
  async inTurn(tables: string[], work: () => Promise<void>): Promise<void> {
    await this.#database.open();
    await this.#database.connections.alone(tables, work);
  }

  /** @internal */
  keepFile({ file }: FilePlace, bytes: Blob): Promise<void> {
    return new Vault(this).keep(file, bytes);
  }

  /**
   * `work` runs again if another transaction has changed what it writes or holds.
   * @internal
   */
  override async change<T>(work: (tables: Tables) => Promise<T>): Promise<T> {
    let [open, site]: [OpenTables?, Site?] = [];
    const attempt = async (connection: Connection, current: Site): Promise<T> => {
      [open, site] = [new OpenTables(connection, current), current];
      const result = await work(open);
      await runFollowers(this, open, open.changes.slice());
      await open.commit();
      return result;
    };
    const result = await this.#database.transaction('REPEATABLE READ', attempt).catch((error: unknown) => {
      throw open
        ? toRefusal(
            error,
            site!.tables,
            open.changes.some(([, , row]) => !row),
          )
        : error;
    });
    announceChanges(this, open!.changes);
    if (Date.now() - this.#tidiedAt > TIDYING_TIME) this.#tidying = this.#tidy();
    return result;
  }

  /** @internal */
  override catchUp(): Promise<void> {
    this.#nextCatchUp ??= this.#caughtUp.then(async () => {
      this.#nextCatchUp = undefined;
      if (!(await this.#database.use(hasNotes))) return;
      await this.#database.transaction('READ COMMITTED', async (connection, site) => {
        const open = new OpenTables(connection, site);
        await listNotes(connection, open, site.tables);
        await open.commit();
      });
    });
    this.#caughtUp = this.#nextCatchUp.catch(() => undefined);
    return this.#nextCatchUp;
  }

  /** @internal */
  protected transact<T>(work: (tables: Tables) => Promise<T>): Promise<T> {
    return this.change(work);
  }

  /** @internal */
  override namedFiles(): Promise<Set<string>> {
    return this.#database.readWhole((layout) => layout.namedFiles());
  }

  /** @internal */
  protected readSnapshot(): Promise<Snapshot> {
    return this.#database.readWhole((layout) => layout.snapshot());
  }

  /** @internal */
  protected async writeSnapshot(snapshot: Snapshot): Promise<void> {
    await this.#database.alter((layout) => layout.replace(snapshot, true));
  }

  async #tidy(): Promise<void> {
    this.#tidiedAt = Date.now();
    try {
      await this.catchUp();
      await this.#database.use((connection) =>
        connection.run(`DELETE FROM ${ENTRIES} WHERE expires < now()`),
      );
    } catch (error) {
      Logger.warning(messageOf(error));
    }
  }

  async #read<T>(
    schema: Schema,
    work: (connection: Connection, table: Table, site: Site) => Promise<T>,
  ): Promise<T> {
    this.catalog.require(schema);
    return this.#database.use((connection, site) => work(connection, site.tables.get(schema.table)!, site));
  }
}
