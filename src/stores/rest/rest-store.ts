import type { Aggregate, Condition, GroupTotal, QueryData } from '../../query/query-data.js';
import type { Use } from '../../query/reach.js';
import type { Fetching, Selection, Store, StoreChange, Write, WriteOptions } from '../../query/store.js';
import type { StoredModel } from '../../schema/catalog.js';
import type { Key, Row } from '../../schema/declarations.js';
import type { Schema } from '../../schema/schema.js';
import { Emitter } from '../../support/emitter.js';
import { ValidationError, wholeNumber } from '../../support/errors.js';
import { LongNumber } from '../../support/long-numbers.js';
import { longWork } from '../../support/long-work.js';
import { isPlainObject, mapValues, own, pick } from '../../support/objects.js';
import { Queue } from '../../support/queue.js';
import { uuid } from '../../support/uuid.js';
import { checkAcyclic } from '../cycles.js';
import { type Migration, checkMigrations } from '../migration.js';
import { incrementedValues, recordNotFound } from '../write-batch.js';
import { DialectReader } from './dialect-reader.js';
import type { Dialect } from './dialect.js';
import { Discovery } from './discovery.js';
import { Endpoint, type RestResource } from './endpoint.js';
import { ExactReader } from './exact-reader.js';
import { type Call, Http, type HttpOptions, accept } from './http.js';
import { KeptLists } from './kept-lists.js';
import { type Reader, checkRowLimit, checkSent } from './paging.js';
import { pairDialect } from './pair-dialect.js';
import { type Features, allows } from './protocol.js';
import { RequestError, badReply, hasCode } from './request-errors.js';
import { Sender } from './sender.js';
import { type RemoteUser, Session } from './session.js';
import { UnsettledCreates } from './unsettled-creates.js';
import {
  MIGRATIONS_DIFFER,
  disagreementOn,
  preferenceFor,
  toleratedAtFirst,
  warnOfLostFields,
} from './versions.js';
import { checkKept } from './writers.js';

const ROW_LIMIT = 5000;

type UserId = RemoteUser['id'] | undefined;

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
  /** The list that the server's store has. A table on which the two differ is not written. */
  migrations?: readonly Migration[];
}

/** Keeps records on a server: Pair's, our CrudController, or any other for which there is a dialect. */
export class RestStore implements Store {
  readonly models: readonly StoredModel[] | undefined;
  /** @internal */
  readonly session: Session;
  /** @internal */
  readonly discovery: Discovery;
  /** @internal */
  readonly sender: Sender = new Sender(this);
  readonly #options: RestStoreOptions;
  readonly #channelName: string;
  readonly #endpoints = new Map<Schema, Endpoint>();
  readonly #readers = new Map<Schema, { reader: Reader; features: Features | null }>();
  readonly #increments = new Queue();
  readonly #kept = new KeptLists();
  readonly #changes = new Emitter<StoreChange>();
  readonly #unsettled = new Map<UserId, UnsettledCreates>();
  /** The tables that a job has written to, of which listeners hear when it ends. */
  readonly #unannounced = new Set<string>();
  #tolerated: string[] | undefined;
  /** Whose rights the features and the kept lists reflect. */
  #knownFor: UserId;
  #otherTabs: BroadcastChannel | undefined;

