import { ActiveRecord, Application, Controller, IndexedDbStore, View, html } from 'pair-spa';
import 'pair-spa/style.css';
import { Order } from '../../model.js';

const COLUMNS = ['customer', 'status', 'country', 'total', 'orderDate', 'note'];

class OrdersController extends Controller {
  async editAction() {
    const order = await this.getObjectRequestedById(Order);
    const form = await order.getForm();
    if (this.request.isPost() && (await form.isValid(this.request))) {
      await order.populateByRequest(this.request).store();
      return this.redirect();
    }
    this.assign('form', form);
  }
}

class ListView extends View {
  async render() {
    this.assign('orders', await this.model.getItems(Order));
  }

  layout({ orders }) {
    const row = (order) =>
      html`<tr>
        <td><a href="orders/edit/${order.id}">${order.id}</a></td>
        ${COLUMNS.map((name) => html`<td>${order.html(name)}</td>`)}
      </tr>`;
    return html`<div class="pair-table">
        <table>
          <tbody>
            ${orders.map(row)}
          </tbody>
        </table>
      </div>
      ${this.getPaginationBar()}`;
  }
}

class EditView extends View {
  layout({ form }) {
    return form.render(html`${form.renderFields()}<button class="pair-button">Save</button>`);
  }
}

ActiveRecord.useStore(new IndexedDbStore({ name: 'panel', models: [Order] }));

const orders = { controller: OrdersController, views: { default: ListView, edit: EditView } };
void Application.getInstance().configure({ mode: 'hash', modules: { orders } }).run();
