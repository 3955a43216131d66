// All that syncing asks of a server, through a RestStore and in the name of one user.
import type { Condition } from '../query/query-data.js';
import type { Write } from '../query/store.js';
import type { Key, Row } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';
import type { Page } from '../stores/rest/endpoint.js';
import { accept } from '../stores/rest/http.js';
import { CHANGES_PATH, type ChangePage, type Features } from '../stores/rest/protocol.js';
import { UnauthorizedError, badReply } from '../stores/rest/request-errors.js';
import type { RestStore } from '../stores/rest/rest-store.js';
import { Translator } from '../support/translator.js';
import type { PulledRow } from './replica.js';

/** Syncing does its own retrying, with pauses that outlive the page. */
const ONCE = { isSingleAttempt: true };

export class Server {
  readonly #remote: RestStore;
  readonly #owner: string | number | undefined;

  constructor(remote: RestStore, owner: string | number | undefined) {
    this.#remote = remote;
    this.#owner = owner;
  }

  features(): Promise<Features | null> {
    return this.#asOwner(() => this.#remote.features());
  }

  get(schema: Schema, keys: readonly Key[]): Promise<(Row | null)[]> {
    return this.#asOwner(async () => (await this.#remote.readerOf(schema)).get(keys, ONCE));
  }

  find(schema: Schema, where: Condition[]): Promise<Row[]> {
    return this.#asOwner(
      async () => (await (await this.#remote.readerOf(schema)).select({ where }, ONCE)).rows,
    );
  }

  send(writes: readonly Write[], idempotencyKey: string): Promise<(Row | null)[]> {
    return this.#asOwner(() =>
      this.#remote.sender.send(writes, idempotencyKey, { ...ONCE, headers: { Prefer: 'handling=strict' } }),
    );
  }

  async *scan(schema: Schema, where: Condition[]): AsyncGenerator<Page> {
    const reader = await this.#asOwner(() => this.#remote.readerOf(schema));
    // A long scan waits out a rate limit, since starting again would only meet it again.
    for await (const page of reader.scan(where, {})) yield await this.#asOwner(async () => page);
  }

  /** A request that changes nothing. If it fails, a write is not even tried, and so is not left in doubt. */
  async reach(schema: Schema): Promise<void> {
    const endpoint = this.#remote.endpointOf(schema);
    await this.#asOwner(() =>
      endpoint.send({ ...ONCE, path: endpoint.path, params: endpoint.dialect.page(1, 1) }),
    );
  }

  /** Null if the server no longer knows the cursor. Without one, there are no rows, only the cursor to start from. */
  async changes(
    schemas: readonly Schema[],
    since: string | null,
  ): Promise<{ rows: PulledRow[]; cursor: string; more: boolean } | null> {
    const endpoints = new Map(
      schemas.map((schema) => this.#remote.endpointOf(schema)).map((endpoint) => [endpoint.path, endpoint]),
    );
    const params = Object.entries({
      resources: [...endpoints.keys()].join(),
      ...(since !== null && { since }),
    });
    const reply = await this.#asOwner(() =>
      this.#remote.session.exchange({ ...ONCE, path: CHANGES_PATH, params }),
    );
    if (reply.status === 410) return null;

    const { changes, cursor, more } = Object(accept(reply).body) as ChangePage;
    if (!Array.isArray(changes) || typeof cursor !== 'string')
      throw badReply(reply, 'no changes with a cursor');
    const rows = changes.map(({ resource, key, data }) => {
      const endpoint = endpoints.get(resource)!;
      return { schema: endpoint.schema, key, row: data && endpoint.toRow(data, reply) };
    });
    return { rows, cursor, more };
  }

  /** Nothing is sent with another user's credentials, and nothing that was read with them is kept. */
  async #asOwner<T>(request: () => Promise<T>): Promise<T> {
    const check = (): void => {
      if (this.#remote.session.owner?.id === this.#owner) return;
      throw new UnauthorizedError('UNAUTHORIZED', Translator.do('SIGN_IN_NEEDED'), { url: '' });
    };
    check();
    await this.#remote.features();
    check();
    const result = await request();
    check();
    return result;
  }
}
