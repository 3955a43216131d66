import type { Key, Row } from '../schema/declarations.js';
import { rowId } from '../schema/keys.js';
import { type Change, idOf, mapChanges } from './entry.js';
import type { Ledger } from './ledger.js';

/** Gives a row another key in the outbox: in the row itself, in the references to it, and in the keys that those are part of. */
export function replaceKey(ledger: Ledger, table: string, from: Key, to: Key): void {
  const { catalog } = ledger;
  const id = rowId(table, from);
  const schema = catalog.find(table)!;
  const children = catalog.childrenOf(schema);
  const followers = new Map<string, [table: string, from: Key, to: Key]>();

  const rewrite = (change: Change): Change => {
    const isItself = idOf(change) === id;
    const names = children
      .filter((child) => child.schema.table === change.table)
      .map(({ reference }) => reference.name);
    if (!isItself && !names.some((name) => change.before?.[name] === from || change.after?.[name] === from))
      return change;

    const ownKey = isItself ? schema.key.map(({ name }, index) => [name, [to].flat()[index]]) : [];
    const patch = (row: Row | null): Row | null =>
      row && {
        ...row,
        ...Object.fromEntries([
          ...names.filter((name) => row[name] === from).map((name) => [name, to]),
          ...ownKey,
        ]),
      };
    const [before, after] = [patch(change.before), patch(change.after)];
    const key = (after ?? before) ? catalog.find(change.table)!.keyOf((after ?? before)!) : to;
    if (!isItself && !Array.isArray(key) && key !== change.key)
      followers.set(idOf(change), [change.table, change.key, key]);
    return { table: change.table, key, before, after };
  };

  for (const entry of new Set([...ledger.on(id), ...ledger.reading(id), ...ledger.referringTo(id)]))
    ledger.put(mapChanges(entry, rewrite));
  for (const follower of followers.values()) replaceKey(ledger, ...follower);
}
