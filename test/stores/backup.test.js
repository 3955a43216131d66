import { expect } from 'chai';
import { ActiveRecord, MemoryStore, field } from 'pair-spa';
import { Customer, Order, models } from '../harness/shop.js';
import { describeOnEachStore, idsOf } from '../harness/stores.js';
import { failureOf } from '../harness/waiting.js';

describeOnEachStore('a backup', models, (makeStore) => {
  let store;
  let text;
  beforeEach(async () => {
    store = ActiveRecord.getStore();
    await Customer.createMany([{ name: 'Zoë' }]);
    await Order.createMany([
      { customerId: 1, total: 12, placedAt: new Date(5), meta: { $object: { $file: 1 } } },
    ]);
    text = await (await store.backup()).text();
    await Order.createMany([{ total: 99 }]);
  });

  /** The file after an edit by hand, which also removes the checksum. */
  function edited(edit) {
    const { checksum: _, ...file } = JSON.parse(text);
    edit(file);
    return JSON.stringify(file);
  }

  it('puts the records back, and gives no key out twice', async () => {
    let changes = 0;
    Order.onChange(() => changes++);
    await store.restore(text);
    expect([changes, (await Order.find(1)).toArray()]).to.deep.equal([
      1,
      {
        ...new Order({
          customerId: 1,
          total: 12,
          placedAt: new Date(5),
          meta: { $object: { $file: 1 } },
        }).toArray(),
        id: 1,
      },
    ]);
    await new Order().store();
    expect(await idsOf(Order.query())).to.deep.equal([1, 3]);
  });

  it('survives being reformatted and saved as UTF-16', async () => {
    const pretty = `\ufeff${JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n')}`;
    await store.restore(new Blob([Uint16Array.from(pretty, (character) => character.charCodeAt(0))]));
    expect((await Customer.find(1)).name).to.equal('Zoë');
  });

  for (const [what, damage, message] of [
    ['cut short', () => text.slice(0, -20), 'JSON'],
    ['changed in one digit', () => text.replace('"total":12', '"total":13'), 'checksum'],
    ['of another kind', () => '[]', 'not a backup'],
    ['from a newer release', () => edited((file) => (file.version = 2)), 'version 2'],
    [
      'with a key twice',
      () => edited((file) => file.tables.orders.rows.push({ id: 1 })),
      'Two records of orders',
    ],
    [
      'from a later version of the application',
      () => edited((file) => (file.migrations = ['next'])),
      '"next"',
    ],
    ['of another application', () => edited((file) => (file.tables = {})), 'none of this'],
  ]) {
    it(`changes nothing when ${what}`, async () => {
      const error = await failureOf(store.restore(damage()));
      expect(error.code).to.equal('INVALID_BACKUP');
      expect(error.message).to.contain(message);
      expect(await idsOf(Order.query())).to.deep.equal([1, 2]);
    });
  }

  it('restores rows that the models have since come to disagree with', async () => {
    const Order = ActiveRecord.define('orders', {
      id: field.id(),
      status: field.integer(),
      total: field.references('orders'),
    });
    const later = makeStore({ models: [Order] });
    await later.restore(text);
    expect((await later.get(Order.schema, [1]))[0]).to.include({ status: 'draft', total: 12 });
  });

  it('goes through later migrations, and carries undeclared tables along', async () => {
    const Client = ActiveRecord.define('clients', { id: field.id(), title: field.string() });
    const later = makeStore({
      models: [Client],
      migrations: [{ name: 'm', table: 'clients', renamedFrom: 'customers', rename: { name: 'title' } }],
    });
    ActiveRecord.useStore(later);
    await later.restore(text);
    expect((await Client.find(1)).title).to.equal('Zoë');

    const again = new MemoryStore({ models: [Order], migrations: [{ name: 'm', table: 'clients' }] });
    await again.restore(await later.backup());
    ActiveRecord.useStore(again);
    expect((await Order.find(1)).total).to.equal(12);
  });
});
