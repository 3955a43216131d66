// A query on the list index whose joins stand in as columns.
import { type Join, joinRow } from '../../../query/joins.js';
import type { QueryData } from '../../../query/query-data.js';
import type { Selection } from '../../../query/store.js';
import type { Schema } from '../../../schema/schema.js';
import { META, type ReadTransaction } from '../layout.js';
import { readRows } from '../pages/reader.js';
import { Column } from './column.js';
import { type Head, indexKey, unpack } from './format.js';
import type { TableView } from './table-view.js';

/** The first pages of the last list are worked out together, since they are mostly read one after another. */
const FIRST_ROWS = 200;
const beginnings = new WeakMap<TableView, Selection & { question: string; joins: readonly Join[] }>();
const made = new WeakMap<Join, { from: Column; column: Column }>();

/** Differs after any change to the table. */
export const stampOf = ({ edition, logged }: Pick<Head, 'edition' | 'logged'>): string =>
  `${edition} ${logged}`;

/** The stamps of other tables, as this transaction sees them. One with no index here has none. */
export async function readStamps(transaction: ReadTransaction, tables: readonly Schema[]): Promise<string> {
  const meta = transaction.objectStore(META);
  const heads = await Promise.all(
    tables.map(({ table }) => meta.get(indexKey(table)) as Promise<Head | undefined>),
  );
  return heads.map((head) => head && stampOf(head)).join();
}

/** It shares the codes of the column that it is made from, so only the distinct values are looked up. */
function columnFor(join: Join, from: Column): Column {
  if (made.get(join)?.from !== from) {
    const chunks = from.chunks.map((chunk) => ({
      codes: chunk.codes,
      values: Array.from(chunk.values, (_, code) => join.valueFor(unpack(chunk, code))),
      isInstants: false,
    }));
    made.set(join, { from, column: new Column(chunks) });
  }
  return made.get(join)!.column;
}

function selectWith(
  view: TableView,
  joins: readonly Join[],
  ...[schema, query, wanted]: Parameters<TableView['select']>
): Selection {
  const { columns } = view;
  for (const join of joins) columns.set(join.property.name, columnFor(join, columns.get(join.via)!));
  try {
    return view.select(schema, query, wanted, (row) => joinRow(row, joins));
  } finally {
    for (const { property } of joins) columns.delete(property.name);
  }
}

/** `schema` has the joins' properties too. */
export function selectJoined(
  view: TableView,
  schema: Schema,
  query: QueryData,
  joins: readonly Join[],
  wanted: readonly string[] = [],
): Selection {
  const { offset = 0, limit = Infinity, ...unpaged } = query;
  if (limit === 0 || offset + limit > FIRST_ROWS) return selectWith(view, joins, schema, query, wanted);

  // The day and the hour of an instant depend on the time zone, which may change.
  const question = JSON.stringify([unpaged, wanted, view.logged, new Date().getTimezoneOffset()]);
  let kept = beginnings.get(view);
  if (kept?.question !== question || joins.some((join, index) => join !== kept!.joins[index])) {
    kept = { question, joins, ...selectWith(view, joins, schema, { ...unpaged, limit: FIRST_ROWS }, wanted) };
    beginnings.set(view, kept);
  }
  return { rows: kept.rows.slice(offset, offset + limit), total: kept.total };
}

/** The same with whole rows. Undefined if the table lacks one that the index has. */
export async function readJoined(
  view: TableView,
  transaction: ReadTransaction,
  schema: Schema,
  query: QueryData,
  joins: readonly Join[],
): Promise<Selection | undefined> {
  const { rows: listed, total } = selectJoined(view, schema, query, joins);
  const rows = await readRows(
    transaction,
    schema,
    listed.map((row) => schema.keyOf(row)),
  );
  return rows.every((row) => row !== null) ? { rows, total } : undefined;
}
