// Brings the local copy up to date: through the change feed where there is one, and otherwise by reading it all.
import { filterRows } from '../../query/evaluate.js';
import type { Condition } from '../../query/query-data.js';
import { selectKeys } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { identify } from '../../schema/keys.js';
import type { Schema } from '../../schema/schema.js';
import { checkSent } from '../../stores/rest/paging.js';
import { isRefusal } from '../../stores/rest/replies.js';
import { OfflineError, RequestError, UnauthorizedError } from '../../stores/rest/request-errors.js';
import { serverText } from '../../stores/rest/strings.js';
import { PairError, messageOf } from '../../support/errors.js';
import { groupBy, own, pick } from '../../support/objects.js';
import { chunksOf } from '../../support/waiting.js';
import { isProvisional } from '../../support/provisional-keys.js';
import { changesOf } from '../outbox/entry.js';
import type { PulledRow, Replica } from '../copy/replica.js';
import { type Server, isAboutVersions } from '../connection/server.js';
import { type SyncState, forgetPulls } from '../copy/state.js';
import { startTrail } from './trail.js';

const LARGEST_BATCH = 5000;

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

class Pull {
  readonly #job: PullJob;
  /** The tables that have given no trouble so far, and those of them that the feed keeps whole. */
  readonly #usable: Set<Schema>;
  readonly #whole = new Set<Schema>();
  readonly #forbidden: Schema[] = [];
  #trouble: string | undefined;

  constructor(job: PullJob) {
    this.#job = job;
    this.#usable = new Set(job.replica.local.catalog.schemas);
  }

  async run(): Promise<string | undefined> {
    const { replica, server } = this.#job;
    for (const schema of this.#usable) {
      const disagreement = server.disagreementOn(schema);
      if (disagreement) this.#leaveOut(schema, disagreement);
    }

    const hasFeed = server.features?.changes;
    if (!hasFeed || !(await this.#catchUp())) {
      this.#whole.clear();
      await replica.update((_, state) => forgetPulls(state));
      // The cursor is taken first, so that the feed then brings whatever changes during the reading.
      if (hasFeed) await this.#follow();
    }

    const unread = [...this.#usable].filter((schema) => !this.#whole.has(schema));
    for (const schema of unread) await this.#apart(schema, () => this.#readTable(schema));
    if (hasFeed && unread.some((schema) => this.#whole.has(schema)) && !(await this.#follow()))
      throw new PairError('CURSOR_EXPIRED', 'The server’s data was replaced while it was being read.');

    await this.#readUnsure();
    await this.#dropForbidden();
    await replica.update((_, state, tables) => startTrail(tables, state));
    return this.#trouble;
  }

  #scopeOf(schema: Schema): string {
    const { replica, server } = this.#job;
    const shown = own(server.features?.resources, server.endpointOf(schema).path)?.fields;
    const names = schema.properties.map(({ name }) => name);
    const migrations = [replica.state.migrations, server.features?.migrations];
    return JSON.stringify([
      names,
      names.filter((name) => shown?.includes(name)),
      this.#job.whereOf(schema),
      migrations,
    ]);
  }

  #leaveOut(schema: Schema, trouble?: unknown): void {
    this.#usable.delete(schema);
    this.#whole.delete(schema);
    if (trouble) this.#trouble ??= messageOf(trouble);
    else this.#forbidden.push(schema);
  }

  /** What goes wrong with one table, while the server answers otherwise, stops no other. */
  async #apart(schema: Schema, work: () => Promise<void>): Promise<void> {
    const { server } = this.#job;
    try {
      await work();
    } catch (error) {
      const isForbidden = server.isForbidding(error);
      const isGeneral =
        error instanceof RequestError
          ? error instanceof OfflineError || error instanceof UnauthorizedError || error.status === 429
          : !isRefusal(error);
      if (isAboutVersions(error) || (isGeneral && !isForbidden)) throw error;
      await (error instanceof RequestError ? server.reach() : server.corroborate());
      this.#leaveOut(schema, isForbidden ? undefined : error);
    }
  }

  /** To the local copy, a row that is not to be kept is one that is gone. */
  #kept(schema: Schema, key: Key, row: Row | null): PulledRow {
    const huge = row && [...schema.key, ...schema.references].find(({ name }) => isProvisional(row[name]));
    if (huge) throw new PairError('NOT_SUPPORTED', serverText('NUMBER_TOO_LONG', [schema.table, huge.name]));
    const where = this.#job.whereOf(schema);
    if (!row || where.length === 0) return { schema, key, row };
    checkSent(schema, [row], { where });
    return { schema, key, row: filterRows(schema, [row], where)[0] ?? null };
  }

