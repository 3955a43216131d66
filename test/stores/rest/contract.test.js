import { expect } from 'chai';
import { ActiveRecord, jsonServerDialect } from 'pair-spa';
import { Customer, Order, Product } from '../../harness/shop.js';
import { requestLines, restStore } from '../../harness/rest.js';
import { idsOf } from '../../harness/stores.js';
import { failureOf } from '../../harness/waiting.js';
import { storeContract } from '../contract.js';

import { agreesWithPlainArray } from '../plain-array.js';

const SERVERS = {
  'a CrudController over SQLite': { kind: 'ours', sqlite: true },
  'a CrudController that allows no filter and no sort': { kind: 'ours', isClosed: true },
};

for (const [name, server] of Object.entries(SERVERS)) {
  storeContract(`a RestStore and ${name}`, (options) => restStore(server, options));
  it(`a RestStore and ${name} answer as a plain array does`, () =>
    agreesWithPlainArray((options) => restStore(server, options), 6));
}

describe('a RestStore and our CrudController', () => {
  const names = (count) =>
    Array.from({ length: count }, (_, index) => ({ name: `n${index}`, city: `c${index % 2}` }));

  it('take one request for a filtered, sorted page, and one for a total', async () => {
    ActiveRecord.useStore(await restStore({ kind: 'ours' }));
    await Customer.createMany(names(9));
    await requestLines();
    const { items, total } = await Customer.where('city', 'c0')
      .orWhere('id', 2)
      .orderBy('name', 'desc')
      .paginate(2, 2);
    expect([items.pluck('id').toArray(), total, await Customer.query().max('name')]).to.deep.equal([
      [5, 3],
      6,
      'n8',
    ]);
    expect(await requestLines()).to.have.length(2);
  });

  it('name the clause that is over the row limit, or that nobody can apply', async () => {
    ActiveRecord.useStore(
      await restStore({ kind: 'ours', isClosed: true, hidden: ['email'] }, { rowLimit: 8 }),
    );
    await Customer.createMany(names(9));
    expect((await failureOf(Customer.where('city', 'c0').get())).message).to.match(/"city =".*9 rows.*8/);
    expect((await failureOf(Customer.orderBy('name').first())).message).to.contain('order by name');
    expect((await Customer.all()).length).to.equal(9);
    expect((await failureOf(Customer.where('id', 1).whereNull('email').get())).message).to.contain(
      'by email',
    );
  });

  it('carry a long list of keys, and keys that a URL would lose', async () => {
    ActiveRecord.useStore(await restStore({ kind: 'ours', sqlite: true }));
    const codes = ['..', '.', '0', 'page-2', 'a?b#c', '100%'];
    await Product.createMany(codes.map((code) => ({ code })));
    for (const code of codes) await Object.assign(await Product.findOrFail(code), { stock: 1 }).store();
    await (await Product.find('..')).delete();
    const many = [...codes, ...Array.from({ length: 3000 }, (_, index) => `x${index}`)];
    expect(await Product.whereIn('code', many).sum('stock')).to.equal(5);
  });
});

describe('a RestStore and json-server', () => {
  const start = (data, options) =>
    restStore({ kind: 'jsonServer', data }, { dialect: jsonServerDialect, ...options });

  it('answer as a plain array does', () =>
    agreesWithPlainArray(() => start({ things: [] }), 6, { hasUniques: false }));

  it('leave a page to the server once it has shown that it obeys, and nothing else', async () => {
    const orders = Array.from({ length: 250 }, (_, index) => ({
      id: index + 1,
      status: index % 2 ? 'draft' : 'placed',
      total: (index * 37) % 250,
    }));
    ActiveRecord.useStore(await start({ orders }, { rowLimit: 130 }));
    const page = () =>
      Order.where('status', 'placed').where('total', '>=', 10).orderBy('total').paginate(2, 2);
    expect((await page()).items.pluck('total').toArray()).to.deep.equal([14, 16]);
    await requestLines();
    expect((await page()).total).to.equal(120);
    expect(await requestLines()).to.deep.equal([
      'GET orders?status=placed&total_gte=10&_sort=total,id&_order=asc,asc&_page=2&_limit=2',
    ]);

    expect(await idsOf(Order.where('status', 'placed').where('total', '>', 246))).to.deep.equal([55]);
    expect((await Order.all()).length).to.equal(250);
    // No record has this field, so json-server ignores the filter.
    expect((await failureOf(Order.where('paid', true).first())).message).to.contain('"paid ="');
  });
});
