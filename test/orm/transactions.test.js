import { expect } from 'chai';
import { ActiveRecord } from 'pair-spa';
import { Customer, Order, OrderLine, Product, models } from '../harness/shop.js';
import { describeOnEachStore, idsOf } from '../harness/stores.js';
import { failureOf, nextTask, until } from '../harness/waiting.js';

describeOnEachStore('a transaction', models, () => {
  beforeEach(() => Product.createMany([{ code: 'p', stock: 100 }]));

  it('commits across models, sees its own writes, and may wait for anything', async () => {
    const result = await ActiveRecord.transaction(async (tx) => {
      const order = new Order({ total: 5 });
      await tx.store(order);
      await nextTask();
      await tx.createMany(OrderLine, [{ orderId: order.id, productId: 'p' }]);
      return [
        await tx.query(Order).sum('total'),
        (await order.getOrderLines()).length,
        await Order.countAllObjects(),
      ];
    });
    expect([result, await OrderLine.countAllObjects()]).to.deep.equal([[5, 1, 0], 1]);
  });

  it('runs the hooks after a write once it has committed, and never for one that is undone', async () => {
    const heard = [];
    const watched = (record, hook) =>
      Object.assign(record, { [hook]: async () => heard.push([hook, await Order.countAllObjects()]) });
    await failureOf(
      ActiveRecord.transaction(async (tx) => {
        await tx.store(watched(new Order(), 'afterCreate'));
        throw new Error('Undone');
      }),
    );
    await ActiveRecord.transaction(async (tx) => {
      await tx.store(watched(new Order(), 'afterStore'));
      await tx.delete(watched(await tx.find(Product, 'p'), 'afterDelete'));
    });
    expect(heard).to.deep.equal([
      ['afterStore', 1],
      ['afterDelete', 1],
    ]);
  });

  it('runs again when the answer to one of its queries has changed', async () => {
    const numberNext = () =>
      ActiveRecord.transaction(async (tx) =>
        tx.store(new Order({ total: (await tx.query(Order).max('total')) + 1 })),
      );
    await Promise.all([numberNext(), numberNext(), numberNext()]);
    expect((await Order.orderBy('total').get()).pluck('total').toArray()).to.deep.equal([1, 2, 3]);
  });

  it('does not edit a record from outside twice', async () => {
    const [outsider] = await Order.createMany([{ total: 100 }]);
    const failure = await failureOf(
      ActiveRecord.transaction(async (tx) => {
        await tx.find(Product, 'p');
        await Product.query().update({ stock: 1 });
        outsider.total -= 10;
        await tx.store(outsider);
      }),
    );
    expect([failure.code, outsider.total, (await Order.find(1)).total]).to.deep.equal([
      'RECORD_CHANGED',
      90,
      100,
    ]);
  });

  it("rolls back, keeps the records' values, and spares a write beside it", async () => {
    const order = new Order({ total: 5 });
    const product = await Product.find('p');
    const failure = await failureOf(
      ActiveRecord.transaction(async (tx) => {
        await tx.store(order);
        await tx.store(Object.assign(product, { stock: 1 }));
        await new Customer({ name: 'beside' }).store();
        await tx.store(new OrderLine({ orderId: order.id, productId: 'missing' }));
      }),
    );
    expect(failure.errors).to.have.keys('productId');
    expect([
      await Order.countAllObjects(),
      (await Product.find('p')).stock,
      await Customer.countAllObjects(),
    ]).to.deep.equal([0, 100, 1]);
    expect([order.id, order.isLoaded(), product.getUpdatedProperties()]).to.deep.equal([
      null,
      false,
      ['stock'],
    ]);
    await order.store();
    expect(await Order.query().sum('total')).to.equal(5);
  });

  it('loses no update among many rivals', async () => {
    const takeOne = () =>
      ActiveRecord.transaction(async (tx) => {
        const product = await tx.findOrFail(Product, 'p');
        product.stock--;
        await product.store();
      });
    await Promise.all(Array.from({ length: 25 }, takeOne));
    expect((await Product.find('p')).stock).to.equal(75);
  });

  it('runs again when a write fails because of what another committed', async () => {
    const ensure = () =>
      ActiveRecord.transaction(
        async (tx) =>
          (await tx.find(Product, 'q')) ?? (await nextTask(), tx.createMany(Product, [{ code: 'q' }])),
      );
    await Promise.all([ensure(), ensure().then(ensure), ensure()]);
    expect(await idsOf(Product.query())).to.deep.equal(['p', 'q']);
  });

  it('checks references again at the commit', async () => {
    const [customer] = await Customer.createMany([{ name: 'a' }]);
    const failure = await failureOf(
      ActiveRecord.transaction(async (tx) => {
        await tx.store(new Order({ customerId: 1 }));
        await customer.delete();
      }),
    );
    expect([failure.code, await Order.countAllObjects()]).to.deep.equal(['BROKEN_REFERENCE', 0]);
  });

  it('refuses work that cannot be using it, and use after its end', async () => {
    expect((await failureOf(ActiveRecord.transaction(() => new Order().store()))).message).to.contain(
      'Write through the transaction',
    );
    const ended = await ActiveRecord.transaction((tx) => tx);
    expect((await failureOf(() => ended.store(new Order()))).code).to.equal('TRANSACTION_ENDED');
  });
});

describeOnEachStore('a query', models, () => {
  it('is live: once per transaction, and only for a relevant change', async () => {
    const heard = [];
    const [customer] = await Customer.createMany([{ name: 'a' }]);
    const lifetime = new AbortController();
    const listener = (orders) =>
      heard.push(
        orders
          .map((order) => `${order.id}${order.related('customer')?.name ?? ''}`)
          .toArray()
          .join(),
      );
    Order.where('paid', true).with('customer').subscribe(listener, { signal: lifetime.signal });
    await until(() => heard.length === 1);

    await new Order({ paid: false }).store();
    await ActiveRecord.transaction(async (tx) => {
      await tx.store(new Order({ paid: true, customerId: 1 }));
      await tx.store(new Order({ paid: true }));
    });
    await until(() => heard.length === 2);
    await Object.assign(customer, { name: 'b' }).store();
    await until(() => heard.length === 3);
    lifetime.abort();
    await Order.query().delete();
    await Order.all();
    expect(heard).to.deep.equal(['', '2a,3', '2b,3']);
  });

  it('goes through every record in batches, though the loop changes them', async () => {
    await Order.createMany(Array.from({ length: 7 }, (_, total) => ({ total })));
    const seen = [];
    for await (const batch of Order.where('paid', false).orderBy('total', 'desc').batches(3)) {
      seen.push(batch.pluck('id').toArray());
      await Order.whereIn('id', batch.pluck('id')).update({ paid: true });
    }
    expect(seen).to.deep.equal([[7, 6, 5], [4, 3, 2], [1]]);
  });

  it('branches with clone()', async () => {
    await Order.createMany([{ total: 1 }, { total: 2 }, { total: 3 }]);
    const base = Order.where('total', 1);
    expect([await idsOf(base.clone().orWhere('total', 3)), await idsOf(base)]).to.deep.equal([[1, 3], [1]]);
  });
});
