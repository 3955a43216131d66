// The list as the user sees it, in cells that a spreadsheet can calculate with and the import reads back.
import { type AnyRecord, type Key, PairError, type Property, formatNumber, render } from '../../index.js';
import { localDay, localTime } from '../../support/calendar.js';
import { groupBy } from '../../support/objects.js';
import { breathe, chunksOf } from '../../support/waiting.js';
import { type Admin, valuesOf } from '../admin.js';
import { BATCH_SIZE, type Job } from '../jobs.js';
import type { Column } from '../options.js';
import { text } from '../screen.js';
import { parentOf, withColumns } from '../table.js';
import { choiceReader } from './cells.js';
import { DAYS_TO_1970, FIRST_SURE_DAY } from './formats/xlsx-cells.js';
import { type OutputCell, WorkbookWriter } from './formats/xlsx-write.js';
import { listText } from './guard.js';
import { withKey } from './references.js';

/** Excel's own limits. */
const MAX_ROWS = 1_048_575;
const MAX_LETTERS = 32_767;

/** As text, where a spreadsheet's days cannot say it. */
function dateCell(local: string, format: string, exact: string): OutputCell {
  const days = Date.parse(`${local}Z`) / 86_400_000 + DAYS_TO_1970;
  return days >= FIRST_SURE_DAY ? { value: days, format } : { value: exact };
}

function instantCell(instant: Date): OutputCell {
  const local = `${localDay(instant)}T${localTime(instant)}.${String(instant.getMilliseconds()).padStart(3, '0')}`;
  // When the clocks go back, a local time names two instants.
  const isPlain = new Date(local).getTime() === instant.getTime();
  return isPlain
    ? dateCell(local, 'yyyy-mm-dd hh:mm', instant.toISOString())
    : { value: instant.toISOString() };
}

function numberFormat({ limits: { scale, decimals = scale, currency } }: Property): string | undefined {
  if (decimals === undefined && !currency) return undefined;
  const digits = `#,##0${decimals === 0 ? '' : `.${'0'.repeat(decimals ?? 2)}`}`;
  if (!currency) return digits;
  const [, before, after] = /^(.*?)\p{Nd}(.*)$/su.exec(
    formatNumber(1, { style: 'currency', currency, maximumFractionDigits: 0 }),
  )!;
  return [before && `"${before}"`, digits, after && `"${after}"`].join('');
}

function cellOf(property: Property, value: unknown): OutputCell | null {
  const { name: type } = property.type;
  if (value == null) return null;
  if (type === 'json') return { value: JSON.stringify(value) };
  if (type === 'file') return { value: (value as File).name };
  if (type === 'date') return dateCell(`${value as string}T00:00`, 'yyyy-mm-dd', value as string);
  if (value instanceof Date) return instantCell(value);
  if (property.isList)
    return (value as string[]).length > 0 || property.settings.nullable
      ? { value: listText(value as string[]) }
      : null;
  // A spreadsheet keeps 15 digits.
  if (type === 'integer')
    return Math.abs(value as number) < 1e15
      ? { value: value as number, format: '0' }
      : { value: String(value as number) };
  if (typeof value === 'number') return { value, format: numberFormat(property) };
  const label = type === 'enum' && property.labelOf(value as string);
  return { value: label && choiceReader(property)(label) === value ? label : (value as string | boolean) };
}

/** The parents' names by key, with the key beside any name that could also mean another. */
async function namesOf({ model, schema }: Admin, parents: AnyRecord[]): Promise<Map<unknown, string>> {
  const [naming] = model.getLabelProperties();
  const values = naming
    ? [...new Set(parents.map((parent) => valuesOf(parent)[naming.name]))].filter((value) => value !== null)
    : [];
  const asKeys = parents.map((parent) => schema.parseKey(parent.getLabel())).filter((key) => key !== null);
  const [alike, keyed] = await Promise.all([
    values.length > 0
      ? model
          .query()
          .whereAll([
            { op: 'in', property: naming!.name, values: values.map((value) => naming!.serialize(value)) },
          ])
          .get()
      : [],
    model.getStore().get(schema, asKeys),
  ]);
  const twins = groupBy([...alike], (one) => one.getLabel());
  const keys = new Set(keyed.flatMap((row) => (row ? [schema.keyOf(row)] : [])));
  return new Map(
    parents.map((parent) => {
      const [label, key] = [parent.getLabel(), parent.getId()!];
      const asKey = schema.parseKey(label);
      const isPlain = (twins.get(label)?.length ?? 1) === 1 && (asKey === key || !keys.has(asKey!));
      return [key, isPlain ? label : withKey(label, key)];
    }),
  );
}

