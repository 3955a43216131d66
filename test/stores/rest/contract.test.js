import { expect } from 'chai';
import { ActiveRecord, field, jsonServerDialect } from 'pair-spa';
import { Customer, Order, Product } from '../../harness/shop.js';
import { requestLines, requests, restStore, script } from '../../harness/rest.js';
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

  it('write a named property that the server does not send, though it looks unchanged', async () => {
    ActiveRecord.useStore(await restStore({ kind: 'ours', hidden: ['paid'] }));
    await new Order({ paid: true }).store();
    const order = await Order.find(1);
    await script(
      { on: 'PATCH', body: { id: 1 } },
      { on: 'PATCH', body: { id: 1 } },
      { on: 'POST _batch', body: { data: [null, { id: 1 }] } },
    );
    await requests();
    await order.store();
    await order.update(['paid']);
    await Order.query().update({ paid: false });
    const [stored, named, bulk] = (await requests()).filter(({ body }) => body).map(({ body }) => body);
    expect([stored, named, bulk.operations[1].values]).to.deep.equal([{}, { paid: false }, { paid: false }]);
  });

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

  it('give a row that lacks a field its default, in filters and sorts too', async () => {
    const orders = Array.from({ length: 150 }, (_, index) => ({
      id: index + 1,
      ...(index % 2 && { status: 'placed', total: index }),
    }));
    ActiveRecord.useStore(await start({ orders }));
    expect([
      (await Order.all()).length,
      await Order.where('status', 'draft').count(),
      await Order.where('status', '!=', 'draft').count(),
      await Order.where('total', '<=', 1).count(),
      await idsOf(Order.orderBy('total').limit(2)),
    ]).to.deep.equal([150, 75, 75, 76, [1, 3]]);
  });

  it('find a record whose key is not called id, and refuse to change it', async () => {
    ActiveRecord.useStore(
      await start({
        products: [
          { id: 1, code: 'a' },
          { id: 2, code: '1' },
        ],
      }),
    );
    const product = await Product.findOrFail('1');
    expect((await failureOf(product.delete())).code).to.equal('NOT_SUPPORTED');
    expect([product.code, await Product.countAllObjects()]).to.deep.equal(['1', 2]);
  });

  it('leave to the server a sort by a field that has no default, with ties by key', async () => {
    const Sale = ActiveRecord.define('sales', { id: field.id(), total: field.float() });
    const sales = Array.from({ length: 250 }, (_, index) => ({ id: index + 1, total: (index * 37) % 250 }));
    ActiveRecord.useStore(await start({ sales }, { rowLimit: 130 }));
    const page = () => Sale.where('total', '>=', 10).orderBy('total').paginate(2, 2);
    expect((await page()).items.pluck('total').toArray()).to.deep.equal([12, 13]);
    await requestLines();
    await page();
    expect(await requestLines()).to.deep.equal([
      'GET sales?total_gte=10&_sort=total,id&_order=asc,asc&_page=2&_limit=2',
    ]);
  });

  it('leave a page to the server once it has shown that it obeys, and nothing else', async () => {
    const orders = Array.from({ length: 250 }, (_, index) => ({
      id: index + 1,
      status: index % 2 ? 'draft' : 'placed',
      total: (index * 37) % 250,
    }));
    ActiveRecord.useStore(await start({ orders }, { rowLimit: 130 }));
    const page = () =>
      Order.where('status', 'placed').where('total', '>=', 10).orderBy('id', 'desc').paginate(2, 2);
    expect((await page()).items.pluck('total').toArray()).to.deep.equal([28, 204]);
    await requestLines();
    expect((await page()).total).to.equal(120);
    expect(await requestLines()).to.deep.equal([
      'GET orders?status=placed&total_gte=10&_sort=id&_order=desc&_page=2&_limit=2',
    ]);

    expect(await idsOf(Order.where('status', 'placed').where('total', '>', 246))).to.deep.equal([55]);
    expect((await Order.all()).length).to.equal(250);
    // No record has this field, so json-server ignores the filter.
    expect((await failureOf(Order.where('paid', true).first())).message).to.contain('"paid ="');
  });
});
