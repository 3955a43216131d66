import { ActiveRecord, IndexedDbStore, field } from 'pair-spa';
import { makeRelated } from '../../orders.js';

const Customer = ActiveRecord.define('customers', { id: field.id(), name: field.string() });
const Order = ActiveRecord.define('orders', {
  id: field.id(),
  customerId: field.references(() => Customer),
  total: field.decimal({ scale: 2 }),
  note: field.string(),
});
ActiveRecord.useStore(new IndexedDbStore({ name: location.pathname, models: [Customer, Order] }));

async function pageOf(query, page) {
  const { items, total } = await query.paginate(20, page);
  return [total, ...items.map(({ id, ordersCount }) => [id, ordersCount ?? null])];
}

window.operations = {
  async insert(...counts) {
    const { customers, orders } = makeRelated(...counts);
    await Customer.createMany(customers);
    await Order.createMany(orders);
  },
  plain: (page) => pageOf(Order.orderBy('total'), page),
  byName: (page) => pageOf(Order.orderBy('customer.name'), page),
  search: (text) => pageOf(Order.search(text, ['customer.name']), 1),
  byCount: (page) => pageOf(Customer.withCount('orders').orderBy('ordersCount', 'desc'), page),
  async write(id) {
    await Order.where('id', id).update({ note: `Edited ${Math.random()}` });
    const customer = await Customer.find(id);
    await Object.assign(customer, { name: `${customer.name}.` }).store();
  },
};
