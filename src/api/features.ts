import type { LocalStore } from '../stores/local-store.js';
import { type Migration, tableAfter } from '../stores/migration.js';
import { type Features, MAX_OPERATIONS, PROTOCOL, REVISION, digest } from '../stores/rest/protocol.js';
import type { Site } from './caller.js';

export const shapeOf = (resources: Site['resources']): string =>
  digest(resources.map(({ slug, schema }) => [slug, schema.properties.map(({ name }) => name)]));

/** `store` is the one that holds every resource, if there is one. */
export async function featuresOf(
  { resources, maxBodyBytes }: Site,
  store: LocalStore | undefined,
): Promise<Features> {
  const isWhole = store !== undefined;
  const entries = resources.map(async (resource) => [resource.slug, await resource.features()] as const);
  const slugsOf = ({ table, renamedFrom }: Migration, later: readonly Migration[]): string[] => [
    ...resources.filter(({ schema }) => schema.table === tableAfter(table, later)).map(({ slug }) => slug),
    // An older client asks for the table by its former name.
    ...(renamedFrom ? [renamedFrom] : []),
  ];
  return {
    protocol: PROTOCOL,
    revision: REVISION,
    shape: shapeOf(resources),
    etag: true,
    joins: true,
    idempotency: isWhole,
    batch: isWhole,
    changes: isWhole,
    push: store && { maxWrites: MAX_OPERATIONS, maxBytes: maxBodyBytes },
    migrations: store?.listedMigrations?.map((migration, index, all) => ({
      name: migration.name,
      resources: slugsOf(migration, all.slice(index + 1)),
    })),
    resources: Object.fromEntries(await Promise.all(entries)),
  };
}
