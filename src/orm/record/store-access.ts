import { isAcross } from '../../query/conditions.js';
import type { Aggregate, QueryData } from '../../query/query-data.js';
import type { Store } from '../../query/store.js';
import type { Schema } from '../../schema/schema.js';
import { PairError } from '../../support/errors.js';
import { deferred } from '../../support/lazy.js';
import { Logger } from '../../support/logger.js';
import type { AcrossReader } from '../reading/across/reader.js';
import { storeOf } from './registry.js';
import type { Transaction } from '../writing/transaction.js';

export interface Source {
  schema: Schema;
  transaction?: Transaction;
  signal?: AbortSignal;
}

/** A query as text, with only the name of any condition on a password. */
const forLog = (schema: Schema, query: unknown): string =>
  JSON.stringify(query, (_, part: { property?: string } | null) =>
    schema.find(part?.property ?? '')?.isSecret ? part!.property : part,
  );

const withJoining = /* @__PURE__ */ deferred('relations', () => import('../reading/across/reader.js'));

/** The part that joins tables. It loads on first use. */
export const acrossReader = (transaction?: Transaction, signal?: AbortSignal): Promise<AcrossReader> =>
  withJoining((part) => new part.AcrossReader(transaction, signal));

/**
 * Runs one read: on the store or, for a question that reaches other tables, across them.
 * @internal
 */
export function withReader<T>(
  { schema, transaction, signal }: Source,
  question: QueryData & Partial<Aggregate>,
  read: (reader: Pick<Store, 'select' | 'selectKeys' | 'aggregate'>) => Promise<T>,
): Promise<T> {
  return withStore(
    schema,
    transaction,
    `${question.fn ? '' : 'select '}${forLog(schema, question)}`,
    async (store) => read(isAcross(schema, question) ? await acrossReader(transaction, signal) : store),
  );
}

/** Runs one operation on a model's store, or on the transaction over it, and logs its time. */
export async function withStore<T>(
  schema: Schema,
  transaction: Transaction | undefined,
  description: string,
  operation: (store: Store) => Promise<T>,
): Promise<T> {
  const store = storeOf(schema);
  if (transaction && transaction.staged.base !== store) {
    throw new PairError('NOT_SUPPORTED', `${schema.table} lives in another store than this transaction.`);
  }
  const start = performance.now();
  try {
    return await operation(transaction?.staged ?? store);
  } finally {
    Logger.query(`${schema.table}: ${description}`.slice(0, 300), performance.now() - start);
  }
}
