// Pair answers a duplicate or a broken reference with a bare 500. A few reads find out which it was.
import type { Condition } from '../../query/query-data.js';
import type { Write } from '../../query/store.js';
import type { Key, Row } from '../../schema/declarations.js';
import type { Property } from '../../schema/property.js';
import type { Schema } from '../../schema/schema.js';
import { ValidationError } from '../../support/errors.js';
import { isEqual } from '../../support/objects.js';
import { Translator } from '../../support/translator.js';
import type { ReadOptions, Reader } from './paging.js';
import { bodyOf, isAlike } from './writers.js';

export const conditionsFor = (group: readonly Property[], row: Row): Condition[] =>
  group.map((property) => ({
    op: '=',
    property: property.name,
    value: property.serialize(row[property.name]),
  }));

function refusal(properties: readonly Property[], code: string): ValidationError {
  return new ValidationError(
    Object.fromEntries(properties.map(({ name }) => [name, [Translator.do(code)]])),
    { code },
  );
}

/** Undefined if neither is the cause. */
export async function diagnose(
  write: Extract<Write, { values: Row }>,
  readerOf: (schema: Schema) => Promise<Reader>,
  options: ReadOptions,
): Promise<ValidationError | undefined> {
  const { schema } = write;
  const sent = bodyOf(write);
  const row = { ...(write.type === 'update' && write.previous), ...sent };
  // The 500 may have come after the commit, and then the twin is the write's own row.
  const isOwnRow = (other: Row): boolean =>
    write.type === 'update'
      ? isEqual(schema.keyOf(other), write.key)
      : Object.keys(sent).every((name) => !(name in other) || isAlike(other[name], sent[name]));

  for (const group of [schema.key, ...schema.uniques]) {
    if (
      !group.some(({ name }) => name in sent) ||
      group.some(({ name }) => row[name] == null || row[name] === '')
    )
      continue;
    const query = { where: conditionsFor(group, row) };
    const { rows } = await (await readerOf(schema)).select(query, { ...options, trustsCollation: true });
    if (!rows.every(isOwnRow)) return refusal(group, 'DUPLICATE');
  }
  for (const reference of schema.references.filter(({ name }) => sent[name] != null)) {
    const [parent] = await (
      await readerOf(schema.parentOf(reference))
    ).get([sent[reference.name] as Key], options);
    if (!parent) return refusal([reference], 'BROKEN_REFERENCE');
  }
  return undefined;
}
