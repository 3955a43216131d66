import { pencilIcon, trashIcon } from '../../icons/index.js';
import { type AnyRecord, type TemplateResult, html, icon, nothing } from '../../index.js';
import { live } from '../../support/live.js';
import { actionChoices, actionMenu } from '../action-menu.js';
import type { Column } from '../options.js';
import { later } from '../later.js';
import { handler, text } from '../screen.js';
import { type CellWrapper, cellClass, cellsFor, openRow, rowsFor } from '../table.js';
import { widthOf } from './column-widths.js';
import type { List } from './list-screen.js';

const idOf = (record: AnyRecord): string => JSON.stringify(record.getId());
const isSelected = ({ visit }: List, record: AnyRecord): boolean =>
  visit.isAllSelected || (visit.selected.size > 0 && visit.selected.has(idOf(record)));

function checkbox(list: List, records: Iterable<AnyRecord>, label: string): TemplateResult {
  const { visit } = list;
  const states = Array.from(records, (record) => isSelected(list, record));
  const isChecked = states.every(Boolean);
  const toggle = (): void => {
    if (visit.isAllSelected) for (const record of list.records) visit.selected.set(idOf(record), record);
    visit.isAllSelected = false;
    for (const record of records) {
      if (isChecked) visit.selected.delete(idOf(record));
      else visit.selected.set(idOf(record), record);
    }
    list.showSelection();
  };
  return html`<input
    type="checkbox"
    class="pair-control"
    aria-label=${label}
    .checked=${live(isChecked)}
    .indeterminate=${live(!isChecked && states.some(Boolean))}
    @change=${toggle}
  />`;
}

function heading({ admin, state, view }: List, column: Column): TemplateResult {
  const label = admin.columnLabel(column);
  const order = state.orderOf(column);
  return html`<th class=${cellClass(admin, column)}>
    ${order ? view.sortable(label, order, order + 1) : label}
  </th>`;
}

function actionsFor(list: List): (record: AnyRecord, name: string) => unknown {
  const { admin } = list;
  const [editing, deleting] = [text('EDIT'), text('DELETE')];
  const [editLink, pencil, trash] = [admin.linksTo('edit'), icon(pencilIcon), icon(trashIcon)];
  return (record, name) => {
    const href = editLink(record);
    const edit = href
      ? html`<a class="pair-button pair-square" href=${href} title=${editing} aria-label="${editing} ${name}"
          >${pencil}${editing}</a
        >`
      : nothing;
    const remove = admin.can('delete', record)
      ? html`<button
          class="pair-button pair-square pair-harmful"
          title=${deleting}
          aria-label="${deleting} ${name}"
          @click=${list.command((commands) => commands.deleteOne(admin, record))}
        >
          ${trash}${deleting}
        </button>`
      : nothing;
    const others = actionChoices(admin, record, (action) =>
      list.command((commands) => commands.actOnRecord(admin, list.view, action, record)),
    );
    return [others.length > 0 ? actionMenu(text('MORE_FOR', name), others) : nothing, edit, remove];
  };
}

function editableCells(list: List): CellWrapper {
  const { admin, view } = list;
  return (content, record, { name }, label) => {
    const property = admin.options.editable?.includes(name) && admin.schema.property(name);
    if (!property || !admin.can('edit', record) || admin.accessTo(property, record) !== 'edit')
      return content;
    const edit = ({ currentTarget }: Event): void =>
      handler(view, async () =>
        (await later(import('../edit/cell-editor.js'))).editCell(
          admin,
          view,
          record,
          name,
          currentTarget as HTMLElement,
        ),
      )();
    const button = html`<button
      class="pair-cell-edit"
      aria-label=${text('EDIT_CELL', [label, record.getLabel()])}
      @click=${edit}
    ></button>`;
    return [content, button];
  };
}

const TICK_WIDTH = 40;

export function listTable(list: List): TemplateResult {
  const { state, records, admin } = list;
  const cells = cellsFor(admin, state.columns, admin.options.editable && editableCells(list));
  const actions = actionsFor(list);
  const row = rowsFor(admin, (record, href) => {
    const name = record.getLabel();
    return html`<td class="pair-tick">
        <label>${checkbox(list, [record], text('SELECT_ROW', name))}</label>
      </td>
      ${cells(record, href)}
      <td><div class="pair-row-actions">${actions(record, name)}</div></td>`;
  });

  const widths = state.columns.map((column) => widthOf(admin, column));
  const hasText = widths.some(({ isText }) => isText);
  const actionsWidth = admin.options.actions?.length ? 120 : 84;
  const least = widths.reduce((sum, { width }) => sum + width, TICK_WIDTH + actionsWidth);
  return html`<div
    class="pair-table pair-cards pair-list"
    @scroll=${({ target }: Event) => (list.visit.scrolled = target as Element)}
  >
    <table aria-label=${admin.title} .style=${`--least: ${least}px`}>
      <colgroup>
        <col width=${TICK_WIDTH} />
        ${widths.map(({ width, isText }) => html`<col width=${hasText && !isText ? Math.round(width) : nothing} />`)}
        <col width=${actionsWidth} />
      </colgroup>
      <thead>
        <tr>
          <th class="pair-tick"><label>${checkbox(list, records, text('SELECT_PAGE'))}</label></th>
          ${state.columns.map((column) => heading(list, column))}
          <th><span class="pair-unseen">${text('ACTIONS')}</span></th>
        </tr>
      </thead>
      <tbody @click=${openRow}>
        ${records.map(row)}
      </tbody>
      ${list.footer}
    </table>
  </div>`;
}
