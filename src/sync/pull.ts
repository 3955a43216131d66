// Brings the local copy up to date: through the change feed where there is one, and otherwise by reading it all.
import { filterRows } from '../query/evaluate.js';
import { selectKeys } from '../query/store.js';
import type { Condition } from '../query/query-data.js';
import type { Row } from '../schema/declarations.js';
import { identify } from '../schema/keys.js';
import type { Schema } from '../schema/schema.js';
import { checkSent } from '../stores/rest/paging.js';
import { PairError } from '../support/errors.js';
import { chunksOf } from '../support/objects.js';
import { isProvisional } from '../support/provisional-keys.js';
import type { PulledRow, Replica } from './replica.js';
import type { Server } from './server.js';

export interface PullProgress {
  table: string;
  /** Of that table's rows. */
  done: number;
  total: number;
}

export interface PullJob {
  replica: Replica;
  server: Server;
  /** The conditions that a row must meet in order to be kept. */
  whereOf(schema: Schema): Condition[];
  onProgress(progress: PullProgress): void;
}

/** To the local copy, a row that is not to be kept is one that is gone. */
function kept(job: PullJob, pulled: PulledRow): PulledRow {
  const { schema, row } = pulled;
  const where = job.whereOf(schema);
  if (!row || where.length === 0) return pulled;
  checkSent(schema, [row], { where });
  return filterRows(schema, [row], where).length > 0 ? pulled : { ...pulled, row: null };
}

async function refreshTable(job: PullJob, schema: Schema): Promise<void> {
  const { replica, server } = job;
  const toPulled = (row: Row): PulledRow => kept(job, { schema, key: schema.keyOf(row), row });
  const held = await selectKeys(replica.local, schema, {});
  const unsent = [...replica.outbox.ledger.entries.values()]
    .flatMap(({ change, effects }) => [change, ...effects])
    .filter(({ table }) => table === schema.table);
  const keys = [...held, ...unsent.map(({ key }) => key)];
  const unseen = new Map(
    keys.filter((key) => ![key].flat().some(isProvisional)).map((key) => [identify(key), key]),
  );

  let done = 0;
  let storing: Promise<void> = Promise.resolve();
  for await (const { rows, total } of server.scan(schema, job.whereOf(schema))) {
    // One page is stored while the next is on its way.
    await storing;
    storing = replica.receive(rows.map(toPulled));
    storing.catch(() => undefined);
    for (const row of rows) unseen.delete(identify(schema.keyOf(row)));
    job.onProgress({ table: schema.table, done: (done += rows.length), total });
  }
  await storing;

  // A row may only have slipped between two pages, so the server is asked about each before it goes.
  for (const chunk of chunksOf([...unseen.values()], 500)) {
    const rows = await server.get(schema, chunk);
    await replica.receive(chunk.map((key, index) => kept(job, { schema, key, row: rows[index]! })));
  }
}

/** False if the server no longer knows the cursor. */
async function followFeed(job: PullJob, scope: string, since: string): Promise<boolean> {
  const { replica, server } = job;
  for (let cursor = since, more = true; more;) {
    const page = await server.changes(replica.local.catalog.schemas, cursor);
    if (!page) return false;
    ({ cursor, more } = page);
    await replica.receive(
      page.rows.map((pulled) => kept(job, pulled)),
      (state) => (state.pulled = { scope, cursor }),
    );
  }
  return true;
}

export async function pull(job: PullJob): Promise<void> {
  const { replica, server } = job;
  const { schemas } = replica.local.catalog;
  const { pulled } = replica.state;
  const scope = JSON.stringify(
    schemas.map((schema) => [schema.table, schema.properties.map(({ name }) => name), job.whereOf(schema)]),
  );
  const hasFeed = (await server.features())?.changes;
  if (hasFeed && pulled?.cursor && pulled.scope === scope && (await followFeed(job, scope, pulled.cursor)))
    return;

  // The cursor is taken first, so that the feed then brings whatever changes during the reading.
  const cursor = hasFeed ? (await server.changes(schemas, null))!.cursor : null;
  for (const schema of schemas) await refreshTable(job, schema);
  await replica.update((_, state) => void (state.pulled = { scope, cursor }));
  if (cursor !== null && !(await followFeed(job, scope, cursor)))
    throw new PairError('CURSOR_EXPIRED', 'The server’s data was replaced while it was being read.');
}
