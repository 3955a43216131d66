// Creates whose reply was lost. Trying one again uses its idempotency key, so that it cannot be doubled.
import type { Write } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import { rowId } from '../../schema/keys.js';
import type { Schema } from '../../schema/schema.js';
import { isEqual, pick } from '../../support/objects.js';
import { uuid } from '../../support/uuid.js';
import { RequestError } from './request-errors.js';
import { bodyOf } from './writers.js';

type Rows = (Row | null)[];
type Insert = Extract<Write, { type: 'insert' }>;

interface Remote {
  get(schema: Schema, keys: readonly Key[]): Promise<Rows>;
  send(writes: readonly Write[], key: string): Promise<Rows>;
}

interface Attempt {
  /** Each version that went out under the key and got no answer. One of them at most was applied. */
  versions: (readonly Write[])[];
  key: string;
  origin: object | undefined;
  /** The rows that the program has since updated or deleted. */
  touched: Set<string>;
}

function fingerprintOf(writes: readonly Write[]): string {
  return JSON.stringify(
    writes.map((write) => [
      write.type,
      write.schema.table,
      'key' in write && write.key,
      'values' in write && bodyOf(write),
    ]),
  );
}

export class UnsettledCreates {
  readonly #sender: Remote;
  readonly #attempts = new Set<Attempt>();

  constructor(sender: Remote) {
    this.#sender = sender;
  }

  /** Updates and deletes always go under a new key: doing one twice is harmless, and an old reply would swallow it. */
  async write(writes: readonly Write[], origin: object | undefined): Promise<Rows> {
    for (const write of writes) {
      if (write.type !== 'update' && write.type !== 'delete') continue;
      for (const { touched } of this.#attempts) touched.add(rowId(write.schema.table, write.key));
    }
    if (!writes.some(({ type }) => type === 'insert')) return this.#sender.send(writes, uuid());

    const earlier = this.#take(writes, origin);
    if (earlier) {
      const rows = await this.#repeat(earlier, writes, origin).catch((error: unknown) => {
        if (error instanceof RequestError) earlier.versions.push(writes);
        this.#attempts.add(earlier);
        throw error;
      });
      if (rows) return rows;
    }

    const key = uuid();
    return this.#sender.send(writes, key).catch((error: unknown) => {
      if (error instanceof RequestError)
        this.#attempts.add({ versions: [writes], key, origin, touched: new Set() });
      throw error;
    });
  }

  /** The attempt of the same record or, since a form makes a new one each time, of the same values. */
  #take(writes: readonly Write[], origin: object | undefined): Attempt | undefined {
    if (this.#attempts.size === 0) return undefined;
    const attempts = [...this.#attempts];
    const fingerprint = fingerprintOf(writes);
    const found =
      attempts.find((attempt) => origin && attempt.origin === origin) ??
      attempts.find(({ versions }) => fingerprintOf(versions.at(-1)!) === fingerprint);
    if (found) this.#attempts.delete(found);
    return found;
  }

  /** Undefined if what the earlier attempt made is no longer what is being asked for. */
  async #repeat(
    earlier: Attempt,
    writes: readonly Write[],
    origin: object | undefined,
  ): Promise<Rows | undefined> {
    const isSameRecord = origin !== undefined && origin === earlier.origin;
    const rows = await this.#sendUnlessTaken(writes, earlier.key);
    if (!rows) return this.#amend(earlier, writes[0] as Insert);

    for (const [index, write] of writes.entries()) {
      if (write.type !== 'insert') continue;
      const { schema, values } = write;
      const key = schema.keyOf(rows[index]!);
      // Whoever has edited that row knows of it, and now means another.
      const isKnown =
        !isSameRecord && !schema.hasKey(values) && earlier.touched.has(rowId(schema.table, key));
      if (!isKnown && (await this.#mayExist(schema, key))) return this.#redoChanges(writes, rows);
    }
    return undefined;
  }

  /** The record arrived, and has been edited since: the old reply gives its key, and the edits become an update. */
  async #amend(earlier: Attempt, { schema, values }: Insert): Promise<Rows | undefined> {
    for (const version of earlier.versions) {
      const rows = await this.#sendUnlessTaken(version, earlier.key);
      if (!rows) continue;
      const sent = (version[0] as Insert).values;
      const key = schema.keyOf(rows[0]!);
      if (!isEqual(schema.keyOf(values), schema.keyOf(sent)) || !(await this.#mayExist(schema, key))) break;

      const edited = Object.keys(values).filter((name) => !isEqual(values[name], sent[name]));
      return this.#sender.send([{ type: 'update', schema, key, values: pick(values, edited) }], uuid());
    }
    return undefined;
  }

  /** Undefined if the server has applied other values under the key. */
  #sendUnlessTaken(writes: readonly Write[], key: string): Promise<Rows | undefined> {
    return this.#sender.send(writes, key).catch((error: unknown) => {
      if (error instanceof RequestError && error.code === 'IDEMPOTENCY_KEY_REUSED') return undefined;
      throw error;
    });
  }

  /** The old reply to a batch says nothing of what has since become of the rows that it changed. */
  async #redoChanges(writes: readonly Write[], rows: Rows): Promise<Rows> {
    const changes = writes.filter(({ type }) => type === 'update' || type === 'delete');
    if (changes.length === 0) return rows;
    const redone = await this.#sender.send(changes, uuid());
    return writes.map((write, index) =>
      changes.includes(write) ? redone[changes.indexOf(write)]! : rows[index]!,
    );
  }

  /** A user may be allowed to create what they cannot read. */
  #mayExist(schema: Schema, key: Key): Promise<boolean> {
    return this.#sender.get(schema, [key]).then(
      ([row]) => row !== null,
      () => true,
    );
  }
}
