// The rows that every contender gets. The same count gives the same rows.

export const STATUSES = ['draft', 'placed', 'shipped', 'cancelled'];
export const COUNTRIES = ['Brazil', 'Canada', 'France', 'Germany', 'Italy', 'Japan', 'Norway', 'Spain'];

const NAMES = ['Alder', 'Birch', 'Cedar', 'Dune', 'Elm', 'Fjord', 'Grove', 'Heath', 'Iris', 'Juniper'];
const TRADES = ['Foods', 'Imports', 'Market', 'Supplies', 'Traders', 'Wines'];
const GOODS = ['coffee', 'flour', 'honey', 'olives', 'rice', 'saffron', 'tea', 'vanilla'];

export function makeOrders(count) {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
  const pick = (items) => items[below(items.length)];

  return Array.from({ length: count }, (_, index) => ({
    id: index + 1,
    customer: `${pick(NAMES)} ${pick(TRADES)} ${below(100)}`,
    status: pick(STATUSES),
    country: pick(COUNTRIES),
    total: below(1_000_000) / 100,
    orderDate: new Date(Date.UTC(2020, 0, 1 + below(2000))).toISOString().slice(0, 10),
    note: `Crate ${below(1_000_000)} of ${pick(GOODS)}`,
  }));
}

/** Customers with distinct names, and orders that refer to them. */
export function makeRelated(orderCount, customerCount) {
  const orders = makeOrders(orderCount);
  const customers = orders
    .slice(0, customerCount)
    .map(({ id, customer }) => ({ id, name: `${customer}-${id}` }));
  const customerOf = ({ total }) => 1 + (Math.round(total * 100) % customerCount);
  return {
    customers,
    orders: orders.map((order) => ({
      id: order.id,
      customerId: customerOf(order),
      total: order.total,
      note: order.note,
    })),
  };
}
