// Takes over all that a SQLite database holds, so that clients notice nothing.
import { partsOf } from '../../stores/files/stored-files.js';
import { FILE, type FileStorage, THUMBNAIL } from '../../stores/files/vault.js';
import type { StoredFile } from '../../schema/types/documents.js';
import { chunksOf } from '../../support/waiting.js';
import type { StoredEntry } from '../sql/values.js';
import type { Connection } from './connections.js';
import { OpenTables, type Site } from './open-tables.js';
import { CHANGES } from './own-objects.js';

/** What SQLite needs for itself, and PostgreSQL does in another way. */
const LEFT_BEHIND = ['layout', 'sequence', 'reply-order', 'deleted-order'];

export async function copyFiles(
  entries: readonly StoredEntry[],
  from: FileStorage,
  to: FileStorage,
): Promise<void> {
  for (const [area, , value] of from === to ? [] : entries) {
    if (area !== FILE) continue;
    const { file } = value as { file: StoredFile };
    for (let part = THUMBNAIL; part < partsOf(file); part++) {
      const bytes = await from.get(file.id, part);
      if (bytes) await to.put(file.id, part, bytes);
    }
  }
}

export async function copyEntries(
  connection: Connection,
  site: Site,
  entries: readonly StoredEntry[],
): Promise<void> {
  // The journal that comes along already lists these rows.
  await connection.run(`DELETE FROM ${CHANGES}`);
  for (const chunk of chunksOf(
    entries.filter(([area]) => !LEFT_BEHIND.includes(area)),
    10_000,
  )) {
    const open = new OpenTables(connection, site);
    for (const entry of chunk) open.setEntry(...entry);
    await open.commit();
  }
}