  constructor(options: RestStoreOptions) {
    const http = new Http(options);
    if (options.rowLimit !== undefined) wholeNumber('rowLimit', options.rowLimit);
    this.models = options.models;
    this.session = new Session(http, options.name);
    this.discovery = new Discovery(
      this.session,
      options.dialect ?? pairDialect,
      () => [...this.#endpoints.values()][0]?.firstRow,
    );
    http.recognise = this.discovery.recognise;
    checkMigrations(options.migrations ?? []);
    this.#options = options;
    this.#channelName = `pair-spa:rest:${http.base.href}`;
  }

  /** Who is signed in, as far as this browser knows. It needs no request. */
  get user(): RemoteUser | null {
    return this.session.user;
  }

  /** @internal */
  get owner(): UserId {
    return this.session.lastOwner;
  }

  /** Wrong credentials throw an UnauthorizedError. */
  signIn(email: string, password: string): Promise<RemoteUser> {
    this.discovery.forget();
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

  /** @internal */
  async joins(uses: readonly Use[]): Promise<boolean> {
    const features = await this.features();
    return uses.every((use) => {
      const offered = features?.joins && own(features.resources, this.endpointOf(use.schema).path);
      return offered && allows(offered, use);
    });
  }

  /** @internal */
  async fetchAll(schema: Schema, where: Condition[], { clauses, names, signal }: Fetching): Promise<Row[]> {
    const { rowLimit = ROW_LIMIT } = this.#options;
    if (clauses.length > 0)
      checkRowLimit(
        schema,
        clauses,
        (await this.select(schema, { where, limit: 0 }, signal)).total,
        rowLimit,
      );
    const { rows } = await this.select(schema, { where }, signal);
    checkSent(schema, rows, {}, names);
    return rows;
  }

  /** Several records at once need a server that takes batches. Any other is refused before the first is sent. */
  async write(writes: readonly Write[], options: WriteOptions = {}): Promise<(Row | null)[]> {
    if (writes.length === 0) return [];
    const [first] = writes;
    if (first?.type === 'update' && first.increments)
      return [await this.#increments.run(() => this.#increment(first, options))];
    const owner = options.owner ?? this.session.owner?.id;
    this.session.requireOwner(owner);
    const endpoints = new Set(writes.map(({ schema }) => this.endpointOf(schema)));
    const features = await this.features();
    if (!features) for (const [index, write] of writes.entries()) await this.#checkAcyclic(write, index);
    const sending = features?.idempotency
      ? this.#unsettledOf(owner).write(writes, options.origin)
      : this.#send(writes, uuid(), owner);
    const rows = await sending.catch((error: unknown) => {
      if (error instanceof RequestError) this.#kept.clear();
      throw error;
    });
    this.#kept.takeIn(writes, rows);
    this.#announce(writes);
    if (options.isUndo) for (const endpoint of endpoints) warnOfLostFields(endpoint, features);
    for (const [index, write] of writes.entries())
      if (write.type !== 'expect') checkKept(write, rows[index]!, index);
    return rows;
  }

  subscribe(listener: (change: StoreChange) => void): () => void {
    // In Node, an open channel would keep the process alive.
    if (typeof document !== 'undefined' && !this.#otherTabs) {
      this.#otherTabs = new BroadcastChannel(this.#channelName);
      this.#otherTabs.addEventListener('message', ({ data }: MessageEvent<StoreChange>) => {
        this.#kept.clear();
        this.#changes.emit(data);
      });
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
      if (!property && value instanceof LongNumber) return value.text;
      return (property && dialect.readValue?.(value, property)) ?? value;
    };
    return rows.map((row) => mapValues(row, read));
  }

  /** @internal */
  searchableIn(schema: Schema): readonly string[] | undefined {
    return own(this.#options.resources, schema.table)?.searchable;
  }

  /**
   * What the server offers beyond its dialect; null for nothing. It is asked once for each user.
   * @internal
   */
  features(call?: Partial<Call>): Promise<Features | null> {
    const owner = this.session.owner?.id;
    if (owner !== this.#knownFor) {
      this.#knownFor = owner;
      this.discovery.forget();
      this.#kept.clear();
    }
    return this.discovery.features(call);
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
    const features = await this.features();
    if (this.#readers.get(schema)?.features !== features) {
      const offered = own(features?.resources, endpoint.path);
      const { rowLimit = ROW_LIMIT } = this.#options;
      const reader = offered
        ? new ExactReader(endpoint, offered, rowLimit, this.#kept, features!.joins)
        : new DialectReader(endpoint, rowLimit, this.#kept);
      this.#readers.set(schema, { reader, features });
    }
    return this.#readers.get(schema)!.reader;
  }

  /** A guard makes it atomic where the server has batches. Each failure is another writer's success. */
  async #increment(write: Extract<Write, { type: 'update' }>, options: WriteOptions): Promise<Row | null> {
    const { schema, key, increments } = write;
    for (let previous = write.previous; ; previous = undefined) {
      previous ??= (await this.get(schema, [key]))[0] ?? undefined;
      if (!previous) throw recordNotFound(schema, key);
      const names = Object.keys(increments!);
      checkSent(schema, [previous], {}, names);
      const values = { ...write.values, ...incrementedValues(write, previous, 0) };
      const guard: Write = { type: 'expect', schema, key, row: pick(previous, names) };
      try {
        return (await this.write([guard, { type: 'update', schema, key, values, previous }], options))[1]!;
      } catch (error) {
        if (!hasCode(error, 'RECORD_CHANGED'))
          throw error instanceof ValidationError
            ? new ValidationError(error.errors, { code: error.code })
            : error;
      }
    }
  }

  /** Our server sees to this itself. */
  async #checkAcyclic(write: Write, index: number): Promise<void> {
    if (write.type !== 'update') return;
    const { schema, key, values } = write;
    const read = async (other: Key): Promise<Row | null> => (await this.get(schema, [other]))[0]!;
    await checkAcyclic(schema, key, values, read, index);
  }

  #unsettledOf(owner: UserId): UnsettledCreates {
    if (!this.#unsettled.has(owner)) {
      const send = (writes: readonly Write[], key: string): Promise<(Row | null)[]> =>
        this.#send(writes, key, owner);
      this.#unsettled.set(owner, new UnsettledCreates({ get: this.get.bind(this), send }));
    }
    return this.#unsettled.get(owner)!;
  }

  /** If the server says that it has run another migration, the writes are judged once more. */
  #send(writes: readonly Write[], key: string, owner: UserId): Promise<(Row | null)[]> {
    const { migrations } = this.#options;
    const attempt = async (): Promise<(Row | null)[]> => {
      const features = await this.features();
      if (features?.revision) this.#tolerated ??= toleratedAtFirst(migrations, features);
      for (const { schema } of writes) {
        const problem =
          features && disagreementOn(this.endpointOf(schema), migrations, features, this.#tolerated ?? []);
        if (problem) throw problem;
      }
      const headers = features ? { Prefer: preferenceFor(features) } : undefined;
      return this.sender.send(writes, key, { headers, onAttempt: () => this.session.requireOwner(owner) });
    };
    return attempt().catch((error: unknown) => {
      if (!hasCode(error, MIGRATIONS_DIFFER)) throw error;
      this.discovery.forget();
      return attempt();
    });
  }

  #announce(writes: readonly Write[]): void {
    const pending = this.#unannounced;
    const isWaiting = pending.size > 0;
    // Only the server knows how far a delete reached.
    const isDelete = writes.some(({ type }) => type === 'delete');
    for (const { table } of isDelete ? this.#endpoints.keys() : writes.map(({ schema }) => schema))
      pending.add(table);

    const tell = (): void => {
      const change = { tables: [...pending] };
      pending.clear();
      this.#changes.emit(change);
      this.#otherTabs?.postMessage(change);
    };
    // A list that reloaded after each row would use up the server's rate limit.
    if (!longWork || longWork.signal.aborted) tell();
    else if (!isWaiting) longWork.signal.addEventListener('abort', tell);
  }
}
