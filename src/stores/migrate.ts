// Brings tables in memory up to the current declarations. Upgrades and restores both go through here.
import type { Catalog } from '../schema/catalog.js';
import type { Row } from '../schema/declarations.js';
import { identify } from '../schema/keys.js';
import type { Schema } from '../schema/schema.js';
import { roundTo } from '../support/decimals.js';
import { PairError, describeValue, messageOf } from '../support/errors.js';
import { isPlainObject, own } from '../support/objects.js';
import type { Migration } from './migration.js';
import { type Snapshot, type TableSnapshot, keyIn } from './snapshot.js';

function renameTable({ tables }: Snapshot, from: string, to: string): void {
  const table = tables.get(from);
  if (!table) return;
  if (tables.get(to)?.rows.length) throw new Error(`the table ${to} already holds records`);
  tables.set(to, table).delete(from);
}

function renameProperties(row: Row, names: Readonly<Record<string, string>>): Row {
  const renamed = Object.fromEntries(Object.entries(row).filter(([name]) => !Object.hasOwn(names, name)));
  for (const [from, to] of Object.entries(names)) {
    if (row[from] != null && renamed[to] != null)
      throw new Error(`renaming ${from} would overwrite the values of ${to}`);
    if (Object.hasOwn(row, from)) renamed[to] ??= row[from];
  }
  return renamed;
}

function convertRow(row: Row, migration: Migration): Row {
  for (const [name, places] of Object.entries(migration.round ?? {}))
    if (typeof row[name] === 'number') row[name] = roundTo(row[name], places);
  const converted: unknown = migration.convert?.(row) ?? row;
  if (isPlainObject(converted)) return converted;
  throw new Error('convert() must return a row or nothing, and cannot be async');
}

function runMigration(snapshot: Snapshot, migration: Migration): void {
  const { renamedFrom, rename = {} } = migration;
  if (renamedFrom) renameTable(snapshot, renamedFrom, migration.table);

  const table = snapshot.tables.get(migration.table);
  if (!table) return;
  table.key = table.key.map((name) => own(rename, name) ?? name);
  table.rows = table.rows.map((row) => convertRow(renameProperties(row, rename), migration));
}

/** Gives new fields their defaults and rows their declared key, which must tell them apart. */
function conform(table: TableSnapshot, schema: Schema): void {
  const autoKey = schema.autoKey?.name;
  for (const row of table.rows) {
    if (autoKey && typeof row[autoKey] === 'number') table.sequence = Math.max(table.sequence, row[autoKey]);
  }
  const isNewAutoKey = autoKey !== undefined && !table.key.includes(autoKey);
  for (const row of table.rows) {
    if (isNewAutoKey) row[autoKey] ??= ++table.sequence;
    for (const property of schema.properties) {
      if (row[property.name] === undefined) row[property.name] = property.defaultValue();
    }
  }
  table.key = schema.key.map(({ name }) => name);
}

function checkKeys(name: string, table: TableSnapshot): void {
  const seen = new Set<string>();
  for (const row of table.rows) {
    const key = keyIn(table, row);
    if (![key].flat().every((part) => typeof part === 'string' || Number.isFinite(part))) {
      throw new PairError(
        'MIGRATION_FAILED',
        `A record of ${name} has no value for its key (${table.key.join(', ')}).`,
      );
    }
    if (seen.has(identify(key))) {
      throw new PairError('MIGRATION_FAILED', `Two records of ${name} have the key ${describeValue(key)}.`);
    }
    seen.add(identify(key));
  }
}

/** Changes the snapshot in place. If this throws, discard it. */
export function migrate(snapshot: Snapshot, catalog: Catalog, migrations: readonly Migration[]): void {
  for (const migration of migrations.filter(({ name }) => !snapshot.migrations.includes(name))) {
    try {
      runMigration(snapshot, migration);
    } catch (cause) {
      const message = `The migration "${migration.name}" failed, and no data was changed: ${messageOf(cause)}`;
      throw new PairError('MIGRATION_FAILED', message, { cause });
    }
    snapshot.migrations.push(migration.name);
  }

  for (const [name, table] of snapshot.tables) {
    const schema = catalog.find(name);
    if (schema) conform(table, schema);
    checkKeys(name, table);
  }
}

/** One row of a table, named as it was before the migrations. */
export function migrateRow(table: string, row: Row, migrations: readonly Migration[]): Row {
  const snapshot: Snapshot = {
    tables: new Map([[table, { key: [], sequence: 0, rows: [row] }]]),
    migrations: [],
  };
  for (const migration of migrations) runMigration(snapshot, migration);
  return [...snapshot.tables.values()][0]!.rows[0]!;
}
