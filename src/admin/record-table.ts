// Records outside the list page: a plain table of them, and one with its parents.
import { type AnyRecord, type TemplateResult, html, nothing } from '../index.js';
import type { Admin } from './admin.js';
import type { Column } from './options.js';
import { text } from './screen.js';
import { cellClass, cellsFor, openRow, rowsFor } from './table.js';

export async function loadParents(admin: Admin, record: AnyRecord): Promise<AnyRecord> {
  await Promise.all(
    admin.schema.references
      .filter((reference) => admin.reaches(reference))
      .map(({ name }) =>
        (record as unknown as { getParent(name: string): Promise<unknown> }).getParent(name),
      ),
  );
  return record;
}

/** A plain table of records. `last` is a further cell for each. */
export function recordTable(
  admin: Admin,
  title: string,
  columns: readonly Column[],
  records: Iterable<AnyRecord>,
  last?: (record: AnyRecord) => unknown,
): TemplateResult {
  const cells = cellsFor(admin, columns);
  const row = rowsFor(admin, (record, href) => [
    cells(record, href),
    last ? html`<td><div class="pair-row-actions">${last(record)}</div></td>` : nothing,
  ]);
  return html`<div class="pair-table pair-cards" tabindex="0" role="group" aria-label=${title}>
    <table>
      <thead>
        <tr>
          ${columns.map((column) => html`<th class=${cellClass(admin, column)}>${admin.columnLabel(column)}</th>`)}
          ${last ? html`<th><span class="pair-unseen">${text('ACTIONS')}</span></th>` : nothing}
        </tr>
      </thead>
      <tbody @click=${openRow}>
        ${Array.from(records, row)}
      </tbody>
    </table>
  </div>`;
}
