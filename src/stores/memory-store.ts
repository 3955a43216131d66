import type { Condition } from '../query/query-data.js';
import type { Key, Row } from '../schema/declarations.js';
import { identify } from '../schema/keys.js';
import type { Schema } from '../schema/schema.js';
import { copy } from '../support/objects.js';
import { Queue } from '../support/queue.js';
import { LocalStore } from './local-store.js';
import { Overlay } from './overlay.js';
import { type Snapshot, keyIn } from './snapshot.js';
import type { Tables } from './tables.js';

/** Keeps records until the page or the process ends. It answers exactly as `IndexedDbStore` does. */
export class MemoryStore extends LocalStore {
  #tables = new Overlay();
  /** The tables of a restored backup that no model declares, kept for the next backup. */
  #undeclared: Snapshot = { tables: new Map(), migrations: this.migrations.map(({ name }) => name) };
  // Reads queue too, so that they see every write that was started before them.
  readonly #queue = new Queue();

  async get(schema: Schema, keys: readonly Key[]): Promise<(Row | null)[]> {
    this.catalog.require(schema);
    return copy(await this.#queue.run(() => Promise.all(keys.map((key) => this.#tables.get(schema, key)))));
  }

  /** @internal */
  protected candidates(schema: Schema, where: Condition[]): Promise<Row[]> {
    return this.#queue.run(() => {
      const table = this.#tables.table(schema.table);
      const [first] = where;
      if (first?.op !== '=' || first.part) return table.rows;
      return table.find(first.property, schema.property(first.property).parse(first.value));
    });
  }

  /** @internal */
  protected transact<T>(work: (tables: Tables) => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      const draft = new Overlay(this.#tables);
      const result = await work(draft);
      this.#tables.merge(draft);
      return result;
    });
  }

  /** @internal */
  protected readSnapshot(): Promise<Snapshot> {
    return this.#queue.run(() => {
      const tables = new Map(this.#undeclared.tables);
      for (const { table, key } of this.catalog.schemas) {
        const sequence = this.#tables.sequences.get(table) ?? 0;
        tables.set(table, {
          key: key.map(({ name }) => name),
          sequence,
          rows: this.#tables.table(table).rows,
        });
      }
      return { tables, migrations: this.#undeclared.migrations };
    });
  }

  /** @internal */
  protected writeSnapshot({ tables, migrations }: Snapshot): Promise<void> {
    return this.#queue.run(() => {
      const restored = new Overlay();
      for (const [name, table] of tables) {
        if (!this.catalog.find(name)) {
          this.#undeclared.tables.set(name, table);
          continue;
        }
        restored.sequences.set(name, Math.max(table.sequence, this.#tables.sequences.get(name) ?? 0));
        for (const row of table.rows) restored.table(name).set(identify(keyIn(table, row)), row);
      }
      this.#tables = restored;
      this.#undeclared.migrations = migrations;
    });
  }
}
