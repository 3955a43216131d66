import type { IDBPDatabase, IDBPTransaction } from 'idb';
import { PairError } from '../../support/errors.js';
import { isEqual, own } from '../../support/objects.js';
import type { migrate } from '../migrate.js';
import type { Snapshot } from '../snapshot.js';
import {
  type Declarations,
  FORMAT_VERSION,
  LAYOUT_KEY,
  type Layout,
  META,
  layoutOf,
  readTable,
  replaceTable,
  sequenceKey,
} from './layout.js';
import { INDEX_LIMITS, allEntries } from './list-index/format.js';
import { buildIndex } from './list-index/maintenance.js';

type UpgradeTransaction = IDBPTransaction<unknown, string[], 'versionchange'>;

export interface UpgradePlan extends Declarations {
  /** Given where there is data to migrate. A first visit does without it, and so does not load it. */
  migrate?: typeof migrate;
  /** The keys of tables that no model declares, but that a backup is about to fill. */
  extraTables?: Map<string, string[]>;
}

/** The stored tables whose rows must be rewritten. */
function tablesToRewrite(layout: Layout, { catalog, migrations }: Declarations): string[] {
  const pending = migrations.filter(({ name }) => !layout.migrations.includes(name));
  return Object.entries(layout.tables)
    .filter(([name, stored]) => {
      if (pending.some(({ table, renamedFrom }) => table === name || renamedFrom === name)) return true;
      const schema = catalog.find(name);
      if (!schema) return false;
      const { key, fields } = layoutOf(schema);
      return !isEqual(key, stored.key) || fields.some((field) => !stored.fields.includes(field));
    })
    .map(([name]) => name);
}

async function migrateTables(
  database: IDBPDatabase,
  transaction: UpgradeTransaction,
  layout: Layout,
  plan: UpgradePlan,
): Promise<void> {
  const names = tablesToRewrite(layout, plan);
  const snapshot: Snapshot = { tables: new Map(), migrations: [...layout.migrations] };
  for (const name of names)
    snapshot.tables.set(name, await readTable(transaction, name, layout.tables[name]!));
  plan.migrate?.(snapshot, plan.catalog, plan.migrations);

  for (const renamed of names.filter((name) => !snapshot.tables.has(name))) {
    database.deleteObjectStore(renamed);
    await transaction.objectStore(META).delete(sequenceKey(renamed));
    await transaction.objectStore(META).delete(allEntries(renamed));
    delete layout.tables[renamed];
  }
  for (const [name, table] of snapshot.tables) {
    addTable(database, layout, name, table.key);
    layout.tables[name]!.key = table.key;
    await replaceTable(transaction, name, table);
  }
}

function addTable(database: IDBPDatabase, layout: Layout, name: string, key: string[]): void {
  if (own(layout.tables, name)) return;
  // Keys stand outside the rows, so that a migration can rename or change them.
  database.createObjectStore(name);
  layout.tables[name] = { key, fields: [], indexes: [] };
}

/** Makes the database fit the declarations. It removes no table and no field that they leave out. */
export async function upgrade(
  database: IDBPDatabase,
  transaction: UpgradeTransaction,
  plan: UpgradePlan,
): Promise<void> {
  if (database.objectStoreNames.length === 0) database.createObjectStore(META);
  const meta = transaction.objectStore(META);
  const layout = ((await meta.get(LAYOUT_KEY)) as Layout | undefined) ?? {
    format: FORMAT_VERSION,
    tables: {},
    migrations: [],
  };
  checkFormat(database.name, layout);

  await migrateTables(database, transaction, layout, plan);
  for (const [name, key] of plan.extraTables ?? []) addTable(database, layout, name, key);

  for (const schema of plan.catalog.schemas) {
    const wanted = layoutOf(schema);
    const isNew = !own(layout.tables, schema.table);
    addTable(database, layout, schema.table, wanted.key);
    if (isNew) await buildIndex(transaction, schema, INDEX_LIMITS);
    layout.tables[schema.table] = wanted;

    // Uniqueness is checked on each write, not by the index: old duplicates must not block an upgrade.
    const store = transaction.objectStore(schema.table);
    const existing = Array.from(store.indexNames);
    for (const name of existing) if (!wanted.indexes.includes(name)) store.deleteIndex(name);
    for (const name of wanted.indexes) if (!existing.includes(name)) store.createIndex(name, name);
  }

  layout.migrations = [...new Set([...layout.migrations, ...plan.migrations.map(({ name }) => name)])];
  await meta.put(layout, LAYOUT_KEY);
}

export function checkFormat(name: string, layout: Layout | undefined): asserts layout is Layout {
  if (layout?.format === FORMAT_VERSION) return;
  const writer = layout ? `a newer version of pair-spa (format ${layout.format})` : 'another program';
  throw new PairError(
    'UNKNOWN_FORMAT',
    `The database "${name}" was written by ${writer}, and was left untouched.`,
  );
}