/** The record at the end of a path, as far as the user may see each step. */
function follow(
  admin: Admin,
  record: AnyRecord,
  [first, ...rest]: string[],
): [Admin, AnyRecord, Property] | undefined {
  const property =
    rest.length > 0
      ? admin.schema.references.find(({ shortName }) => shortName === first)!
      : admin.property(first!);
  if (admin.accessTo(property, record) === 'none') return undefined;
  if (rest.length === 0) return [admin, record, property];
  const parent = parentOf(record, property);
  return parent ? follow(admin.parentAt(property), parent, rest) : undefined;
}

async function columnCells(
  admin: Admin,
  column: Column,
  records: AnyRecord[],
): Promise<(OutputCell | null)[]> {
  if (column.render) {
    const element = document.createElement('div');
    return records.map(
      (record) => (
        render(column.render!(record), element),
        { value: element.textContent.replace(/\s+/g, ' ').trim() }
      ),
    );
  }
  const ends = records.map((record) => follow(admin, record, column.name.split('.')));
  const [owner, , property] = ends.find(Boolean) ?? [];
  const parents = property?.settings.reference
    ? ends.flatMap((end) => (end && parentOf(end[1], property)) ?? [])
    : [];
  const names =
    parents.length > 0
      ? await namesOf(owner!.parentAt(property!), [
          ...new Map(parents.map((one) => [one.getId(), one])).values(),
        ])
      : undefined;
  return ends.map((end) => {
    const value = end && valuesOf(end[1])[end[2].name];
    return names?.has(value) ? { value: names.get(value)! } : end ? cellOf(end[2], value) : null;
  });
}

async function recordsAt(admin: Admin, columns: Column[], keys: Key[]): Promise<AnyRecord[]> {
  const { schema } = admin;
  const parts = schema.key.map(({ name }, index) => ({
    op: 'in' as const,
    property: name,
    values: [...new Set(keys.map((key) => [key].flat()[index]))],
  }));
  const found = await withColumns(admin, admin.query().whereAll(parts), columns).get();
  const byKey = new Map(found.map((record) => [JSON.stringify(record.getId()), record] as const));
  return keys
    .flatMap((key) => byKey.get(JSON.stringify(key)) ?? [])
    .filter((record) => admin.can('export', record));
}

export async function workbookOf(
  admin: Admin,
  shown: readonly Column[],
  keys: Key[],
  job: Job,
): Promise<Blob> {
  if (keys.length > MAX_ROWS)
    throw new PairError('ROW_LIMIT', text('WORKBOOK_TOO_LONG', formatNumber(MAX_ROWS)));
  // A property's own drawing is for the screen. Its value is what a spreadsheet can use.
  const columns = shown.map((column) =>
    admin.schema.find(column.name) ? { ...column, render: undefined } : column,
  );
  const writer = new WorkbookWriter(columns.map((column) => admin.columnLabel(column)));
  for (const [index, chunk] of chunksOf(keys, BATCH_SIZE).entries()) {
    job.signal.throwIfAborted();
    const records = await recordsAt(admin, columns, chunk);
    const cells = await Promise.all(columns.map((column) => columnCells(admin, column, records)));
    for (const [position, record] of records.entries()) {
      const row = cells.map((column) => column[position]!);
      if (row.some((cell) => String(cell?.value).length > MAX_LETTERS))
        throw new PairError(
          'NOT_SUPPORTED',
          text('CELL_TOO_LONG', [record.getLabel(), formatNumber(MAX_LETTERS)]),
        );
      writer.add(row);
    }
    job.progress((index * BATCH_SIZE + chunk.length) / keys.length);
    await breathe();
  }
  return writer.toBlob(admin.title);
}
