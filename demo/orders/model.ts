import { Model, type OrderOptions, type Query } from 'pair-spa';
import { Order } from '../models.js';

export class OrdersModel extends Model<Order> {
  override getQuery(): Query<Order> {
    return Order.with('customer').search(this.router.get('q'));
  }

  override getOrderOptions(): OrderOptions<Order> {
    return {
      0: { id: 'desc' },
      1: { code: 'asc' },
      2: { code: 'desc' },
      3: { status: 'asc' },
      4: { status: 'desc' },
      5: { deliveryDate: 'asc' },
      6: { deliveryDate: 'desc' },
      7: { total: 'asc' },
      8: { total: 'desc' },
    };
  }

  /** The list as the user left it, with its search, order and page. */
  get listUrl(): string {
    return (this.getState('orders.listUrl') as string | null) ?? 'orders';
  }
}
