import { orderable } from '../query/conditions.js';
import type { Aggregate, Condition, GroupTotal } from '../query/query-data.js';
import type { ColumnName, ColumnOfType, Columns, Fields } from '../schema/declarations.js';
import type { Schema } from '../schema/schema.js';
import { KeyedCollection } from '../support/collection.js';
import { PairError } from '../support/errors.js';
import { forLog, withStore } from './store-access.js';
import type { Transaction } from './transaction.js';

/** The rows to total. */
export interface TotalsSource {
  schema: Schema;
  where: Condition[];
  transaction: Transaction | undefined;
  signal: AbortSignal | undefined;
}

export async function readTotals(
  { schema, where, transaction, signal }: TotalsSource,
  fn: Aggregate['fn'],
  column?: string,
  groupBy?: string,
): Promise<GroupTotal[]> {
  const property = fn === 'count' ? undefined : orderable(schema, column!);
  if ((fn === 'sum' || fn === 'avg') && !['integer', 'float'].includes(property!.type.name)) {
    throw new PairError(
      'INVALID_QUERY',
      `${fn}() needs a number, and ${schema.table}.${property!.name} is not one.`,
    );
  }
  const aggregate: Aggregate = { fn, property: property?.name, groupBy };
  const description = forLog(schema, { ...aggregate, where });
  return withStore(schema, transaction, description, (store) =>
    store.aggregate(schema, where, aggregate, signal),
  );
}

/** Totals for each value of a column, in that column's order. Nulls form a group, and are left out of totals. */
export class GroupedQuery<F extends Fields, Group> {
  readonly #source: TotalsSource;
  readonly #groupBy: string;

  /** @internal */
  constructor(source: TotalsSource, column: string) {
    this.#source = source;
    this.#groupBy = orderable(source.schema, column).name;
  }

  count(): Promise<KeyedCollection<Group, number>> {
    return this.#read('count');
  }

  sum(column: ColumnOfType<F, number>): Promise<KeyedCollection<Group, number>> {
    return this.#read('sum', column);
  }

  avg(column: ColumnOfType<F, number>): Promise<KeyedCollection<Group, number | null>> {
    return this.#read('avg', column);
  }

  min<C extends ColumnName<F>>(column: C): Promise<KeyedCollection<Group, Columns<F>[C] | null>> {
    return this.#read('min', column);
  }

  max<C extends ColumnName<F>>(column: C): Promise<KeyedCollection<Group, Columns<F>[C] | null>> {
    return this.#read('max', column);
  }

  async #read<Total>(fn: Aggregate['fn'], column?: string): Promise<KeyedCollection<Group, Total>> {
    return new KeyedCollection(
      (await readTotals(this.#source, fn, column, this.#groupBy)) as [Group, Total][],
    );
  }
}
