// A query on the list index whose joins stand in as columns.
import { type Join, joinRow } from '../../../query/joins.js';
import type { QueryData } from '../../../query/query-data.js';
import type { Selection } from '../../../query/store.js';
import type { Schema } from '../../../schema/schema.js';
import { Column } from './column.js';
import { unpack } from './format.js';
import type { TableView } from './table-view.js';

const made = new WeakMap<Join, { from: Column; column: Column }>();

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

/** `schema` has the joins' properties too. */
export function selectJoined(
  view: TableView,
  schema: Schema,
  query: QueryData,
  joins: readonly Join[],
  wanted: readonly string[] = [],
): Selection {
  const { columns } = view;
  for (const join of joins) columns.set(join.property.name, columnFor(join, columns.get(join.via)!));
  try {
    return view.select(schema, query, wanted, (row) => joinRow(row, joins));
  } finally {
    for (const { property } of joins) columns.delete(property.name);
  }
}
