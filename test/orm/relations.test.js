import { expect } from 'chai';
import { ActiveRecord, Logger, field } from 'pair-spa';
import { Customer, Employee, Folder, Order, OrderLine, Product, models } from '../harness/shop.js';
import { describeOnEachStore } from '../harness/stores.js';

class Review extends ActiveRecord.define('reviews', {
  id: field.id(),
  productId: field.references(() => Product, { shared: true }),
}) {}

async function readsIn(work) {
  Logger.clear();
  await work();
  return Logger.getEntries().length;
}

describeOnEachStore('relations', [...models, Review], () => {
  beforeEach(async () => {
    await Customer.createMany([{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
    await Product.createMany([{ code: 'p' }, { code: 'q' }]);
    await Order.createMany([{ customerId: 1 }, { customerId: 2 }, { customerId: 1 }, {}]);
    await OrderLine.createMany([
      { orderId: 1, productId: 'p' },
      { orderId: 1, productId: 'q' },
      { orderId: 3, productId: 'p' },
    ]);
  });

  it('lead to the parent, which is kept until the reference changes', async () => {
    const order = await Order.find(1);
    expect(await order.getCustomer())
      .to.be.instanceOf(Customer)
      .and.equal(await order.getParent('customerId', Customer));
    order.customerId = 2;
    expect(await order.getParentProperty('customerId', 'name')).to.equal('b');
    order.customerId = null;
    expect([await order.getCustomer(), await order.getParentProperty('customerId', 'name')]).to.deep.equal([
      null,
      null,
    ]);
  });

  it('lead to the children, which are discovered and never stale', async () => {
    const customer = await Customer.find(1);
    expect((await customer.getOrders()).first()).to.be.instanceOf(Order);
    await new Order({ customerId: 1 }).store();
    expect((await customer.getOrders()).pluck('id').toArray()).to.deep.equal([1, 3, 5]);
    expect([
      (await customer.getRelateds()).length,
      (await (await Order.find(1)).getRelateds(OrderLine)).length,
    ]).to.deep.equal([3, 2]);
    expect((await new Customer().getOrders()).length).to.equal(0);
  });

  it('work within one model, by two references too', async () => {
    const [manager, report] = await Employee.createMany([{ name: 'm' }, { managerId: 1 }]);
    expect([(await report.getManager()).name, (await manager.getReports()).first().id]).to.deep.equal([
      'm',
      2,
    ]);
    const [root] = await Folder.createMany([{}, { parentId: 1, shortcutId: 1 }, { shortcutId: 1 }]);
    expect([
      (await root.getFoldersByParent()).length,
      (await root.getFoldersByShortcut()).length,
      (await root.getRelateds(Folder)).length,
    ]).to.deep.equal([1, 2, 2]);
  });

  it('load eagerly with one read each', async () => {
    let customers;
    expect(
      await readsIn(
        async () => (customers = await Customer.with('orders.orderLines.product', 'orders.customer').get()),
      ),
    ).to.equal(5);
    const codes = customers.map((customer) =>
      customer
        .related('orders')
        .map((order) => order.related('orderLines').map((line) => line.related('product').code)),
    );
    expect(JSON.stringify(codes)).to.equal('[[["p","q"],["p"]],[[]],[]]');
    expect(await readsIn(() => customers.first().getOrders())).to.equal(0);
  });

  it('name what is unknown or not loaded', async () => {
    expect(() => Order.with('customer.ordrs')).to.throw('customers has no relation "ordrs". It has: orders');
    const order = await Order.find(1);
    expect(() => order.related('customer')).to.throw("Add with('customer')");
  });

  it('share a parent between records when told to', async () => {
    const [first, second] = await Review.createMany([{ productId: 'p' }, { productId: 'p' }]);
    const product = await first.getProduct();
    expect(await second.getProduct()).to.equal(product);
  });
});