  #store(rows: readonly PulledRow[], alongside?: (state: SyncState) => void): Promise<void> {
    const { replica, server } = this.#job;
    const { mark } = server;
    return replica.receive(rows, (state) => {
      state.mark = mark;
      alongside?.(state);
      // The rows may lack a field.
      if (server.hasShifted) state.scopes = {};
    });
  }

  /** False if every table must be read again. */
  async #catchUp(): Promise<boolean> {
    const { cursor, scopes } = this.#job.replica.state;
    for (const schema of this.#usable)
      if (own(scopes, schema.table) === this.#scopeOf(schema)) this.#whole.add(schema);
    if (!cursor) return false;
    // The first revision refuses the whole feed for one resource, and does not say which.
    return this.#follow().catch((error: unknown) =>
      isRefusal(error) && !isAboutVersions(error) ? false : Promise.reject(error as Error),
    );
  }

  /** False if the server no longer knows the cursor. */
  async #follow(): Promise<boolean> {
    const { replica, server } = this.#job;
    for (let more = true; more;) {
      const asked = [...(server.features?.revision ? this.#usable : this.#whole)];
      const answer = await server.changes(asked, replica.state.cursor);
      if (!answer) return false;
      const { changes, cursor, forbidden = [] } = answer.page;
      const byResource = groupBy(changes, ({ resource }) => resource);
      const rows: PulledRow[][] = [];

      for (const schema of asked) {
        const endpoint = server.endpointOf(schema);
        if (forbidden.includes(endpoint.path)) this.#leaveOut(schema);
        // Reading it whole then says what is wrong.
        if (answer.page.missing?.includes(endpoint.path)) this.#whole.delete(schema);
        try {
          const listed = (this.#whole.has(schema) && byResource.get(endpoint.path)) || [];
          rows.push(
            listed.map(({ key, data, isTakenAway }) => ({
              ...this.#kept(schema, key, data && endpoint.toRow(data, answer.reply)),
              isDeleted: !data && !isTakenAway,
            })),
          );
        } catch (error) {
          this.#leaveOut(schema, error);
        }
      }
      const tables = [...this.#whole].map(({ table }) => table);
      await this.#store(rows.flat(), (state) =>
        Object.assign(state, { cursor, scopes: pick(state.scopes, tables) }),
      );
      ({ more } = answer.page);
    }
    return true;
  }

  async #heldKeys(schema: Schema): Promise<Key[]> {
    const { local, outbox } = this.#job.replica;
    const held = await selectKeys(local, schema, {});
    const unsent = [...outbox.ledger.entries.values()]
      .flatMap(changesOf)
      .filter(({ table }) => table === schema.table);
    return [...held, ...unsent.map(({ key }) => key)].filter((key) => ![key].flat().some(isProvisional));
  }

  async #readTable(schema: Schema): Promise<void> {
    const job = this.#job;
    const unseen = new Map((await this.#heldKeys(schema)).map((key) => [identify(key), key]));
    let done = 0;
    let storing = this.#store(
      [],
      (state) => (state.unsure = state.unsure.filter(({ table }) => table !== schema.table)),
    );
    storing.catch(() => undefined);
    let waiting: PulledRow[] = [];
    for await (const { rows, total } of job.server.scan(schema, job.whereOf(schema))) {
      waiting = waiting.concat(rows.map((row) => this.#kept(schema, schema.keyOf(row), row)));
      // The first rows show soon. Later ones go in larger transactions, which cost less for each row.
      if (waiting.length >= Math.min(done / 2, LARGEST_BATCH)) {
        // One batch is stored while the next is on its way.
        await storing;
        storing = this.#store(waiting.splice(0));
        storing.catch(() => undefined);
      }
      if (unseen.size > 0) for (const row of rows) unseen.delete(identify(schema.keyOf(row)));
      job.onProgress({ table: schema.table, done: (done += rows.length), total });
    }
    await storing;
    if (waiting.length > 0) await this.#store(waiting);

    // A row may only have slipped between two pages, so the server is asked about each before it goes.
    for (const chunk of chunksOf([...unseen.values()], 500)) await this.#readKeys(schema, chunk);
    await this.#store(
      [],
      (state) => (state.scopes = { ...state.scopes, [schema.table]: this.#scopeOf(schema) }),
    );
    this.#whole.add(schema);
  }

  async #readKeys(schema: Schema, keys: readonly Key[]): Promise<void> {
    const rows = await this.#job.server.get(schema, keys);
    await this.#store(keys.map((key, index) => this.#kept(schema, key, rows[index]!)));
  }

  async #readUnsure(): Promise<void> {
    const { replica } = this.#job;
    for (const [table, names] of groupBy(replica.state.unsure, (name) => name.table)) {
      const schema = replica.local.catalog.find(table);
      const keys = names.map(({ key }) => key);
      if (schema && this.#usable.has(schema)) await this.#apart(schema, () => this.#readKeys(schema, keys));
    }
  }

  async #dropForbidden(): Promise<void> {
    const { replica } = this.#job;
    for (const schema of this.#forbidden) {
      for (const keys of chunksOf(await this.#heldKeys(schema), 2000))
        await this.#store(keys.map((key) => ({ schema, key, row: null })));
    }
    await replica.update((_, state) => void (state.forbidden = this.#forbidden.map(({ table }) => table)));
  }
}

/** It gives the reason why a table that the user may have was left out, if one was. */
export const pull = (job: PullJob): Promise<string | undefined> => new Pull(job).run();
