import { Controller } from 'pair-spa';
import { Order } from '../models.js';
import type { OrdersModel } from './model.js';

export class OrdersController extends Controller<OrdersModel> {
  defaultAction(): void {
    this.setState('orders.listUrl', this.router.getUrl());
  }

  newAction(): Promise<void> {
    return this.#edit(new Order());
  }

  async editAction(): Promise<void> {
    await this.#edit(await this.getObjectRequestedById(Order));
  }

  async deleteAction(): Promise<void> {
    // Opening an address must never delete anything.
    if (!this.request.isPost()) return this.redirect();

    const order = await this.getObjectRequestedById(Order);
    const options = { confirmText: this.lang('DELETE'), danger: true };
    if (await this.app.confirm(this.lang('DELETE_ORDER', order.code), this.lang('CANNOT_UNDO'), options)) {
      await order.delete();
      this.toastRedirect(this.lang('DELETED'), order.code, this.model.listUrl);
    } else {
      this.app.headless();
    }
  }

  async #edit(order: Order): Promise<void> {
    const form = order.getForm();
    if (this.request.isPost() && (await form.isValid(this.request))) {
      await order.populateByRequest(this.request).store();
      return this.toastRedirect(this.lang('SAVED'), order.code, this.model.listUrl);
    }
    this.assign('order', order);
    this.assign('form', form);
  }
}
