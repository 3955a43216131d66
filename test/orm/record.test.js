import { expect } from 'chai';
import {
  ActiveRecord,
  Application,
  MemoryStore,
  NotFoundError,
  ValidationError,
  field,
  html,
  render,
} from 'pair-spa';
import { MARKUP } from '../harness/dom.js';
import { Customer, Order, OrderLine, Product, models } from '../harness/shop.js';
import { describeOnEachStore } from '../harness/stores.js';
import { failureOf, gate } from '../harness/waiting.js';

class Ticket extends ActiveRecord.define(
  'tickets',
  {
    id: field.uuid().primary(),
    title: field
      .string({ minLength: 2, maxLength: 5 })
      .default('ab')
      .rule(async (title) => title === 'nope' && 'Not that.'),
    row: field.integer({ min: 1, max: 9 }).nullable(),
    seat: field.string({ pattern: /^[A-F]$/g }).nullable(),
    extras: field.set(['meal', 'bag']),
    day: field.date({ min: '2026-01-01' }).nullable(),
    createdAt: field.datetime(),
    updatedAt: field.datetime(),
    createdBy: field.integer().nullable(),
    updatedBy: field.integer().nullable(),
  },
  {
    unique: [['row', 'seat']],
    rules: [({ row, seat }) => ({ seat: row === 9 && seat === 'A' && 'Row 9 has no A.' })],
  },
) {}

describe('a declaration', () => {
  it('names the model and the property of a wrong name or value', async () => {
    ActiveRecord.useStore(new MemoryStore({ models }));
    const misuses = {
      'orders has no property "totl"': [
        () => new Order({ totl: 1 }),
        () => Order.where('totl', 1),
        () => Order.orderBy('totl'),
        () => new Order().update(['totl']),
        () => Order.getAllObjects({ totl: 1 }),
        () => Order.getAllObjects({}, 'totl'),
        () => Order.query().update({ totl: 1 }),
      ],
      'orders.total must be a number': [
        () => new Order({ total: '1' }),
        () => (new Order().total = NaN),
        () => Order.where('total', '>', 'x'),
        () => Order.whereIn('total', [1, undefined]),
      ],
      'orders.status must be one of "draft"': [
        () => new Order({ status: 'lost' }),
        () => Order.where('status', 'lost'),
      ],
      'orders.deliveryDate must be a calendar day': [
        () => new Order({ deliveryDate: '2026-02-30' }),
        () => new Order({ deliveryDate: new Date() }),
      ],
      'orders.meta must be plain JSON': [
        () => new Order({ meta: { at: new Date() } }),
        () => new Order({ meta: window }),
      ],
      'orders has no property "customer_id"': [() => new Order().update(['customer_id'])],
      'await find(key)': [() => new Order(42)],
      '"=>" is not an operator': [() => Order.where('total', '=>', 1)],
      'has no order': [() => Order.orderBy('meta')],
      'The key of order_lines is (orderId, productId)': [() => OrderLine.find(1)],
      'does not hold tickets': [() => Ticket.all()],
    };
    for (const [message, calls] of Object.entries(misuses)) {
      for (const call of calls) expect((await failureOf(call)).message, String(call)).to.contain(message);
    }
  });

  it('is refused when it cannot work', () => {
    const define = (fields) => () => ActiveRecord.define('things', fields);
    expect(define({ name: field.string() })).to.throw('needs a key');
    expect(define({ id: field.id(), store: field.string() })).to.throw('cannot have a property "store"');
    expect(define({ id: field.id(), name: 'string' })).to.throw('name must be made by field');
    expect(define({ id: field.id(), a: field.references('things', { onDelete: 'set-null' }) })).to.throw(
      'must be nullable',
    );
  });

  it('maps properties, columns and types', () => {
    expect([
      Order.getMappedField('customerId'),
      Order.getMappedProperty('placed_at'),
      Order.getMappedField('x'),
    ]).to.deep.equal(['customer_id', 'placedAt', null]);
    expect([Order.getPropertyType('tags'), OrderLine.getPropertyType('productId')]).to.deep.equal([
      'csv',
      'string',
    ]);
  });
});

