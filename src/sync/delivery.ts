// Gets one entry to the server, or finds out why it must be set aside. Whatever it throws is worth a retry.
import type { Condition } from '../query/query-data.js';
import type { Write } from '../query/store.js';
import type { Catalog } from '../schema/catalog.js';
import type { Row } from '../schema/declarations.js';
import { rowId } from '../schema/keys.js';
import type { Schema } from '../schema/schema.js';
import { RequestError, UnauthorizedError } from '../stores/rest/request-errors.js';
import { type Change as ChangeWrite, droppedProperties } from '../stores/rest/writers.js';
import {
  ConflictError,
  type FieldErrors,
  ForbiddenError,
  NotFoundError,
  PairError,
  ValidationError,
} from '../support/errors.js';
import { pick } from '../support/objects.js';
import { isProvisional } from '../support/provisional-keys.js';
import { Translator } from '../support/translator.js';
import { type Change, type Entry, type Hold, idOf, namesOf } from './entry.js';
import { holdsChange, judge } from './merge.js';
import type { Server } from './server.js';

const MAX_ROUNDS = 4;

export type Outcome = { row: Row | null; dropped?: { names: string[]; hold: Hold } } | { hold: Hold };

export interface Courier {
  server: Server;
  catalog: Catalog;
  /** Whether the server honours idempotency keys, and checks expectations in the write's own transaction. */
  isExact: boolean;
  /** Records that a request is about to leave. It throws if the entry is no longer as it was read. */
  markInDoubt(): Promise<void>;
}

function rejection(names: string[], key: string): Hold {
  const reason = Translator.do(key);
  return { kind: 'rejected', reason, errors: Object.fromEntries(names.map((name) => [name, [reason]])) };
}

/** Whether the server, or this client, has turned the write down for good. */
function isRefusal(error: unknown): error is PairError {
  if (!(error instanceof PairError) || error instanceof UnauthorizedError) return false;
  // A page of HTML is a proxy's or a portal's, whatever its status.
  if (error instanceof RequestError)
    return [400, 404, 405, 413, 415, 422].includes(error.status) && error.code !== 'BAD_REPLY';
  return (
    [ValidationError, ForbiddenError, NotFoundError, ConflictError].some((kind) => error instanceof kind) ||
    ['NOT_SUPPORTED', 'ROW_LIMIT'].includes(error.code)
  );
}

const declared = (schema: Schema, names: string[]): string[] => names.filter((name) => schema.find(name));

function sent(write: ChangeWrite, row: Row | null): Outcome {
  const names = (row ? droppedProperties(write, row) : [])
    .filter(({ settings }) => !settings.primary)
    .map(({ name }) => name);
  return { row, dropped: names.length > 0 ? { names, hold: rejection(names, 'CHANGE_DROPPED') } : undefined };
}

/** For a create that may have arrived. Undefined if it is safe to send again, since it cannot then be doubled. */
async function findEarlierCreate(
  { server }: Courier,
  schema: Schema,
  change: Change,
): Promise<Outcome | undefined> {
  const values = change.after!;
  const groups = [schema.key, ...schema.uniques].filter((group) =>
    group.every(({ name }) => values[name] != null && values[name] !== '' && !isProvisional(values[name])),
  );
  if (groups.length === 0) return { hold: { kind: 'uncertain', twins: [] } };

  for (const group of groups) {
    const where = group.map((property): Condition => ({
      op: '=',
      property: property.name,
      value: property.serialize(values[property.name]),
    }));
    const found = group === schema.key ? server.get(schema, [change.key]) : server.find(schema, where);
    const rows = await found.catch((error: unknown) =>
      isRefusal(error) ? undefined : Promise.reject(error as Error),
    );
    if (!rows) return { hold: { kind: 'uncertain', twins: [] } };
    const [row] = rows;
    // One that differs is someone else's, or mine as the server or another user has since changed it.
    if (row)
      return holdsChange(
        change,
        row,
        schema.key.map(({ name }) => name),
      )
        ? { row }
        : { hold: { kind: 'uncertain', twins: [row] } };
  }
  return undefined;
}

