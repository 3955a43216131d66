// Records as table cells, for lists and for the child lists of a record's page.
import { type AnyRecord, type Property, type Query, type TemplateResult, html, nothing } from '../index.js';
import { own } from '../support/objects.js';
import { Admin, valuesOf } from './admin.js';
import { fileParts } from './later.js';
import type { BadgeColor, Column } from './options.js';
import { text } from './screen.js';

export const link = (href: string | undefined, content: unknown): unknown =>
  href ? html`<a href=${href}>${content}</a>` : content;

const isAmount = (property: Property | undefined): boolean =>
  Boolean(property?.isNumber && !property.settings.reference && !property.settings.primary);

/** Has the query load the parents that the columns show, in one read each. */
export function withParents(
  query: Query<AnyRecord>,
  columns: readonly Pick<Column, 'name'>[],
): Query<AnyRecord> {
  const references = query.schema.references.filter(({ name }) =>
    columns.some((column) => column.name === name),
  );
  return query.with(...(references.map(({ shortName }) => shortName) as never[]));
}

/** Has the query load all that the columns show: parents, paths, counts and sums. */
export function withColumns(
  admin: Admin,
  query: Query<AnyRecord>,
  columns: readonly Column[],
): Query<AnyRecord> {
  const names = columns.filter(({ render }) => !render).map(({ name }) => name);
  const paths = names.filter((name) => name.includes('.')).map((name) => admin.property(name));
  const parents = paths.map(({ name, shortName, settings }) =>
    settings.reference ? shortName : name.replace(/\.\w+$/, ''),
  );
  return admin.withTallies(withParents(query, columns), names).with(...(parents as never[]));
}

export const parentOf = (record: AnyRecord, { shortName }: Property): AnyRecord | null =>
  (record as unknown as { related(name: string): AnyRecord | null }).related(shortName);

/** Red and green say something, so only the application gives them. */
const NEUTRAL_COLORS: BadgeColor[] = ['blue', 'purple', 'teal', 'amber', 'pink', 'grey'];

export function colorOf({ options }: Admin, { name, limits }: Property, choice: string): BadgeColor {
  const given = own(own(options.colors as Record<string, Record<string, BadgeColor>>, name), choice);
  return given ?? NEUTRAL_COLORS.at(limits.choices!.indexOf(choice) % NEUTRAL_COLORS.length)!;
}

/** A reference needs its parent to be loaded. */
export function valueHtml(admin: Admin, record: AnyRecord, property: Property): unknown {
  const { name, settings } = property;
  const value = valuesOf(record)[name];
  if (value === null || admin.accessTo(property, record) === 'none') return nothing;

  if (settings.reference) {
    const parent = parentOf(record, property);
    return parent
      ? link(Admin.of(parent.constructor as never).showHref(parent), parent.getLabel())
      : `#${value as string}`;
  }
  if (fileParts && property.type.name === 'file') return fileParts.fileTile(record, name);
  if (property.type.name === 'enum')
    return html`<span class="pair-badge" data-color=${colorOf(admin, property, value as string)}
      >${record.html(name)}</span
    >`;
  return isAmount(property) ? property.formatAmount(value as number) : record.html(name);
}

type Draw = (record: AnyRecord) => unknown;

/** A path is followed once for all the rows. */
function drawing(admin: Admin, name: string): Draw {
  const [first, ...rest] = name.split('.');
  if (rest.length === 0) {
    const property = admin.property(name);
    return (record) => valueHtml(admin, record, property);
  }
  const reference = admin.schema.references.find(({ shortName }) => shortName === first)!;
  const drawParent = drawing(admin.parentAt(reference), rest.join('.'));
  return (record) => {
    const parent = admin.accessTo(reference, record) !== 'none' && parentOf(record, reference);
    return parent ? drawParent(parent) : nothing;
  };
}

export const cellClass = (admin: Admin, { name, render }: Column): string | typeof nothing =>
  isAmount(render ? admin.schema.find(name) : admin.property(name)) ? 'pair-number' : nothing;

