import { type TemplateResult, html } from 'pair-spa';
import type { EditView, ListView } from './views.js';

export function listLayout({ records }: ListView['vars'], view: ListView): TemplateResult {
  const rows = records.map(
    (record) =>
      html`<tr>
        <td><a href="samples/edit/${record.id}">${record.name}</a></td>
        <td>
          <form class="pair-row-actions" method="post" action="samples/delete/${record.id}">
            <button class="pair-button">${view.lang('DELETE')}</button>
          </form>
        </td>
      </tr>`,
  );
  const table = html`<div class="pair-table">
    <table>
      <thead>
        <tr>
          <th>${view.sortable('Name', 1, 2)}</th>
          <th><span class="pair-unseen">Actions</span></th>
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;

  return html`
    <div class="pair-toolbar">
      <a class="pair-button pair-primary" href="samples/edit">${view.lang('NEW')}</a>
    </div>
    ${records.length > 0 ? table : view.noData()} ${view.getPaginationBar()}
  `;
}

export function editLayout({ form }: EditView['vars'], view: EditView): TemplateResult {
  return form.classForForm('pair-card').render(html`
    ${form.renderFields()}
    <div class="pair-actions">
      <button class="pair-button pair-primary">${view.lang('SAVE')}</button>
      <a class="pair-button" href="samples">${view.lang('CANCEL')}</a>
    </div>
  `);
}