async function deliverCreate(
  courier: Courier,
  schema: Schema,
  { change, isInDoubt, idempotencyKey }: Entry,
): Promise<Outcome> {
  const { server, isExact } = courier;
  const earlier = !isExact && isInDoubt ? await findEarlierCreate(courier, schema, change) : undefined;
  if (earlier) return earlier;
  if (!isExact) await server.reach(schema);
  await courier.markInDoubt();

  const autoKey = schema.autoKey?.name;
  const values = pick(change.after!, declared(schema, namesOf(change)));
  const create = async (given: Row, key: string): Promise<Outcome> => {
    const write = { type: 'insert', schema, values: given } as const;
    return sent(write, (await server.send([write], key))[0]!);
  };
  if (!autoKey) return create(values, idempotencyKey);
  if (isProvisional(values[autoKey])) return create({ ...values, [autoKey]: null }, idempotencyKey);

  // A record that is put back asks for its old key, and takes a new one if the server insists.
  return create(values, idempotencyKey).catch((error: unknown) => {
    if (
      !(error instanceof ValidationError) ||
      error.code === 'DUPLICATE' ||
      Object.keys(error.errors).join() !== autoKey
    )
      throw error;
    return create({ ...values, [autoKey]: null }, `${idempotencyKey}+`);
  });
}

/** Whether the cascade would take a child that this user has never seen, or that someone has since edited. */
async function harmsOthers(
  { server, catalog }: Courier,
  schema: Schema,
  { change, effects }: Entry,
): Promise<boolean> {
  const known = new Map([change, ...effects].map((effect) => [idOf(effect), effect]));
  const level = [{ schema, keys: [change.key] }];
  const visited = new Set([idOf(change)]);
  for (const parents of level) {
    for (const { schema: child, reference } of catalog.childrenOf(parents.schema)) {
      if (reference.settings.reference!.onDelete !== 'cascade') continue;
      const rows = await server.find(child, [{ op: 'in', property: reference.name, values: parents.keys }]);
      const fresh = rows.filter((row) => !visited.has(rowId(child.table, child.keyOf(row))));
      for (const row of fresh) {
        const effect = known.get(rowId(child.table, child.keyOf(row)));
        if (!effect || judge(effect, row) === 'conflict') return true;
        visited.add(idOf(effect));
      }
      if (fresh.length > 0) level.push({ schema: child, keys: fresh.map((row) => child.keyOf(row)) });
    }
  }
  return false;
}

async function deliverChange(courier: Courier, schema: Schema, entry: Entry): Promise<Outcome> {
  const { server, isExact } = courier;
  const { change, idempotencyKey } = entry;
  const { key, before, after } = change;
  const names = declared(schema, namesOf(change));
  const read = async (): Promise<Row | null> => (await server.get(schema, [key]))[0]!;

  // An exact server is first asked to take the write on the assumption that nothing has changed.
  let theirs = isExact ? before : await read();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const verdict = isExact && round === 0 ? 'send' : judge(change, theirs);
    if (verdict === 'done') return { row: theirs };
    if (verdict === 'conflict') return { hold: { kind: 'conflict', theirs } };
    if (!after && !entry.isForced && (await harmsOthers(courier, schema, entry))) {
      theirs = await read();
      // Someone else may have deleted it just now.
      return theirs ? { hold: { kind: 'conflict', theirs } } : { row: null };
    }

    const write: ChangeWrite = after
      ? { type: 'update', schema, key, values: pick(after, names), previous: theirs! }
      : { type: 'delete', schema, key };
    const guard: Write = {
      type: 'expect',
      schema,
      key,
      row: pick(
        theirs!,
        names.filter((name) => name in theirs!),
      ),
    };
    await courier.markInDoubt();
    try {
      return sent(write, (await server.send(isExact ? [guard, write] : [write], idempotencyKey)).at(-1)!);
    } catch (error) {
      if (!(
        error instanceof NotFoundError ||
        (error instanceof ConflictError && error.code === 'RECORD_CHANGED')
      ))
        throw error;
      theirs = await read();
    }
  }
  throw new PairError('RECORD_BUSY', Translator.do('RECORD_CHANGED', [schema.table, String(key)]));
}

export async function deliver(courier: Courier, entry: Entry): Promise<Outcome> {
  const schema = courier.catalog.find(entry.change.table);
  if (!schema)
    return {
      hold: {
        kind: 'rejected',
        reason: `The application no longer has the model ${entry.change.table}.`,
        errors: {},
      },
    };
  try {
    return await (entry.change.before ? deliverChange : deliverCreate)(courier, schema, entry);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    // The write arrived after all, in the form that it had before a correction or a migration.
    if (error.code === 'IDEMPOTENCY_KEY_REUSED' && !entry.change.before)
      return { hold: { kind: 'uncertain', twins: [] } };
    const errors: FieldErrors = error instanceof ValidationError ? error.errors : {};
    return { hold: { kind: 'rejected', reason: error.message, errors } };
  }
}
