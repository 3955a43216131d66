import type { Schema } from '../../../schema/schema.js';
import type { ReadTransaction } from '../layout.js';
import { Column } from './column.js';
import { type Head, type Packed, readChunk, readLog } from './format.js';
import { TableView } from './table-view.js';

const columnsFor = (key: Schema['key'], names: readonly string[]): string[] => [
  ...new Set([...key.map(({ name }) => name), ...names]),
];

/** What one tab holds of the list index. Each read checks it against the database, so no message can be missed. */
export class Views {
  readonly #views = new Map<string, TableView>();
  /** By table, then by a chunk's stamp, then by column. A new edition reads only the chunks that have changed. */
  readonly #chunks = new Map<string, Map<string, Map<string, Packed>>>();
  /** The tables that are known to have changed since their views were checked. */
  readonly #changed = new Set<string>();

  /** The view of the last read, if it has the named columns and may well be current. */
  likely({ table, key }: Schema, names: readonly string[]): TableView | undefined {
    const view = this.#changed.has(table) ? undefined : this.#views.get(table);
    return columnsFor(key, names).every((name) => view?.columns.has(name)) ? view : undefined;
  }

  noteChange(tables: readonly string[]): void {
    for (const table of tables) this.#changed.add(table);
  }

  /** The table as this transaction sees it, with the named columns. Undefined if the index is damaged. */
  async open(
    transaction: ReadTransaction,
    schema: Schema,
    head: Head,
    names: readonly string[],
  ): Promise<TableView | undefined> {
    this.#changed.delete(schema.table);
    const view = this.#viewFor(schema, head);
    const held = this.#chunks.get(schema.table)!;
    async function readColumn(name: string): Promise<void> {
      const chunks = await Promise.all(
        head.chunks.map(
          async ([start, stamp]) => held.get(stamp)!.get(name) ?? readChunk(transaction, schema, name, start),
        ),
      );
      if (view.columns.has(name) || !chunks.every((chunk) => chunk !== undefined)) return;
      for (const [position, [, stamp]] of head.chunks.entries())
        held.get(stamp)!.set(name, chunks[position]!);
      view.columns.set(name, new Column(chunks));
    }

    const { logged } = view;
    const isMissing = (name: string): boolean => !view.columns.has(name);
    const missing = columnsFor(schema.key, names).filter(isMissing);
    const [log] = await Promise.all([
      readLog(transaction, schema, logged, head.logged),
      ...missing.map(readColumn),
    ]);
    if (missing.some(isMissing)) return undefined;

    // Another read may have done the same meanwhile. No write can have: it waits for this transaction.
    view.takeIn(log.slice(view.logged - logged));
    return view.logged === head.logged ? view : undefined;
  }

  clear(): void {
    this.#views.clear();
    this.#chunks.clear();
  }

  #viewFor(schema: Schema, { edition, chunks, logStart }: Head): TableView {
    const { table } = schema;
    if (this.#views.get(table)?.edition !== edition) {
      const held = this.#chunks.get(table);
      this.#chunks.set(table, new Map(chunks.map(([, stamp]) => [stamp, held?.get(stamp) ?? new Map()])));
      this.#views.set(table, new TableView(schema, edition, logStart));
    }
    return this.#views.get(table)!;
  }
}