const CARD_COLUMNS = 6;
const BLANKS: unknown[] = [nothing, null, undefined, ''];

interface CellLayout {
  column: Column;
  draw: Draw;
  label: string;
  className: unknown;
  /** On a card. */
  place: 'title' | 'name' | 'none' | typeof nothing;
}

/** What all the rows of a table share. */
function layoutOf(admin: Admin, columns: readonly Column[]): CellLayout[] {
  const { card = columns.slice(0, CARD_COLUMNS).map(({ name }) => name), editable = [] } = admin.options;
  const isPlain = ({ name, render }: Column): boolean =>
    !render && !admin.property(name).settings.reference && admin.property(name).type.name !== 'file';
  const linked = columns.find((column) => isPlain(column) && !editable.includes(column.name));
  const naming = admin.model.getLabelProperties().map(({ name }) => name);
  const { initial } = admin.columns();
  const placeOf = ({ name }: Column): CellLayout['place'] =>
    name === naming[0] && linked ? 'name' : card.includes(name) || !initial.includes(name) ? nothing : 'none';
  return columns.map((column) => ({
    column,
    draw: column.render ? (record) => column.render!(record) : drawing(admin, column.name),
    label: admin.columnLabel(column),
    className: cellClass(admin, column),
    place: column === linked ? 'title' : placeOf(column),
  }));
}

/** Draws a cell's content in another way. */
export type CellWrapper = (content: unknown, record: AnyRecord, column: Column, label: string) => unknown;

/** Gives the function that draws the cells of a row. The first that is no reference leads to the record. */
export function cellsFor(
  admin: Admin,
  columns: readonly Column[],
  wrap: CellWrapper = (content) => content,
): (record: AnyRecord, href: string | undefined) => TemplateResult[] {
  const layout = layoutOf(admin, columns);
  return (record, href) =>
    layout.map(({ column, draw, label, className, place }) => {
      const content = draw(record);
      const value = column.render ? undefined : valuesOf(record)[column.name];
      const isBlank =
        BLANKS.includes(content) || value === '' || (Array.isArray(value) && value.length === 0);
      const shown =
        place === 'title'
          ? [link(href, isBlank ? record.getLabel() : content), unsentMark(admin, record)]
          : wrap(content, record, column, label);
      const card = isBlank && shown === content ? 'none' : place;
      return html`<td class=${className} data-label=${label} data-card=${card}>${shown}</td>`;
    });
}

/** Styles go by the class, since a rule on the address would be matched again for each cell of each new page. */
export function rowsFor(
  admin: Admin,
  cells: (record: AnyRecord, href: string | undefined) => unknown,
): (record: AnyRecord) => TemplateResult {
  const hrefOf = admin.linksTo('show');
  return (record) => {
    const href = hrefOf(record);
    return html`<tr class=${href ? 'pair-linked' : nothing} data-href=${href ?? nothing}>
      ${cells(record, href)}
    </tr>`;
  };
}

/** A click on a row opens its record, unless it was on something of its own or ended a selection of text. */
export function openRow(event: MouseEvent): void {
  const target = event.target as Element;
  const href = target.closest('tr')?.dataset.href;
  if (!href || target.closest('a, button, input, label, select, textarea, summary, [popover], .pair-tick'))
    return;
  if (getSelection()?.isCollapsed === false) return;
  const anchor = Object.assign(document.createElement('a'), { href, hidden: true });
  target.closest('td')?.appendChild(anchor).dispatchEvent(new MouseEvent('click', event));
  anchor.remove();
}

export function unsentMark({ model, schema }: Admin, record: AnyRecord): unknown {
  const isUnsent = model.getStore().isUnsent?.(schema, record.getId()!);
  return isUnsent
    ? html`<span class="pair-unsent" role="img" title=${text('UNSENT')} aria-label=${text('UNSENT')}></span>`
    : nothing;
}
