import { type Form, type TemplateResult, View, html } from 'pair-spa';
import type { Order } from '../models.js';
import type { OrdersModel } from './model.js';

interface Vars {
  order: Order;
  form: Form;
}

export class EditView extends View<Vars, OrdersModel> {
  override render(): void {
    const { order } = this.vars;
    const title = order.isLoaded() ? this.lang('ORDER_N', order.code) : this.lang('NEW_ORDER');
    this.app.pageTitle(title);
    this.app.breadcrumb.path(this.lang('ORDERS'), this.model.listUrl).path(title);
  }

  override layout({ form }: Vars): TemplateResult {
    return form.classForForm('pair-card').render(html`
      ${form.renderFields()}
      <div class="pair-actions">
        <button class="pair-button pair-primary">${this.lang('SAVE')}</button>
        <a class="pair-button" href=${this.href(this.model.listUrl)}>${this.lang('CANCEL')}</a>
      </div>
    `);
  }
}
