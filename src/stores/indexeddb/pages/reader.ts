import { type IDBPTransaction, unwrap, wrap } from 'idb';
import type { Key, Row } from '../../../schema/declarations.js';
import { compareKeys } from '../../../schema/keys.js';
import type { Schema } from '../../../schema/schema.js';
import { copy } from '../../../support/objects.js';
import { countWhile } from '../../ordering.js';
import type { ReadTransaction } from '../layout.js';
import { Page, type StoredRecord } from './page.js';

/** So few keys are all asked for at once, even if they turn out to share a page. */
const FEW_KEYS = 32;
const SWEPT_RECORDS = 500;

/** Its requests come without a promise each. One that fails aborts the transaction. */
export const plainStore = (transaction: ReadTransaction, name: string): IDBObjectStore =>
  unwrap(transaction as IDBPTransaction).objectStore(name);

/** One table's pages, as far as one transaction has read them. */
export class PageReader {
  /** In key order. `from` is the lowest key that is known to lead to the page. */
  readonly #known: { page: Page; from: Key }[] = [];
  readonly #store: IDBObjectStore;
  readonly #keyNames: string[];

  constructor(transaction: ReadTransaction, { table, key }: Schema) {
    this.#store = plainStore(transaction, table);
    this.#keyNames = key.map(({ name }) => name);
  }

  /** The page that holds the key or would take it, if that has been loaded. */
  pageFor(key: Key): Page | undefined {
    const known = this.#known[this.#placeOf(key)];
    return known && compareKeys(known.from, key) <= 0 ? known.page : undefined;
  }

  /** Of a key that has been loaded. */
  rowFor(key: Key): Row | null {
    return copy(this.pageFor(key)?.find(key) ?? null);
  }

  /** Many keys mostly share pages, so a sample of them goes first, and then ever more of those that are left. */
  async load(keys: readonly Key[]): Promise<void> {
    let missing = keys.filter((key) => !this.pageFor(key)).sort(compareKeys);
    for (const stride of [16, 4, 1]) {
      if (missing.length === 0) return;
      const asked = missing.length > FEW_KEYS ? missing.filter((_, index) => index % stride === 0) : missing;
      const requests = asked.map((key) => this.#store.get(IDBKeyRange.lowerBound(key)));
      // Requests are answered in order, and a result costs little until it is looked at.
      await wrap(requests.at(-1)!);
      for (const [index, key] of asked.entries())
        if (!this.pageFor(key)) this.#add(key, requests[index]!.result as StoredRecord | undefined);
      missing = missing.filter((key) => !this.pageFor(key));
    }
  }

  #placeOf(key: Key): number {
    return countWhile(this.#known.length, (index) => this.#known[index]!.page.endsBefore(key));
  }

  #add(key: Key, record: StoredRecord | undefined): void {
    const page = new Page(this.#keyNames, record);
    const place = this.#placeOf(key);
    const next = this.#known[place];
    const first = page.size > 0 ? page.keyAt(0) : key;
    if (next && !page.endsBefore(next.from)) next.from = key;
    else this.#known.splice(place, 0, { page, from: compareKeys(first, key) < 0 ? first : key });
  }
}

export async function readRows(
  transaction: ReadTransaction,
  schema: Schema,
  keys: readonly Key[],
): Promise<(Row | null)[]> {
  const pages = new PageReader(transaction, schema);
  await pages.load(keys);
  return keys.map((key) => pages.rowFor(key));
}

/** A whole table in key order, some pages at a time. */
export async function* sweep(
  transaction: ReadTransaction,
  table: string,
  keyNames: readonly string[],
): AsyncGenerator<Row[]> {
  for (let range: IDBKeyRange | null = null; ;) {
    const records: StoredRecord[] = await transaction.objectStore(table).getAll(range, SWEPT_RECORDS);
    const pages = records.map((record) => new Page(keyNames, record));
    yield pages.flatMap(({ rows }) => rows);
    const last = pages[SWEPT_RECORDS - 1];
    if (!last || last.isLast) return;
    range = IDBKeyRange.lowerBound(last.keys.at(-1), true);
  }
}

export async function readAll(...table: Parameters<typeof sweep>): Promise<Row[]> {
  const batches: Row[][] = [];
  for await (const rows of sweep(...table)) batches.push(rows);
  return batches.flat();
}
