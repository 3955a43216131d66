import Dexie from 'dexie';
import { offer } from '../../timing.js';

// An index for each column that a list sorts by, and one made to measure for the filter.
const database = new Dexie(location.pathname);
database
  .version(1)
  .stores({ orders: '++id, customer, status, country, total, orderDate, [status+country+total]' });
const { orders } = database;

const firstPage = (rows) => ({ total: rows.length, rows: rows.slice(0, 20) });

async function pageOf(collection, counted, page) {
  const [total, rows] = await Promise.all([
    counted.count(),
    collection
      .offset((page - 1) * 20)
      .limit(20)
      .toArray(),
  ]);
  return { total, rows };
}

offer({
  insert: (rows) => orders.bulkAdd(rows),
  sorted: (page) => pageOf(orders.orderBy('total'), orders, page),
  async filtered(status, country, sort) {
    const matches = () =>
      orders
        .where('[status+country+total]')
        .between([status, country, Dexie.minKey], [status, country, Dexie.maxKey]);
    if (sort === 'total') return pageOf(matches(), matches(), 1);
    const rows = await matches().toArray();
    return firstPage(rows.sort((a, b) => (a[sort] === b[sort] ? a.id - b.id : a[sort] < b[sort] ? -1 : 1)));
  },
  // One getAll is faster than filter(), which steps a cursor.
  async search(text) {
    const rows = await orders.toArray();
    return firstPage(
      rows.filter(
        ({ customer, note }) => customer.toLowerCase().includes(text) || note.toLowerCase().includes(text),
      ),
    );
  },
  get: (id) => orders.get(id),
});
