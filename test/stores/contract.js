// What every store must do. A new store runs this with `storeContract(name, makeStore)`.
import { expect } from 'chai';
import { ActiveRecord, ConflictError, NotFoundError, ValidationError } from 'pair-spa';
import { Customer, Employee, Folder, Order, OrderLine, Product, models } from '../harness/shop.js';
import { idsOf } from '../harness/stores.js';
import { failureOf, until } from '../harness/waiting.js';

function writing() {
  it('gives back every type as it went in', async () => {
    const values = {
      status: 'placed',
      total: 0.1 + 0.2,
      paid: true,
      placedAt: new Date('2026-10-25T00:30:00.123Z'),
      deliveryDate: '2026-02-28',
      tags: ['a b', 'ü'],
      meta: { a: [1, null, { b: '' }] },
    };
    const order = new Order(values);
    await order.store();
    expect((await Order.find(order.id)).toArray()).to.deep.equal({ id: 1, customerId: null, ...values });
  });

  it('hands out copies', async () => {
    const [order] = await Order.createMany([{ meta: { a: [1] } }]);
    order.meta.a.push(2);
    (await Order.find(1)).meta.a.push(3);
    (await Order.all()).first().meta.a.push(4);
    expect((await Order.find(1)).meta).to.deep.equal({ a: [1] });
  });

  it('never gives an auto-increment key out twice', async () => {
    await Order.createMany([{}, { id: 10 }, {}]);
    await (await Order.find(11)).delete();
    await Promise.all([new Order().store(), new Order().store()]);
    expect(await idsOf(Order.query())).to.deep.equal([1, 10, 12, 13]);
  });

  it('keeps text and compound keys exactly', async () => {
    await Product.createMany(['05021', '5021', 'a/b', 'A/B'].map((code) => ({ code })));
    await Order.createMany([{}]);
    await OrderLine.createMany([{ orderId: 1, productId: 'a/b', quantity: 2 }]);
    expect(await idsOf(Product.query())).to.deep.equal(['05021', '5021', 'A/B', 'a/b']);
    expect([(await OrderLine.find(['1', 'a/b'])).quantity, await OrderLine.find([1, 'A/B'])]).to.deep.equal([
      2,
      null,
    ]);
    expect((await failureOf(new Product({ code: '5021' }).create())).errors).to.have.keys('code');
  });

  it('merges edits to different fields, and fails on a deleted record', async () => {
    await Order.createMany([{}]);
    const [mine, theirs] = [await Order.find(1), await Order.find(1)];
    mine.total = 5;
    theirs.paid = true;
    await Promise.all([mine.store(), theirs.store()]);
    expect((await Order.find(1)).toArray()).to.include({ total: 5, paid: true });

    await theirs.delete();
    mine.total = 6;
    expect(await failureOf(mine.store())).to.be.instanceOf(NotFoundError);
    expect([await Order.countAllObjects(), mine.total]).to.deep.equal([0, 6]);
  });

  it('refuses a duplicate, a broken reference and a changed key, naming the field', async () => {
    const [, second] = await Customer.createMany([
      { name: 'a', email: 'a@example.com' },
      { name: 'b' },
      { name: 'c' },
    ]);
    second.email = 'a@example.com';
    const duplicate = await failureOf(second.store());
    expect(duplicate).to.be.instanceOf(ValidationError).and.include({ code: 'DUPLICATE' });
    expect(second.getFieldErrors()).to.have.keys('email');
    expect((await failureOf(new Order({ customerId: 99 }).store())).errors).to.have.keys('customerId');

    await second.reload();
    second.id = 1;
    expect((await failureOf(second.store())).errors).to.have.keys('id');
    expect((await Customer.find(1)).name).to.equal('a');
  });

  it('tells subscribers of a committed write, and of no other', async () => {
    let changes = 0;
    const stop = Order.onChange(() => changes++);
    await failureOf(new Order({ customerId: 99 }).store());
    await new Customer({ name: 'a' }).store();
    await new Order().store();
    await until(() => changes > 0);
    stop();
    await new Order().store();
    expect(changes).to.equal(1);
  });
}

