import type { Schema } from '../../../schema/schema.js';
import { META, type ReadTransaction } from '../layout.js';
import { Column } from './column.js';
import { type RowChange, chunkKey, logFrom, readChunks, readHead } from './format.js';
import { TableView } from './table-view.js';

/** What one tab holds of the list index. Each read checks it against the database, so no message can be missed. */
export class Views {
  readonly #views = new Map<string, TableView>();

  /** The table as this transaction sees it, with the named columns. Undefined if the index must be built. */
  async open(
    transaction: ReadTransaction,
    schema: Schema,
    names: readonly string[],
  ): Promise<TableView | undefined> {
    const head = await readHead(transaction, schema);
    if (!head) return undefined;

    const known = this.#views.get(schema.table);
    const view = known?.edition === head.edition ? known : new TableView(schema, head.edition);
    this.#views.set(schema.table, view);

    const { logged } = view;
    const missing = [...new Set([...schema.key.map(({ name }) => name), ...names])].filter(
      (name) => !view.columns.has(name),
    );
    const [log, columns] = await Promise.all([
      logged < head.logged ? transaction.objectStore(META).getAll(logFrom(schema, logged)) : [],
      Promise.all(
        missing.map((name) =>
          readChunks(
            transaction,
            head.starts.map((start) => chunkKey(schema, name, start)),
          ),
        ),
      ),
    ]);

    // Another read may have done the same meanwhile. No write can have: it waits for this transaction.
    for (const [position, name] of missing.entries()) {
      if (!columns[position]) return undefined;
      if (!view.columns.has(name)) view.columns.set(name, new Column(columns[position]));
    }
    view.takeIn((log as RowChange[][]).flat().slice(view.logged - logged));
    return view.logged === head.logged ? view : undefined;
  }

  clear(): void {
    this.#views.clear();
  }
}