describeOnEachStore('a record', [...models, Ticket], () => {
  afterEach(() => Application.discard());

  it('keeps errors per field, and stores nothing', async () => {
    const ticket = new Ticket({ title: 'x', row: 1.5, seat: 'Z', day: '2025-12-31' });
    expect(await failureOf(ticket.store())).to.be.instanceOf(ValidationError);
    expect(ticket.getFieldErrors()).to.deep.equal({
      title: ['Use 2 characters at least.'],
      row: ['Enter a whole number.'],
      seat: ['This is not in the required format.'],
      day: ['Enter Jan 1, 2026 or later.'],
    });
    expect([ticket.getErrors().length, ticket.getLastError(), await Ticket.countAllObjects()]).to.deep.equal([
      4,
      'Enter Jan 1, 2026 or later.',
      0,
    ]);
    ticket.resetErrors();
    expect(ticket.getLastError()).to.equal(null);
  });

  it('runs custom rules, rules across fields and compound uniqueness', async () => {
    const errorsOf = async (values) => (await failureOf(new Ticket(values).store())).errors;
    expect(await errorsOf({ title: 'nope' })).to.deep.equal({ title: ['Not that.'] });
    expect(await errorsOf({ row: 9, seat: 'A' })).to.deep.equal({ seat: ['Row 9 has no A.'] });
    await Ticket.createMany([{ row: 1, seat: 'A' }, { row: 1, seat: 'B' }, { row: 1 }, { row: 1 }]);
    expect(await errorsOf({ row: 1, seat: 'A' })).to.have.keys('row', 'seat');
  });

  it('fills its audit fields, and leaves them when nothing changed', async () => {
    const app = Application.getInstance();
    app.setCurrentUser({ id: 7 });
    const ticket = new Ticket({ updatedAt: new Date(0), extras: ['bag', 'meal', 'bag'] });
    await ticket.store();
    app.setCurrentUser({ id: 8 });
    await ticket.store();
    expect([ticket.createdBy, ticket.updatedBy, ticket.updatedAt, ticket.extras]).to.deep.equal([
      7,
      7,
      new Date(0),
      ['meal', 'bag'],
    ]);

    ticket.title = 'new';
    await ticket.store();
    expect([ticket.createdBy, ticket.updatedBy, ticket.updatedAt >= ticket.createdAt]).to.deep.equal([
      7,
      8,
      true,
    ]);
    expect((await Ticket.getLast()).toArray()).to.deep.equal(ticket.toArray());
  });

  it('sees an edit inside JSON, a list or a date, and writes only what changed', async () => {
    await Order.createMany([{ meta: { a: [1] }, tags: ['x'], placedAt: new Date(0) }]);
    const order = await Order.find(1);
    const { meta } = order;
    meta.a.push(2);
    order.tags.push('y');
    order.placedAt.setTime(1);
    order.total = 0;
    expect([order.getUpdatedProperties(), await order.hasChanged()]).to.deep.equal([
      ['placedAt', 'tags', 'meta'],
      true,
    ]);

    await Order.query().update({ paid: true });
    await order.update(['meta']);
    expect([order.getUpdatedProperties(), order.paid]).to.deep.equal([['placedAt', 'tags'], true]);
    expect((await Order.find(1)).toArray()).to.deep.include({ meta: { a: [1, 2] }, tags: ['x'] });

    meta.a.push(3);
    expect(order.hasPropertyUpdated('meta')).to.equal(true);
    await order.reload();
    expect([order.tags, await order.hasChanged()]).to.deep.equal([['x'], false]);
  });

  it('keeps an edit that is made while a save is under way, and is inserted once', async () => {
    const [entered, slow] = [gate(), gate()];
    class SlowOrder extends Order {
      afterPrepareData() {
        entered.open();
        return slow.passed;
      }
    }
    const order = new SlowOrder({ total: 1 });
    const saves = [order.store()];
    await entered.passed;
    order.total = 2;
    saves.push(order.store());
    slow.open();
    await Promise.all(saves);
    expect((await Order.all()).pluck('total').toArray()).to.deep.equal([2]);
  });

  it('updates through store() when its key exists, with only the given values', async () => {
    await Customer.createMany([{ name: 'a', city: 'Roma' }]);
    const partial = new Customer({ id: 1, name: 'b' });
    await partial.store();
    expect(partial.toArray()).to.include({ name: 'b', city: 'Roma' });

    const patch = new Customer({ id: 1, name: 'c', city: null });
    await patch.updateNotNull();
    expect((await Customer.find(1)).toArray()).to.include({ name: 'c', city: 'Roma' });
    expect(patch.getUpdatedProperties()).to.deep.equal(['city']);
  });

  it('does not come back after delete(), unless it is created again', async () => {
    const [order] = await Order.createMany([{ total: 3 }]);
    await order.delete();
    expect([order.isLoaded(), await order.existsInDb()]).to.deep.equal([false, false]);
    expect(await failureOf(order.store())).to.be.instanceOf(NotFoundError);
    await order.create();
    expect((await Order.find(1)).total).to.equal(3);
  });

  it("is found in Pair's ways", async () => {
    await Order.createMany([{ total: 5 }, { total: 1, deliveryDate: '2026-01-01' }, { total: 9 }]);
    const found = [
      await Order.find('2'),
      await Order.load(2),
      await Order.findByAttributes({ total: 1 }),
      await Order.firstWhere('total', '<', 2),
      await (await Order.getLast()).getPrevious(),
      await Order.getObjectByQuery(Order.orderBy('total')),
    ];
    expect(found.map((order) => order.id)).to.deep.equal([2, 2, 2, 2, 2, 2]);
    expect([
      await Order.find('x'),
      await Order.find(null),
      (await Order.load(9)).isLoaded(),
      await Order.exists(9),
    ]).to.deep.equal([null, null, false, false]);
    expect((await failureOf(Order.findOrFail(9))).code).to.equal('RECORD_NOT_FOUND');
    expect(
      (await Order.getAllObjects({ deliveryDate: null }, { total: 'DESC' })).pluck('id').toArray(),
    ).to.deep.equal([3, 1]);
    expect((await failureOf(Order.getObjectsByQuery('SELECT 1'))).message).to.contain('runs no SQL');
  });

  it('clones without its key, and serialises with its unsaved changes', async () => {
    const [order] = await Order.createMany([{ placedAt: new Date(0), meta: { a: 1 } }]);
    const clone = order.clone();
    clone.meta.a = 2;
    expect([clone.areKeysPopulated(), clone.isLoaded(), order.meta.a]).to.deep.equal([false, false, 1]);
    await clone.store();
    expect([clone.id, new Ticket().clone().id.length]).to.deep.equal([2, 36]);

    order.total = 4;
    const revived = Order.unserialize(order.serialize());
    expect([revived.toArray(), revived.getUpdatedProperties()]).to.deep.equal([order.toArray(), ['total']]);
    expect(JSON.parse(order.toJson()).placedAt).to.equal('1970-01-01T00:00:00.000Z');
    expect(order.convertToStdClass(['id', 'placedAt'])).to.deep.equal({ id: 1, placedAt: new Date(0) });
    expect(() => Customer.unserialize(order.serialize())).to.throw('not a serialised record of customers');
  });

  it('hydrates from a row with columns, text and extras', async () => {
    const order = await Order.hydrateFromRow({
      id: '4',
      customer_id: '2',
      paid: '1',
      tags: 'a,b',
      customer_name: 'Zoë',
      store: 'x',
    });
    expect([
      order.isLoaded(),
      order.customerId,
      order.paid,
      order.tags,
      order.customerName,
      typeof order.store,
    ]).to.deep.equal([true, 2, true, ['a', 'b'], 'Zoë', 'function']);
  });

  it('has a cache of its own, and its class a cached list that a write renews', async () => {
    await Product.createMany([{ code: 'a' }]);
    const product = await Product.getObjectByCachedList('code', 'a');
    product.setCache('x', null);
    expect([product.issetCache('x'), product.getCache('y')]).to.deep.equal([true, null]);
    expect(await Product.getObjectByCachedList('stock', 0)).to.equal(product);
    Product.unsetCachedList();
    expect(await Product.getObjectByCachedList('code', 'a')).not.to.equal(product);
    await Product.createMany([{ code: 'b' }]);
    expect((await Product.getObjectByCachedList('code', 'b')).code).to.equal('b');
  });

  for (const isAsync of [false, true]) {
    it(`runs all twelve hooks in Pair's order, ${isAsync ? 'async' : 'sync'}`, async () => {
      const calls = [];
      class Hooked extends Order {}
      for (const step of ['Populate', 'PrepareData', 'Store', 'Create', 'Update', 'Delete']) {
        for (const hook of [`before${step}`, `after${step}`]) {
          Hooked.prototype[hook] = () =>
            isAsync
              ? new Promise((resolve) => setTimeout(() => resolve(calls.push(hook))))
              : void calls.push(hook);
        }
      }
      await new Hooked().store();
      const order = await Hooked.find(1);
      order.total = 1;
      await order.store();
      await order.delete();
      const saving = (kind) => [
        'beforeStore',
        `before${kind}`,
        'beforePrepareData',
        'afterPrepareData',
        `after${kind}`,
        'afterStore',
      ];
      expect(calls).to.deep.equal([
        ...saving('Create'),
        'beforePopulate',
        'afterPopulate',
        ...saving('Update'),
        'beforeDelete',
        'afterDelete',
      ]);
    });
  }

  it('lets hooks convert, refuse, and save again', async () => {
    class Cents extends Order {
      beforePopulate(row) {
        row.total /= 100;
      }

      afterPrepareData(values) {
        if ('total' in values) values.total *= 100;
      }

      async afterCreate() {
        this.tags = [`#${this.id}`];
        await this.update();
      }

      beforeDelete() {
        this.addError('Keep it.');
      }
    }
    const order = new Cents({ total: 2 });
    await order.store();
    expect([order.total, (await Cents.find(1)).total, (await Order.find(1)).total, order.tags]).to.deep.equal(
      [2, 2, 200, ['#1']],
    );
    expect((await failureOf(order.delete())).message).to.equal('Keep it.');
    expect(await order.existsInDb()).to.equal(true);
  });
});