function deleting() {
  it('restricts by default, cascades and sets null', async () => {
    const [customer] = await Customer.createMany([{ name: 'a' }]);
    const [order] = await Order.createMany([{ customerId: 1 }]);
    await Product.createMany([{ code: 'p' }]);
    await OrderLine.createMany([{ orderId: 1, productId: 'p' }]);
    const [manager, report] = await Employee.createMany([{}, { managerId: 1 }]);

    expect([
      await customer.isDeletable(),
      await order.isDeletable(),
      await order.isReferenced(),
    ]).to.deep.equal([false, true, true]);
    expect(await failureOf(customer.delete())).to.be.instanceOf(ConflictError);
    expect(await customer.existsInDb()).to.equal(true);

    await order.delete();
    await customer.delete();
    await manager.delete();
    await report.reload();
    expect([await OrderLine.countAllObjects(), report.managerId]).to.deep.equal([0, null]);
  });

  it('undoes a whole cascade that is restricted further down', async () => {
    const [root] = await Folder.createMany([{}, { parentId: 1 }, { parentId: 2 }, { shortcutId: 3 }]);
    expect(await root.isDeletable()).to.equal(false);
    await failureOf(root.delete());
    expect(await idsOf(Folder.query())).to.deep.equal([1, 2, 3, 4]);
  });
}

function querying() {
  const at = (text) => new Date(text);
  beforeEach(async () => {
    await Customer.createMany([
      { name: 'Zoë', city: 'Zürich' },
      { name: 'Øystein', city: null },
      { name: 'olga', city: '100% Oslo' },
      { name: 'Paul', city: 'zurich' },
      { name: 'Nina', city: '' },
    ]);
    await Order.createMany([
      {
        customerId: 1,
        status: 'shipped',
        total: 10,
        paid: true,
        placedAt: at('2026-01-15T08:30'),
        deliveryDate: '2026-02-01',
        tags: ['gift'],
      },
      {
        customerId: 1,
        status: 'draft',
        total: 2.5,
        placedAt: at('2025-12-31T23:59:59'),
        meta: { a: 1, b: 2 },
      },
      { customerId: 2, status: 'cancelled', total: 10, deliveryDate: '2025-02-15', tags: ['rush', 'gifts'] },
      {
        status: 'placed',
        total: 7,
        paid: true,
        placedAt: at('2026-01-15T18:00'),
        deliveryDate: '2026-02-01',
      },
    ]);
  });

  const CASES = {
    'equality is exact': [() => Customer.where('city', 'zurich'), [4]],
    'an empty string is not null': [() => Customer.where('city', ''), [5]],
    'a comparison with null is false': [() => Customer.where('city', '!=', 'zurich'), [1, 3, 5]],
    'so is one against null': [() => Customer.where('city', '=', null), []],
    whereNull: [() => Order.whereNull('deliveryDate'), [2]],
    whereNotNull: [() => Order.whereNotNull('customer_id'), [1, 2, 3]],
    booleans: [() => Order.where('paid', false), [2, 3]],
    whereIn: [() => Order.whereIn('customerId', [2, 1, 2]), [1, 2, 3]],
    'whereIn nothing': [() => Order.whereIn('id', []), []],
    whereNotIn: [() => Order.whereNotIn('customerId', [2]), [1, 2]],
    whereBetween: [() => Order.whereBetween('total', [2.5, 7]), [2, 4]],
    'an indexed day': [() => Order.where('deliveryDate', '2026-02-01'), [1, 4]],
    instants: [() => Order.where('placedAt', '>', at('2026-01-15T08:30')), [4]],
    whereDate: [() => Order.whereDate('placedAt', '2026-01-15'), [1, 4]],
    whereTime: [() => Order.whereTime('placedAt', '>=', '18:00'), [2, 4]],
    whereYear: [() => Order.whereYear('deliveryDate', '<', 2026), [3]],
    whereMonth: [() => Order.whereMonth('placedAt', 12), [2]],
    whereDay: [() => Order.whereDay('deliveryDate', 1), [1, 4]],
    'enums compare in declared order': [() => Order.where('status', '>=', 'shipped'), [1, 3]],
    'a list holds an item': [() => Order.query().whereContains('tags', 'gift'), [1]],
    'JSON is equal in any order': [() => Order.where('meta', { b: 2, a: 1 }), [2]],
    'AND binds tighter than OR': [
      () => Order.where('paid', true).where('total', 7).orWhere('status', 'draft'),
      [2, 4],
    ],
    'nested groups': [
      () =>
        Order.where('total', '>', 5).where((group) =>
          group.where('paid', false).orWhere((inner) => inner.whereNull('customerId')),
        ),
      [3, 4],
    ],
    'search ignores case and accents': [() => Customer.search(' ZURICH '), [1, 4]],
    'search has no wildcards': [() => Customer.search('%'), [3]],
    'search holds across OR': [() => Customer.where('id', 1).orWhere('id', 2).search('oy'), [2]],
    like: [() => Customer.where('name', 'like', 'o_%n'), [2]],
    'text sorts without case or accents': [() => Customer.orderBy('name'), [5, 3, 2, 4, 1]],
    'nulls sort first, and ties by key': [() => Customer.orderBy('city'), [2, 5, 3, 1, 4]],
    'ties stay by key when descending': [() => Order.orderBy('deliveryDate', 'desc'), [1, 4, 3, 2]],
    'enums sort in declared order': [() => Order.orderBy('status'), [2, 4, 1, 3]],
    'several sort keys': [() => Order.orderBy('paid').orderBy('total', 'DESC'), [3, 2, 1, 4]],
    'latest, with an offset and a limit': [() => Order.latest('placedAt').offset(1).limit(2), [1, 2]],
    'a limit of zero': [() => Order.query().limit(0), []],
  };
  for (const [name, [build, expected]] of Object.entries(CASES)) {
    it(name, async () => {
      const query = build();
      const model = query.schema === Order.schema ? Order : Customer;
      expect(await idsOf(query)).to.deep.equal(expected);
      expect(await idsOf(model.query(JSON.parse(JSON.stringify(query))))).to.deep.equal(expected);
    });
  }

  it('pages with the total', async () => {
    const { items, ...rest } = await Order.oldest('placedAt').paginate(3, 2);
    expect([items.pluck('id').toArray(), rest]).to.deep.equal([
      [4],
      { total: 4, page: 2, perPage: 3, lastPage: 2 },
    ]);
  });

  it('totals, leaving nulls out', async () => {
    const all = Order.query();
    expect([await all.count(), await all.sum('total'), await all.avg('customerId')]).to.deep.equal([
      4,
      29.5,
      4 / 3,
    ]);
    expect([await all.min('deliveryDate'), await all.max('placedAt'), await all.max('status')]).to.deep.equal(
      ['2025-02-15', at('2026-01-15T18:00'), 'cancelled'],
    );
    const none = Order.where('id', 0);
    expect([
      await none.count(),
      await none.sum('total'),
      await none.avg('total'),
      await none.min('total'),
    ]).to.deep.equal([0, 0, null, null]);
    expect([...(await all.groupBy('customerId').sum('total'))]).to.deep.equal([
      [null, 7],
      [1, 12.5],
      [2, 10],
    ]);
    expect([...(await all.groupBy('paid').count())]).to.deep.equal([
      [false, 2],
      [true, 2],
    ]);
  });
}

