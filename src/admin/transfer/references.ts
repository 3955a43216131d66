import type { Key, Property } from '../../index.js';
import { fold } from '../../support/collation.js';
import { describeValue } from '../../support/errors.js';
import { chunksOf, groupBy } from '../../support/objects.js';
import { Admin } from '../admin.js';
import { text } from '../screen.js';
import { readAmount } from './numbers.js';
import type { Reading } from './reading.js';

export type Resolution = { key: Key } | { problem: string };

/** What each text in a reference's column stands for: a parent's key, or else its label. */
export async function resolveReference(
  admin: Admin,
  reference: Property,
  { rows, mapping, sheet }: Reading,
): Promise<Map<string, Resolution>> {
  const parent = Admin.of(admin.relation(reference.shortName).model);
  const { schema, model } = parent;
  const written = [...new Set(rows.map(({ values }) => values[reference.name]))].filter(
    (cell) => typeof cell === 'string',
  );
  // A spreadsheet may have written the key 10248 as 10,248 or 10248.0.
  const asKey = (cell: string): Key | null =>
    reference.type.name === 'integer'
      ? ([false, true].map((hasComma) => readAmount(cell, hasComma)).find(Number.isSafeInteger) ?? null)
      : schema.parseKey(cell);

  // A row may refer to another of the same file.
  const existing = new Set<unknown>(
    schema === admin.schema ? rows.map(({ values }) => values[schema.key[0]!.name]) : [],
  );
  for (const keys of chunksOf(
    written.map(asKey).filter((key) => key !== null),
    1000,
  )) {
    for (const row of await model.getStore().get(schema, keys)) if (row) existing.add(schema.keyOf(row));
  }
  const isKey = (cell: string): boolean => asKey(cell) !== null && existing.has(asKey(cell));

  const heading = sheet.headings[mapping.indexOf(reference.name)]!;
  const saysKey = /id$/i.test(heading) || heading === reference.name;
  const parents = saysKey && written.every(isKey) ? [] : await model.all();
  const byLabel = groupBy(parents, (record) => fold(record.getLabel().trim()));

  function resolve(cell: string): Resolution {
    const alike = byLabel.get(fold(cell)) ?? [];
    const exact = alike.filter((record) => record.getLabel() === cell);
    const labelled =
      saysKey && isKey(cell) ? [] : (exact.length > 0 ? exact : alike).map((record) => record.getId()!);
    const keys = [...new Set([...(isKey(cell) ? [asKey(cell)!] : []), ...labelled])];
    if (keys.length === 1) return { key: keys[0]! };
    return {
      problem: text(keys.length === 0 ? 'NO_SUCH_PARENT' : 'SEVERAL_PARENTS', [
        describeValue(cell),
        parent.title,
      ]),
    };
  }
  return new Map(written.map((cell) => [cell, resolve(cell)]));
}
