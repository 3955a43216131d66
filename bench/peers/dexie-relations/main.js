import Dexie from 'dexie';
import { makeRelated } from '../../orders.js';

// Every index that helps, and no copy of the name or the count in the other table.
const database = new Dexie(location.pathname);
database.version(1).stores({ customers: 'id, name', orders: 'id, customerId, total' });
const { customers, orders } = database;

const answer = (total, rows) => [total, ...rows.map(({ id, count }) => [id, count ?? null])];

window.operations = {
  async insert(...counts) {
    const rows = makeRelated(...counts);
    await customers.bulkAdd(rows.customers);
    await orders.bulkAdd(rows.orders);
  },
  // It walks the customers in order, and stops once it has the page.
  byName: (page) =>
    database.transaction('r', customers, orders, async () => {
      const [total, keys] = [orders.count(), []];
      for (let offset = 0; keys.length < page * 20; offset += 8) {
        const ids = await customers.orderBy('name').offset(offset).limit(8).primaryKeys();
        keys.push(
          ...(await Promise.all(ids.map((id) => orders.where({ customerId: id }).primaryKeys()))).flat(),
        );
      }
      return answer(await total, await orders.bulkGet(keys.slice((page - 1) * 20, page * 20)));
    }),
  search: (text) =>
    database.transaction('r', customers, orders, async () => {
      const found = (await customers.toArray()).filter(({ name }) => name.toLowerCase().includes(text));
      const keys = (
        await Promise.all(found.map(({ id }) => orders.where({ customerId: id }).primaryKeys()))
      ).flat();
      return answer(keys.length, await orders.bulkGet(keys.sort((a, b) => a - b).slice(0, 20)));
    }),
  // One count() for each customer is faster than reading the orders, or the keys of their index.
  byCount: (page) =>
    database.transaction('r', customers, orders, async () => {
      const all = await customers.toArray();
      const counts = await Promise.all(all.map(({ id }) => orders.where({ customerId: id }).count()));
      const sorted = all
        .map(({ id }, index) => ({ id, count: counts[index] }))
        .sort((a, b) => b.count - a.count || a.id - b.id);
      return answer(all.length, sorted.slice((page - 1) * 20, page * 20));
    }),
};
