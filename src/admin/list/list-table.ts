import { live } from 'lit/directives/live.js';
import { type AnyRecord, type TemplateResult, html, nothing } from '../../index.js';
import type { Column } from '../options.js';
import { text } from '../screen.js';
import { cellClass, cells } from '../table.js';
import type { List } from './list-screen.js';

const idOf = (record: AnyRecord): string => JSON.stringify(record.getId());
const isSelected = ({ visit }: List, record: AnyRecord): boolean =>
  visit.isAllSelected || visit.selected.has(idOf(record));

function checkbox(list: List, records: Iterable<AnyRecord>, label: string): TemplateResult {
  const { visit, view } = list;
  const states = Array.from(records, (record) => isSelected(list, record));
  const isChecked = states.every(Boolean);
  const toggle = (): void => {
    if (visit.isAllSelected) for (const record of list.records) visit.selected.set(idOf(record), record);
    visit.isAllSelected = false;
    for (const record of records) {
      if (isChecked) visit.selected.delete(idOf(record));
      else visit.selected.set(idOf(record), record);
    }
    view.redraw();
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

function row(list: List, record: AnyRecord): TemplateResult {
  const { admin, state } = list;
  const name = record.getLabel();
  const edit = html`<a
    class="pair-button"
    href=${admin.href('edit', record)}
    aria-label="${text('EDIT')} ${name}"
    >${text('EDIT')}</a
  >`;
  const remove = html`<button
    class="pair-button"
    aria-label="${text('DELETE')} ${name}"
    @click=${list.command((commands) => commands.deleteOne(admin, record))}
  >
    ${text('DELETE')}
  </button>`;
  return html`<tr>
    <td class="pair-tick">${checkbox(list, [record], text('SELECT_ROW', name))}</td>
    ${cells(admin, record, state.columns)}
    <td>
      <div class="pair-row-actions">
        ${admin.can('edit', record) ? edit : nothing}${admin.can('delete', record) ? remove : nothing}
      </div>
    </td>
  </tr>`;
}

export function listTable(list: List): TemplateResult {
  const { state, records, admin } = list;
  return html`<div class="pair-table">
    <table aria-label=${admin.title}>
      <thead>
        <tr>
          <th class="pair-tick">${checkbox(list, records, text('SELECT_PAGE'))}</th>
          ${state.columns.map((column) => heading(list, column))}
          <th><span class="pair-unseen">${text('ACTIONS')}</span></th>
        </tr>
      </thead>
      <tbody>
        ${records.map((record) => row(list, record))}
      </tbody>
      ${list.footer}
    </table>
  </div>`;
}
