import type { Key, Property, Row } from '../../index.js';
import { fold } from '../../support/collation.js';
import { describeValue } from '../../support/errors.js';
import { groupBy } from '../../support/objects.js';
import { chunksOf } from '../../support/waiting.js';
import { Admin } from '../admin.js';
import { text } from '../screen.js';
import { textOf } from './header.js';
import { guessMapping } from './mapping.js';
import { readAmount } from './numbers.js';
import type { Reading } from './reading.js';

/** `line` is that of a parent which the file brings. It has no `key` if the store is to give it one. */
type Parent = { key?: Key; line?: number };

export type Resolution = Parent | { problem: string };

const KEY_AFTER_LABEL = / \(#(.+?)\)$/;

/** How an export tells a parent from others of its name. */
export const withKey = (label: string, key: Key): string => `${label} (#${String(key)})`;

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

  const keyAfterLabel = (cell: string): Key | null => schema.parseKey(KEY_AFTER_LABEL.exec(cell)?.[1] ?? '');

  const ownRows = schema === admin.schema ? rows : [];
  const keyOfRow = (values: Row): Key | undefined => (values[schema.key[0]!.name] as Key | null) ?? undefined;
  const linesByKey = new Map(ownRows.toReversed().map(({ line, values }) => [keyOfRow(values), line]));
  const stored = new Set<unknown>();
  const wanted = written
    .flatMap((cell) => [asKey(cell), keyAfterLabel(cell)])
    .filter((key) => key !== null && key !== '');
  for (const keys of chunksOf(wanted as Key[], 1000))
    for (const row of await model.getStore().get(schema, keys)) if (row) stored.add(schema.keyOf(row));
  // Where the user has left the key column out, its values still say which of the file's rows is meant.
  const keyColumn = guessMapping(admin, sheet.headings).indexOf(schema.key[0]!.name);
  const isKeyLeftOut = ownRows.length > 0 && keyColumn >= 0 && !mapping.includes(schema.key[0]!.name);
  const linesByFormerKey = new Map(
    (isKeyLeftOut ? sheet.rows : []).map(({ line, cells }) => [asKey(textOf(cells[keyColumn])), line]),
  );
  function byKey(key: Key | null): Parent[] {
    if (key === null) return [];
    if (linesByFormerKey.has(key)) return [{ line: linesByFormerKey.get(key) }];
    if (stored.has(key)) return [{ key }];
    return linesByKey.has(key) ? [{ key, line: linesByKey.get(key) }] : [];
  }

  const heading = sheet.headings[mapping.indexOf(reference.name)]!;
  const saysKey = /id$/i.test(heading) || heading === reference.name;
  const needsLabels = !saysKey || written.some((cell) => byKey(asKey(cell)).length === 0);
  const records = needsLabels && written.length > 0 ? (await model.all()).toArray() : [];
  const known = new Set<unknown>(records.map((record) => record.getId()));
  const labelled: (Parent & { label: string })[] = records.map((record) => ({
    key: record.getId()!,
    label: record.getLabel(),
  }));
  const naming = model.getLabelProperties().map(({ name }) => name);
  for (const { line, values } of needsLabels ? ownRows : []) {
    const key = keyOfRow(values);
    const shown = Object.entries(values).filter(
      ([name]) => naming.includes(name) && !schema.property(name).settings.reference,
    );
    if (shown.length > 0)
      labelled.push({
        key,
        line: known.has(key) ? undefined : line,
        label: Object.assign(new model(), Object.fromEntries(shown)).getLabel(),
      });
  }
  const byLabel = groupBy(labelled, ({ label }) => fold(label.trim()));

  function resolve(cell: string): Resolution {
    const keyed = byKey(asKey(cell));
    const alike = byLabel.get(fold(cell.trim())) ?? [];
    const exact = alike.filter(({ label }) => label === cell);
    const named = saysKey && keyed.length > 0 ? [] : exact.length > 0 ? exact : alike;
    const found = [
      ...new Map([...keyed, ...named].map((one) => [one.key ?? `line ${one.line}`, one])).values(),
    ];
    const namesakes = byLabel.get(fold(cell.replace(KEY_AFTER_LABEL, '').trim())) ?? [];
    const isNamed = ({ key, line }: Parent): boolean =>
      namesakes.some((one) => (key === undefined ? one.line === line : one.key === key));
    const parents = found.length > 0 ? found : byKey(keyAfterLabel(cell)).filter(isNamed);
    if (parents.length === 1) return parents[0]!;
    return {
      problem: text(parents.length === 0 ? 'NO_SUCH_PARENT' : 'SEVERAL_PARENTS', [
        describeValue(cell),
        parent.title,
      ]),
    };
  }
  return new Map(written.map((cell) => [cell, resolve(cell)]));
}
