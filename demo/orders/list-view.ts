import { type Collection, type TemplateResult, View, html } from 'pair-spa';
import { Order } from '../models.js';
import type { OrdersModel } from './model.js';

interface Vars {
  orders: Collection<Order>;
}

export class ListView extends View<Vars, OrdersModel> {
  override async render(): Promise<void> {
    this.assign('orders', await this.model.getItems(Order));
  }

  override layout({ orders }: Vars): TemplateResult {
    return html`
      <div class="pair-toolbar">
        <form role="search">
          <input
            class="pair-control"
            type="search"
            name="q"
            .value=${this.router.get('q') ?? ''}
            placeholder=${this.lang('SEARCH')}
            aria-label=${this.lang('SEARCH')}
          />
        </form>
        <a class="pair-button pair-primary" href=${this.href('orders/new')}>${this.lang('NEW_ORDER')}</a>
      </div>
      ${orders.isEmpty() ? this.noData() : this.#table(orders)} ${this.getPaginationBar()}
    `;
  }

  #table(orders: Collection<Order>): TemplateResult {
    return html`
      <div class="pair-table">
        <table>
          <thead>
            <tr>
              <th>${this.sortable('CODE', 1, 2)}</th>
              <th>${this.lang('CUSTOMER')}</th>
              <th>${this.sortable('STATUS', 3, 4)}</th>
              <th>${this.sortable('DELIVERY_DATE', 5, 6)}</th>
              <th class="pair-number">${this.sortable('TOTAL', 7, 8)}</th>
              <th>${this.lang('PAID')}</th>
              <th><span class="pair-unseen">${this.lang('ACTIONS')}</span></th>
            </tr>
          </thead>
          <tbody>
            ${orders.map((order) => this.#row(order))}
          </tbody>
        </table>
      </div>
    `;
  }

  #row(order: Order): TemplateResult {
    const editHref = this.href(`orders/edit/${order.id}`);
    return html`
      <tr>
        <td><a href=${editHref}>${order.code}</a></td>
        <td>${order.related('customer')?.name}</td>
        <td><span class="pair-badge">${order.html('status')}</span></td>
        <td>${order.html('deliveryDate')}</td>
        <td class="pair-number">${order.html('total')}</td>
        <td>${order.html('paid')}</td>
        <td>
          <form class="pair-row-actions" method="post" action="orders/delete/${order.id}">
            <a class="pair-button" href=${editHref}>${this.lang('EDIT')}</a>
            <button class="pair-button">${this.lang('DELETE')}</button>
          </form>
        </td>
      </tr>
    `;
  }
}
