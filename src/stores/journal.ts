// Which rows changed, in order. A store keeps this only once a change feed has asked for it.
import type { Key } from '../schema/declarations.js';
import type { Tables } from './tables.js';

export const JOURNAL = 'journal';
export const HEAD = 'head';
export const ROWS_PER_PAGE = 500;
export const KEPT_PAGES = 50_000;

export type ChangedRow = [table: string, key: Key];

export interface JournalHead {
  /** New each time the journal starts, so that a cursor into an earlier one is recognised. */
  epoch: string;
  /** The number of the latest page. */
  last: number;
}

export async function appendToJournal(tables: Tables, rows: readonly ChangedRow[]): Promise<void> {
  const head = await tables.getEntry<JournalHead>(JOURNAL, HEAD);
  if (!head) return;

  let { last } = head;
  for (let start = 0; start < rows.length; start += ROWS_PER_PAGE) {
    tables.setEntry(JOURNAL, ++last, rows.slice(start, start + ROWS_PER_PAGE));
    tables.setEntry(JOURNAL, last - KEPT_PAGES, undefined);
  }
  tables.setEntry(JOURNAL, HEAD, { ...head, last });
}
