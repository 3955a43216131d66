import { expect } from 'chai';
import { ActiveRecord, MemoryStore, Translator, html } from 'pair-spa';
import { adminModule } from 'pair-spa/admin';
import { choose, column, labelled, listsKeys, select, shows, startAdmin } from '../harness/admin.js';
import { address, click, idle, moduleOf, traverse, viewOf } from '../harness/app.js';
import { $, $$, MARKUP, press, textOf, type } from '../harness/dom.js';
import { Customer, Order, models } from '../harness/shop.js';
import { failureOf, gate, muteConsole, nextTask, until } from '../harness/waiting.js';

const query = () => decodeURIComponent(address());

describe('an admin list', () => {
  let store;
  muteConsole();
  beforeEach(async () => {
    ActiveRecord.useStore((store = new MemoryStore({ models })));
    await Customer.createMany(['Zoë', 'Øystein', MARKUP, 'Anna'].map((name) => ({ name })));
    await Order.createMany([
      {
        customerId: 1,
        total: 1234.5,
        status: 'placed',
        deliveryDate: '2026-02-01',
        paid: true,
        tags: ['gift'],
      },
      { customerId: 2, total: 7, placedAt: new Date('2026-01-15T23:30') },
      { customerId: 3, total: 99, status: 'placed' },
      { total: 3 },
    ]);
  });
  afterEach(() => Translator.getInstance().setLocale('en'));

  it('leaves an empty cell off a phone’s card, unless its column draws something', async () => {
    const columns = ['id', { name: 'tags', render: ({ tags }) => `${tags.length} tags` }];
    const cards = () => $$('tbody td:nth-child(3)').map(({ dataset }) => dataset.card);
    await startAdmin('/orders', { orders: { columns }, customers: { columns: ['id', 'city'] } });
    expect([column(2)[0], cards()[0]]).to.deep.equal(['0 tags', undefined]);
    await choose('Customers');
    await until(() => cards()[0] === 'none');
  });

  /** Holds each select on a table until the test lets it through. */
  function holdReads(table) {
    const held = [];
    const { select: read } = MemoryStore.prototype;
    store.select = async (schema, data) => {
      const result = await read.call(store, schema, data);
      if (schema.table === table) await held[held.push(gate()) - 1].passed;
      return result;
    };
    return held;
  }

  it('shows labels with one read for each relation, as text, in the locale', async () => {
    let reads = 0;
    const { get } = store;
    store.get = (...args) => (reads++, get.apply(store, args));
    await startAdmin('/orders/default/order-1', {}, { locale: 'it' });
    expect([column(2), column(4), column(7), reads]).to.deep.equal([
      ['Zoë', 'Øystein', MARKUP],
      [(1234.5).toLocaleString('it'), '7', '99'],
      ['1 feb 2026', '', ''],
      1,
    ]);
    expect([$('img'), labelled('Zoë').pathname, Boolean(labelled('Nuovo'))]).to.deep.equal([
      null,
      '/customers/show/1',
      true,
    ]);
  });

  it('filters each type from the URL', async () => {
    const app = await startAdmin('/orders');
    const CASES = {
      'filter[status]=placed': [3, 1],
      'filter[paid]=true': [1],
      'filter[customerId]=2': [2],
      'filter[customerId][empty]=yes': [4],
      'filter[total][from]=7&filter[total][to]=99': [3, 2],
      'filter[placedAt][to]=2026-01-15': [2],
      'filter[tags]=gift': [1],
    };
    for (const [params, keys] of Object.entries(CASES)) {
      await app.navigate(`orders?${params}`);
      expect(column(1).map(Number), params).to.deep.equal(keys);
    }
    for (const params of ['filter[total][from]=abc', 'filter[nope]=1', 'filter[total][a][b]=1']) {
      await app.navigate(`orders?${params}`);
      expect(
        [textOf('[role=alert]'), Boolean(labelled('Clear the search and filters'))].join(),
        params,
      ).to.match(/(total|nope).*true$/);
    }
  });

  it('puts the panel’s filters in the URL, and is as it was after an edit', async () => {
    await startAdmin('/orders/default/order-7', {}, { perPage: 1 });
    await choose('Filters');
    await choose('Status', '.pair-panel');
    (await until(() => $('[name="status.in"][value=placed]'))).click();
    await choose('Apply');
    await shows('Status: Placed', '.pair-chips');
    await choose('Filters');
    await choose('Total', '.pair-panel');
    type(await until(() => $('[name="total.to"]')), '1,5');
    await choose('Apply');
    await shows('Enter a number');
    type('[name="total.to"]', '2,000');
    await choose('Apply');
    await shows('Total: ≤ 2,000', '.pair-chips');
    await listsKeys(3);
    await click('[rel=next]');
    const list = query();
    expect(list).to.equal('/orders/default/order-7/page-2?filter[status]=placed&filter[total][to]=2000');

    await choose('Edit #1');
    await choose('Save');
    await until(() => query() === list);
    await choose('Remove Status: Placed');
    await listsKeys(4);
  });

  it('searches as one types, keeps the caret, and follows Back', async () => {
    await startAdmin('/customers');
    const box = $('[type=search]');
    box.focus();
    type(box, 'oys');
    await listsKeys(2);
    expect([query(), document.activeElement === box]).to.deep.equal(['/customers/default?search=oys', true]);
    type(box, 'zzz');
    await shows('Nothing matches');
    await traverse(-1);
    expect([box.value, column(1).length]).to.deep.equal(['', 3]);
  });

  it('does not take a search along to the next page, be that slow or not', async () => {
    const slow = gate();
    const app = await startAdmin(
      '/customers',
      {},
      { modules: { slow: moduleOf('slow', { defaultAction: () => slow.passed }) } },
    );
    const { setTimeout: schedule } = window;
    for (const target of ['products', 'slow']) {
      let endPause;
      window.setTimeout = (run) => void (endPause = run);
      type('[type=search]', 'zo');
      window.setTimeout = schedule;
      const leaving = app.navigate(target);
      if (target === 'products') await leaving;
      endPause();
      await nextTask();

      if (target === 'slow') slow.open();
      await leaving;
      await idle();
      expect([address(), $('[type=search]')?.value ?? '']).to.deep.equal([`/${target}`, '']);
      await app.navigate('customers');
    }
  });

  it('lets no slow answer replace a newer one', async () => {
    const app = await startAdmin('/customers');
    const held = holdReads('customers');
    void app.navigate('customers?search=zo');
    await until(() => held.length === 1);
    const newer = app.navigate('customers?search=anna');
    await until(() => held.length === 2);
    held[1].open();
    await newer;
    held[0].open();
    await nextTask();
    expect(column(2)).to.deep.equal(['Anna']);
  });

  it('updates live, and leaves a last page that has emptied', async () => {
    await startAdmin('/orders/default/page-2');
    await Customer.where('id', 1).update({ name: 'Renamed' });
    await shows('Renamed');
    await choose('Delete #1');
    await listsKeys(4, 3, 2);
    expect(address()).to.equal('/orders/default/page-1');
  });

  it('says what to do when it is empty, slow or failing', async () => {
    const app = await startAdmin('/products');
    expect(labelled('Add the first record').pathname).to.equal('/products/new');

    const held = holdReads('customers');
    await app.navigate('customers');
    await shows('Still loading');
    held[0].open();
    await listsKeys(4, 3, 2);

    store.select = () => Promise.reject(new Error('The disk is on fire'));
    await app.navigate('orders');
    await shows('The disk is on fire', '[role=alert]');
    delete store.select;
    await choose('Try again');
    await listsKeys(4, 3, 2);
  });

  it('has a column chooser, a page size and saved views', async () => {
    const app = await startAdmin('/customers?search=n');
    await choose('View');
    (await until(() => $('[value=email]'))).click();
    await until(() => $$('th').length === 5);
    select('.pair-view-panel select', '10');
    await until(() => query() === '/customers/default?search=n&columns=id,name,city&perPage=10');
    type('.pair-view-panel form input', MARKUP).form.requestSubmit();

    await app.navigate('customers');
    expect([column(1).length, $$('th').length]).to.deep.equal([4, 5]);
    await choose(MARKUP, '.pair-view-panel');
    await listsKeys(4, 3, 2);
  });

  it('can be configured or replaced piece by piece', async () => {
    const app = await startAdmin('/orders?filter[size]=odd&filter[status]=placed', {
      orders: {
        title: 'Sales',
        labels: { total: 'Sum' },
        columns: [
          'id',
          'total',
          { name: 'twice', render: (order) => html`<b>${order.total * 2}</b>`, sortBy: 'total' },
        ],
        filters: [
          'status',
          {
            name: 'size',
            options: { odd: 'Tiny or huge' },
            apply: (orders) => orders.where('total', '<', 5).orWhere('total', '>', 1000),
          },
        ],
        layouts: {
          list: (standard, orders) =>
            html`<p id="count">${orders.length}</p>
              ${standard}`,
        },
        views: { show: viewOf(() => 'My own page') },
      },
    });
    expect([
      textOf('h1'),
      textOf('[aria-current=page]'),
      textOf('th:nth-child(3)'),
      column(3),
      textOf('#count'),
    ]).to.deep.equal(['Sales', 'Sales', 'Sum', ['2469'], '1']);
    await app.navigate('orders/show/1');
    await shows('My own page');
    expect((await failureOf(() => adminModule(Order, { columns: ['totl'] }))).message).to.contain(
      'no property "totl"',
    );
  });

  it('has a palette of modules and records', async () => {
    await startAdmin('/orders');
    press(document.body, 'k', { ctrlKey: true });
    const input = await until(() => $('dialog[open] input'));
    expect($$('[role=option]').length).to.equal(5);
    type(input, 'oyst');
    await shows('Øystein', '[role=option]');
    press(input, 'Enter');
    await until(() => address() === '/customers/show/2');
    expect($('dialog')).to.equal(null);
  });
});
