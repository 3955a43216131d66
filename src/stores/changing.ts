// What goes with every change to a local store's rows: its followers, the journal, and the word to subscribers.
import { appendToJournal } from './journal.js';
import type { LocalStore } from './local-store.js';
import { type RowChange, type Tables, followers } from './tables.js';

type Work<T> = (tables: Tables) => Promise<T>;

/** The same tables, with a listener that hears of each row just before it is written. */
function watchTables(tables: Tables, listener: (...change: RowChange) => void): Tables {
  return {
    get: tables.get.bind(tables),
    find: tables.find.bind(tables),
    getEntry: tables.getEntry.bind(tables),
    listEntries: tables.listEntries.bind(tables),
    setEntry: tables.setEntry.bind(tables),
    pause: tables.pause.bind(tables),
    put(schema, key, row, before) {
      listener(schema, key, row, before);
      tables.put(schema, key, row);
    },
    delete(schema, key, before) {
      listener(schema, key, null, before);
      tables.delete(schema, key);
    },
  };
}

export async function runFollowers(
  { catalog }: LocalStore,
  tables: Tables,
  changed: readonly RowChange[],
): Promise<void> {
  for (const change of changed)
    for (const follow of followers.get(change[0])?.values() ?? []) await follow(tables, change, catalog);
}

export function announceChanges(store: LocalStore, changed: readonly RowChange[]): void {
  if (changed.length > 0) store.announce({ tables: [...new Set(changed.map(([{ table }]) => table))] });
}

export async function commitChange<T>(
  store: LocalStore,
  transact: (work: Work<T>) => Promise<T>,
  work: Work<T>,
): Promise<T> {
  const changed: RowChange[] = [];
  const result = await transact(async (tables) => {
    const outcome = await work(watchTables(tables, (...change) => changed.push(change)));
    await runFollowers(store, tables, changed);
    if (changed.length > 0) await appendToJournal(tables, changed);
    return outcome;
  });
  announceChanges(store, changed);
  return result;
}
