import type { Store } from '../query/store.js';
import type { Schema } from '../schema/schema.js';
import { PairError } from '../support/errors.js';
import { Logger } from '../support/logger.js';
import { storeOf } from './registry.js';
import type { Transaction } from './transaction.js';

/** A query as text, with only the name of any condition on a password. */
export const forLog = (schema: Schema, query: unknown): string =>
  JSON.stringify(query, (_, part: { property?: string } | null) =>
    schema.find(part?.property ?? '')?.isSecret ? part!.property : part,
  );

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
