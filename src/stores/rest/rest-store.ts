import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { Selection, Store, StoreChange, Write, WriteOptions } from '../../query/store.js';
import type { StoredModel } from '../../schema/catalog.js';
import type { Key, Row } from '../../schema/declarations.js';
import type { Schema } from '../../schema/schema.js';
import { Emitter } from '../../support/emitter.js';
import { PairError, wholeNumber } from '../../support/errors.js';
import { isPlainObject, mapValues, own } from '../../support/objects.js';
import { uuid } from '../../support/uuid.js';
import { DialectReader } from './dialect-reader.js';
import type { Dialect } from './dialect.js';
import { Endpoint, type RestResource } from './endpoint.js';
import { ExactReader } from './exact-reader.js';
import { Http, type HttpOptions, accept } from './http.js';
import type { Reader } from './paging.js';
import { pairDialect } from './pair-dialect.js';
import { FEATURES_PATH, type Features, PROTOCOL, STRICT } from './protocol.js';
import { badReply } from './request-errors.js';
import { type RemoteUser, Session } from './session.js';
import { UnsettledCreates } from './unsettled-creates.js';
import { type SendOptions, checkExpected, checkKept, writeBatch, writeOne } from './writers.js';

export interface RestStoreOptions extends HttpOptions {
  /** The default is Pair's. */
  dialect?: Dialect;
  /** Settings by table. */
  resources?: Readonly<Record<string, RestResource>>;
  /** How many rows may be fetched in order to finish a query that the server cannot. The default is 5,000. */
  rowLimit?: number;
  /** With the models, related records are made from the application's own classes from the start. */
  models?: readonly StoredModel[];
  /** Tells apart two sessions of one application on one server. */
  name?: string;
}

/** Keeps records on a server: Pair's, our CrudController, or any other for which there is a dialect. */
export class RestStore implements Store {
  readonly models: readonly StoredModel[] | undefined;
  /** @internal */
  readonly session: Session;
  readonly #options: RestStoreOptions;
  readonly #channelName: string;
  readonly #endpoints = new Map<Schema, Endpoint>();
  readonly #readers = new Map<Schema, Reader>();
  readonly #changes = new Emitter<StoreChange>();
  readonly #unsettled = new UnsettledCreates(this);
  #features: Promise<Features | null> | undefined;
  #otherTabs: BroadcastChannel | undefined;

  constructor(options: RestStoreOptions) {
    const http = new Http(options);
    if (options.rowLimit !== undefined) wholeNumber('rowLimit', options.rowLimit);
    this.models = options.models;
    this.session = new Session(http, options.name);
    this.#options = options;
    this.#channelName = `pair-spa:rest:${http.base.href}`;
  }

  /** Who is signed in, as far as this browser knows. It needs no request. */
  get user(): RemoteUser | null {
    return this.session.user;
  }

  /** Wrong credentials throw an UnauthorizedError. */
  signIn(email: string, password: string): Promise<RemoteUser> {
    this.#features = undefined;
    this.#readers.clear();
    return this.session.signIn(email, password);
  }

  /** Forgets the session at once. Tells whether the server could be told. */
  signOut(): Promise<boolean> {
    return this.session.signOut();
  }

  /** Calls the listener when someone signs in or out, in any tab, or the session expires. */
  onUserChange(listener: (user: RemoteUser | null) => void): () => void {
    return this.session.subscribe(listener);
  }

  async get(schema: Schema, keys: readonly Key[]): Promise<(Row | null)[]> {
    return (await this.readerOf(schema)).get(keys, {});
  }

  async select(schema: Schema, query: QueryData, signal?: AbortSignal): Promise<Selection> {
    return (await this.readerOf(schema)).select(query, { signal });
  }

  async aggregate(
    schema: Schema,
    where: Condition[],
    aggregate: Aggregate,
    signal?: AbortSignal,
  ): Promise<GroupTotal[]> {
    return (await this.readerOf(schema)).aggregate(where, aggregate, { signal });
  }

  /** Several records at once need a server that takes batches. Any other is refused before the first is sent. */
  async write(writes: readonly Write[], options: WriteOptions = {}): Promise<(Row | null)[]> {
    if (writes.length === 0) return [];
    const features = await this.features();
    const rows = features?.idempotency
      ? await this.#unsettled.write(writes, options.origin)
      : await this.send(writes, uuid());
    this.#announce(writes);
    for (const [index, write] of writes.entries())
      if (write.type !== 'expect') checkKept(write, rows[index]!, index);
    return rows;
  }

