import { ActiveRecord, IndexedDbStore, RestStore } from 'pair-spa';
import { SyncedStore } from 'pair-spa/sync';
import { Order } from '../../model.js';
import { offer } from '../../timing.js';

ActiveRecord.useStore(new IndexedDbStore({ name: location.pathname, models: [Order] }));

async function pageOf(query, page) {
  const { items, total } = await query.paginate(20, page);
  return { total, rows: items.toArray() };
}

offer({
  insert: (rows) => Order.createMany(rows),
  sorted: (page) => pageOf(Order.orderBy('total'), page),
  filtered: (status, country, sort) =>
    pageOf(Order.where('status', status).where('country', country).orderBy(sort), 1),
  search: (text) => pageOf(Order.search(text, ['customer', 'note']), 1),
  get: (id) => Order.find(id),
  async write(id, total) {
    const order = await Order.find(id);
    order.total = total;
    const start = performance.now();
    await order.store();
    return performance.now() - start;
  },
  async useEveryColumn() {
    for (const { name } of Order.schema.properties) await pageOf(Order.search('e').orderBy(name), 1);
  },
  async firstSync() {
    const store = new SyncedStore({
      name: 'bench',
      models: [Order],
      remote: new RestStore({ baseUrl: '/api' }),
      autoSync: false,
    });
    Order.useStore(store);
    await store.sync();
    return Order.countAllObjects();
  },
});
