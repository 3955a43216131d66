import { type Collection, type Form, type TemplateResult, View, html } from 'pair-spa';
import { Shipper } from '../models.js';
import type { ShippersModel } from './model.js';

export class ListView extends View<{ shippers: Collection<Shipper> }, ShippersModel> {
  override async render(): Promise<void> {
    this.assign('shippers', await this.model.getItems(Shipper));
  }

  override layout(): TemplateResult {
    const rows = this.vars.shippers.map(
      (shipper) =>
        html`<tr>
          <td><a href="shippers/edit/${shipper.id}">${shipper.name}</a></td>
          <td>${shipper.phone}</td>
          <td>
            <form class="pair-row-actions" method="post" action="shippers/delete/${shipper.id}">
              <button class="pair-button">${this.lang('DELETE')}</button>
            </form>
          </td>
        </tr>`,
    );
    return html` <div class="pair-toolbar">
        <a class="pair-button pair-primary" href="shippers/edit">${this.lang('NEW_SHIPPER')}</a>
      </div>
      <div class="pair-table">
        <table>
          <thead>
            <tr>
              <th>${this.sortable('Name', 1, 2)}</th>
              <th>Phone</th>
              <th><span class="pair-unseen">Actions</span></th>
            </tr>
          </thead>
          <tbody>
            ${rows}
          </tbody>
        </table>
      </div>
      ${this.getPaginationBar()}`;
  }
}

export class EditView extends View<{ form: Form }> {
  override layout(): TemplateResult {
    const { form } = this.vars;
    return form
      .classForForm('pair-card')
      .render(
        html`${form.renderFields()}<button class="pair-button pair-primary">${this.lang('SAVE')}</button>`,
      );
  }
}