  subscribe(listener: (change: StoreChange) => void): () => void {
    // In Node, an open channel would keep the process alive.
    if (typeof document !== 'undefined' && !this.#otherTabs) {
      this.#otherTabs = new BroadcastChannel(this.#channelName);
      this.#otherTabs.addEventListener('message', ({ data }: MessageEvent<StoreChange>) =>
        this.#changes.emit(data),
      );
    }
    return this.#changes.subscribe(listener);
  }

  async fetchRows(
    schema: Schema,
    path: string,
    params: Readonly<Record<string, string | number>>,
  ): Promise<Row[]> {
    const { dialect } = this.endpointOf(schema);
    const reply = accept(
      await this.session.exchange({ path, params: Object.entries(mapValues(params, String)) }),
    );
    const rows = [dialect.readList(reply.body, reply.headers).rows ?? reply.body].flat();
    if (!rows.every(isPlainObject)) throw badReply(reply, 'no records');
    const read = (value: unknown, column: string): unknown => {
      const property = schema.findColumn(column);
      return (property && dialect.readValue?.(value, property)) ?? value;
    };
    return rows.map((row) => mapValues(row, read));
  }

  /**
   * What the server offers beyond its dialect; null for nothing. It is asked once.
   * @internal
   */
  features(): Promise<Features | null> {
    const ask = async (): Promise<Features | null> => {
      if ((this.#options.dialect ?? pairDialect) !== pairDialect) return null;
      const reply = await this.session.exchange({ path: FEATURES_PATH });
      const isOurs = (reply.body as Features | null)?.protocol === PROTOCOL;
      if (!isOurs && [400, 403, 404, 405, 501].includes(reply.status)) return null;
      const { body } = accept(reply);
      return isOurs ? (body as Features) : null;
    };
    return (this.#features ??= ask().catch((error: unknown) => {
      this.#features = undefined;
      throw error;
    }));
  }

  /** @internal */
  endpointOf(schema: Schema): Endpoint {
    const { resources, dialect = pairDialect } = this.#options;
    if (!this.#endpoints.has(schema)) {
      this.#endpoints.set(
        schema,
        new Endpoint(schema, own(resources, schema.table) ?? {}, dialect, this.session),
      );
    }
    return this.#endpoints.get(schema)!;
  }

  /** @internal */
  async readerOf(schema: Schema): Promise<Reader> {
    const endpoint = this.endpointOf(schema);
    const offered = own((await this.features())?.resources, endpoint.path);
    const { rowLimit = 5000 } = this.#options;
    if (!this.#readers.has(schema)) {
      this.#readers.set(
        schema,
        offered ? new ExactReader(endpoint, offered, rowLimit) : new DialectReader(endpoint, rowLimit),
      );
    }
    return this.#readers.get(schema)!;
  }

  /**
   * Sends writes under an idempotency key, where the server honours one, and gives the rows unchecked.
   * @internal
   */
  async send(writes: readonly Write[], key: string, isSingleAttempt = false): Promise<(Row | null)[]> {
    const features = await this.features();
    const headers = {
      ...(features && { Prefer: STRICT }),
      ...(features?.idempotency && { 'Idempotency-Key': key }),
    };
    const options: SendOptions = { headers, isSingleAttempt };
    const [first] = writes as [Write];
    const hasPath =
      first.type === 'insert' || (first.type !== 'expect' && this.endpointOf(first.schema).pathOf(first.key));
    if (features?.batch && (writes.length > 1 || !hasPath))
      return writeBatch((schema) => this.endpointOf(schema), writes, options);

    const [change, ...others] = writes.filter((write) => write.type !== 'expect');
    if (others.length > 0) {
      throw new PairError(
        'NOT_SUPPORTED',
        'This server cannot write several records all or nothing. Store them one by one.',
      );
    }
    for (const write of writes) {
      if (write.type === 'expect') checkExpected(write, (await this.get(write.schema, [write.key]))[0]!);
    }
    const row = change
      ? await writeOne(this.endpointOf(change.schema), change, features !== null, options)
      : null;
    return writes.map((write) => (write === change ? row : null));
  }

  #announce(writes: readonly Write[]): void {
    // Only the server knows how far a delete reached.
    const isDelete = writes.some(({ type }) => type === 'delete');
    const schemas = isDelete ? [...this.#endpoints.keys()] : writes.map(({ schema }) => schema);
    const change = { tables: [...new Set(schemas.map(({ table }) => table))] };
    this.#changes.emit(change);
    this.#otherTabs?.postMessage(change);
  }
}
