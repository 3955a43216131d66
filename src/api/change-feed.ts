// The rows that changed since a cursor, each as it is now.
import { hydrate } from '../orm/loading.js';
import { identify } from '../schema/keys.js';
import { type ChangedRow, JOURNAL, KEPT_PAGES, ROWS_PER_PAGE } from '../stores/journal.js';
import type { LocalStore } from '../stores/local-store.js';
import type { ChangePage } from '../stores/rest/protocol.js';
import type { Tables } from '../stores/tables.js';
import { headOf, markAt, positionOf } from './history.js';
import { refuse } from './refusals.js';
import type { Resource } from './resource.js';

async function readJournal(
  tables: Tables,
  since: string | null,
): Promise<Omit<ChangePage, 'changes'> & { rows: ChangedRow[] }> {
  const head = await headOf(tables);
  let position = since === null ? head.last : ((await positionOf(tables, head, since)) ?? -1);
  if (position < Math.max(head.floor ?? 0, head.last - KEPT_PAGES)) refuse('CURSOR_EXPIRED');

  const rows: ChangedRow[] = [];
  while (position < head.last && rows.length < ROWS_PER_PAGE)
    rows.push(...(await tables.getEntry<ChangedRow[]>(JOURNAL, ++position))!);
  return { rows, cursor: await markAt(tables, head, position), more: position < head.last };
}

/** Without a cursor there are no changes, only the cursor to start from. */
export async function readChanges(
  store: LocalStore,
  resources: readonly Resource[],
  since: string | null,
): Promise<ChangePage> {
  const { rows, ...position } = await store.change((tables) => readJournal(tables, since));
  const changes: ChangePage['changes'] = [];

  for (const resource of resources) {
    const { schema, slug, model } = resource;
    const own = rows.filter(([table]) => table === schema.table);
    const keys = [...new Map(own.map(([, key]) => [identify(key), key])).values()];
    for (const [index, row] of (await store.get(schema, keys)).entries()) {
      const data = row && (await resource.present((await hydrate(model, [row]))[0]!));
      changes.push({ resource: slug, key: keys[index]!, data });
    }
  }
  return { changes, ...position };
}