describe('formatting', () => {
  function drawn(template) {
    const host = document.createElement('div');
    render(template, host);
    return host.innerHTML.replace(/<!--.*?-->/g, '');
  }

  it('keeps text as text, and formats by type', () => {
    class Greeter extends Customer {
      greet(word) {
        return `${word} ${this.city}`;
      }

      badge() {
        return html`<b>${this.city}</b>`;
      }
    }
    const customer = new Greeter({ name: `${MARKUP}\nb`, city: '<i>' });
    expect(drawn(customer.printHtml('name'))).to.equal(
      '&lt;img src=x onerror="window.injected=true"&gt; {{title}}<br>b',
    );
    expect([
      drawn(customer.html('greet()', ['Hi'])),
      drawn(customer.html('badge')),
      drawn(customer.html('email')),
    ]).to.deep.equal(['Hi &lt;i&gt;', '<b>&lt;i&gt;</b>', '']);
    expect(() => customer.html('nmae')).to.throw('no property "nmae"');

    const order = new Order({
      total: 1234.5,
      paid: true,
      tags: ['a', 'b'],
      meta: ['<'],
      deliveryDate: '2026-03-01',
      placedAt: new Date('2026-03-01T09:05:07'),
    });
    expect(['total', 'tags', 'meta', 'deliveryDate'].map((name) => drawn(order.html(name)))).to.deep.equal([
      '1,234.5',
      'a, b',
      '<pre>[\n  "&lt;"\n]</pre>',
      'Mar 1, 2026',
    ]);
    expect(drawn(order.html('paid'))).to.contain('aria-label="Yes"');
    expect([
      order.formatDateTime('placedAt', 'Y-m-d \\a\\t H:i:s'),
      order.formatDate('deliveryDate', 'D j/n/y'),
      new Order().formatDate('placedAt'),
    ]).to.deep.equal(['2026-03-01 at 09:05:07', 'Sun 1/3/26', null]);
  });
});

describe('a set that is edited in place', () => {
  it('is stored in declared order, and so can be found', async () => {
    const Shirt = ActiveRecord.define('shirts', { id: field.id(), sizes: field.set(['s', 'l']) });
    Shirt.useStore(new MemoryStore({ models: [Shirt] }));
    const [shirt] = await Shirt.createMany([{ sizes: ['l'] }]);
    shirt.sizes.push('s', 'l');
    await shirt.store();
    expect([(await Shirt.find(1)).sizes, await Shirt.where('sizes', ['l', 's']).count()]).to.deep.equal([
      ['s', 'l'],
      1,
    ]);
  });
});

describe('a label', () => {
  it('is never one of the framework’s own messages', () => {
    const Device = ActiveRecord.define('devices', { id: field.id(), required: field.enum(['offline']) });
    const shown = document.createElement('p');
    render(new Device({ required: 'offline' }).html('required'), shown);
    expect([Device.schema.property('required').label, shown.textContent]).to.deep.equal([
      'Required',
      'Offline',
    ]);
  });
});
