import type { Row } from '../schema/declarations.js';
import { PairError } from '../support/errors.js';
import { Translator } from '../support/translator.js';

/** A change to stored data that a declaration cannot imply. Its steps run in the order listed here. */
export interface Migration {
  /** Recorded with the data, so that the migration runs once. Never change it. */
  name: string;
  /** The table, by the name it has after this migration. */
  table: string;
  /** The table's former name. */
  renamedFrom?: string;
  /** New property names by their former ones. */
  rename?: Readonly<Record<string, string>>;
  /** The places to round to, by property: for a float that becomes a decimal. */
  round?: Readonly<Record<string, number>>;
  /** Changes a row in place, or returns the new one. It cannot be async. */
  convert?(row: Row): Row | void;
}

export function checkMigrations(migrations: readonly Migration[]): readonly Migration[] {
  for (const [index, { name, table }] of migrations.entries()) {
    if (name && table && migrations.findIndex((other) => other.name === name) === index) continue;
    throw new PairError(
      'INVALID_ARGUMENT',
      `Migration ${index + 1} needs a table, and a name that no other has.`,
    );
  }
  return migrations;
}

/** Refuses data that a later version of the application has migrated, which this one would misread and spoil. */
export function checkNotNewer(applied: readonly string[], known: readonly string[]): void {
  const latest = applied.at(-1);
  if (latest === undefined || known.includes(latest)) return;
  throw new PairError('STORE_OUTDATED', Translator.do('DATA_IS_NEWER', latest));
}

/**
 * The name that a table has once the migrations have run.
 * @internal
 */
export const tableAfter = (table: string, migrations: readonly Migration[]): string =>
  migrations.reduce((name, migration) => (migration.renamedFrom === name ? migration.table : name), table);