function batches() {
  it('creates, updates and deletes all or nothing', async () => {
    const refused = await failureOf(
      Customer.createMany([
        { name: 'a', email: 'a@example.com' },
        { name: 'b' },
        { name: 'c', email: 'a@example.com' },
      ]),
    );
    expect([refused.index, await Customer.countAllObjects()]).to.deep.equal([2, 0]);

    const [, second] = await Customer.createMany([{ name: 'a' }, { name: 'b' }]);
    await failureOf(Customer.query().update({ email: 'same@example.com' }));
    expect(await Customer.countAllObjects({ email: null })).to.equal(2);

    await new Order({ customerId: second.id }).store();
    await failureOf(Customer.query().delete());
    expect(await Customer.query().update({ city: 'Roma' })).to.equal(2);
    expect(await Customer.where('name', 'a').delete()).to.equal(1);
    expect((await Customer.all()).pluck('city', 'name').toArray()).to.deep.equal({ b: 'Roma' });
  });

  it('takes a child before its parent, and deletes a circle', async () => {
    const [first] = await Folder.createMany([
      { id: 1, parentId: 2 },
      { id: 2, parentId: 1, shortcutId: 1 },
    ]);
    expect(await first.isDeletable()).to.equal(true);
    await first.delete();
    expect(await Folder.countAllObjects()).to.equal(0);
  });
}

/** `isAtomic` is false for a store that refuses to write several records at once. */
export function storeContract(name, makeStore, { isAtomic = true } = {}) {
  describe(`the store contract, on ${name}`, () => {
    beforeEach(async () => ActiveRecord.useStore(await makeStore({ models })));
    describe('writing', writing);
    describe('deleting', deleting);
    describe('querying', querying);
    if (isAtomic) describe('batches', batches);
  });
}
