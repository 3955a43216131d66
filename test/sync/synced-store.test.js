import { expect } from 'chai';
import { deleteDB } from 'idb';
import { ActiveRecord, field } from 'pair-spa';
import { requestLines, script } from '../harness/rest.js';
import { Customer, Employee, Order, OrderLine, Product } from '../harness/shop.js';
import { idsOf } from '../harness/stores.js';
import { openTab, startSynced } from '../harness/sync.js';
import { failureOf, gate, muteConsole, until } from '../harness/waiting.js';

const pluck = (rows, name) => rows.map((row) => row[name]);
const statesOf = async (store) => pluck(await store.unsent(), 'state');

for (const [kindName, kind] of Object.entries({
  'our server': { sqlite: true },
  'a server like Pair': { isPair: true },
})) {
  describe(`a SyncedStore, with ${kindName}`, () => {
    let store, server, name;
    /** What a plain request of that kind travels as. */
    const sent = (line) => (kind.isPair ? line : 'POST _push');
    const refusal = (line) =>
      [...new Set([sent(line), kind.isPair || line !== 'DELETE' ? line : 'POST _batch'])].map((on) => ({
        on,
        status: 403,
        body: { code: 'FORBIDDEN' },
      }));
    muteConsole();
    beforeEach(async () => {
      ({ store, server, name } = await startSynced(kind));
      await server.create(Customer, { name: 'first', email: 'first@example.com', city: 'Oslo' });
      await server.create(Product, { code: 'nut' });
      await store.sync();
    });

    it('works offline, outlives a reload, and gives the server’s keys to everything', async () => {
      store.isOffline = true;
      const [customer] = await Customer.createMany([{ name: 'new' }]);
      const [order] = await Order.createMany([{ customerId: customer.id }]);
      const [line] = await OrderLine.createMany([{ orderId: order.id, productId: 'nut' }]);
      await Object.assign(line, { quantity: 3 }).store();
      const provisional = order.id;
      expect(await store.sync()).to.include({ state: 'offline', pending: 4, problems: 0 });
      expect([
        (await Order.with('customer').first()).related('customer').name,
        store.isUnsent(Order.schema, order.id),
      ]).to.deep.equal(['new', true]);

      await store.close();
      ActiveRecord.useStore((store = openTab(name)));
      expect(await store.sync()).to.include({ state: 'idle', pending: 0 });
      expect([
        customer.id,
        order.toArray().customerId,
        line.getId(),
        order.getUpdatedProperties(),
      ]).to.deep.equal([2, 2, [1, 'nut'], []]);
      expect(await server.rows(OrderLine)).to.deep.equal([{ orderId: 1, productId: 'nut', quantity: 3 }]);
      expect([
        await idsOf(Customer.query()),
        (await Order.find(provisional)).id,
        await idsOf(OrderLine.where('orderId', provisional)),
      ]).to.deep.equal([[1, 2], 1, [[1, 'nut']]]);
    });

    it('writes no row without its entry, and no entry without its row', async () => {
      await failureOf(Customer.createMany([{ name: 'a' }, { name: 'b', email: 'first@example.com' }]));
      await failureOf(
        ActiveRecord.transaction(
          async (tx) => (await tx.store(new Customer({ name: 'c' })), Promise.reject(new Error('no'))),
        ),
      );
      expect([await store.unsent(), await Customer.countAllObjects()]).to.deep.equal([[], 1]);

      await ActiveRecord.transaction(async (tx) => {
        const [a, b] = await tx.createMany(Employee, [{ name: 'a' }, { name: 'b' }]);
        await Object.assign(a, { managerId: b.id }).store();
      });
      await Employee.createMany([
        { id: 8, managerId: 9 },
        { id: 9, managerId: 8 },
      ]);
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
      expect(pluck(await server.rows(Employee), 'managerId')).to.deep.equal([2, null, 9, 8]);
    });

    it('merges different fields, and lets the user choose within the same one', async () => {
      await Customer.where('id', 1).update({ name: 'mine', city: 'Mine' });
      await server.update(Customer, 1, { email: 'theirs@example.com' });
      await store.sync();
      expect((await server.rows(Customer))[0]).to.include({ name: 'mine', email: 'theirs@example.com' });

      await Customer.where('id', 1).update({ name: 'mine 2', city: 'Mine 2' });
      await server.update(Customer, 1, { name: 'theirs', city: 'Theirs', email: null });
      expect(await store.sync()).to.include({ pending: 0, problems: 1 });
      const [write] = await store.unsent();
      const { original, mine, theirs, contested } = write;
      expect([pluck([original, mine, theirs], 'name'), contested]).to.deep.equal([
        ['mine', 'mine 2', 'theirs'],
        ['name', 'city'],
      ]);
      expect((await Customer.find(1)).toArray()).to.include({ name: 'mine 2', email: null });

      expect((await failureOf(store.resolve(write, { fields: { name: 'mine' } }))).message).to.contain(
        'city needs',
      );

      // A decision on values that the user has not seen is refused.
      await server.update(Customer, 1, { name: 'theirs again' });
      await store.sync();
      expect((await failureOf(store.resolve(write, 'mine'))).code).to.equal('RECORD_CHANGED');

      await store.resolve((await store.unsent())[0], { fields: { name: 'mine', city: 'theirs' } });
      await store.sync();
      expect([(await Customer.find(1)).toArray(), ...(await server.rows(Customer))]).to.deep.equal(
        Array(2).fill({ id: 1, name: 'mine 2', city: 'Theirs', email: null }),
      );
    });

    it('sees a conflict in an edit that a pull overtook', async () => {
      const customer = await Customer.find(1);
      await server.update(Customer, 1, { name: 'theirs' });
      await store.sync();
      await Object.assign(customer, { name: 'mine' }).store();
      await store.sync();
      expect(await statesOf(store)).to.deep.equal(['conflict']);
    });

    it('makes a conflict of an edit against a delete, either way round, and in a cascade', async () => {
      for (let count = 0; count < 3; count++) await server.create(Order, {});
      await store.sync();
      await Order.where('id', 1).update({ total: 5 });
      for (const id of [2, 3]) await (await Order.find(id)).delete();
      await server.delete(Order, 1);
      await server.update(Order, 2, { total: 6 });
      await server.create(OrderLine, { orderId: 3, productId: 'nut' });
      await store.sync();
      expect([await statesOf(store), await idsOf(Order.query())]).to.deep.equal([
        Array(3).fill('conflict'),
        [1],
      ]);

      for (const [index, write] of (await store.unsent()).entries())
        await store.resolve(write, index === 1 ? 'theirs' : 'mine');
      await store.sync();
      expect([
        pluck(await server.rows(Order), 'total'),
        await idsOf(Order.query()),
        await OrderLine.countAllObjects(),
      ]).to.deep.equal([[5, 6], [1, 2], 0]);
    });

    it('sets a rejected write aside with what depends on it, until it is corrected', async () => {
      await server.create(Customer, { name: 'theirs', email: 'taken@example.com' });
      const [customer] = await Customer.createMany([{ name: 'mine', email: 'taken@example.com' }]);
      await Order.createMany([{ customerId: customer.id }]);
      await Order.createMany([{ total: 7 }]);
      await store.sync();
      const [write] = await store.unsent();
      expect([
        await statesOf(store),
        Object.keys(write.errors),
        await store.countDependants(write),
      ]).to.deep.equal([['rejected', 'waiting'], ['email'], 1]);
      expect(pluck(await server.rows(Order), 'total')).to.deep.equal([7]);

      await Object.assign(customer, { email: 'free@example.com' }).store();
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
      expect(pluck(await server.rows(Order), 'customerId')).to.deep.equal([null, customer.id]);
    });

    it('brings back what a discarded delete took', async () => {
      await server.create(Order, {});
      await server.create(OrderLine, { orderId: 1, productId: 'nut' });
      await store.sync();
      await Order.query().delete();
      await script(...refusal('DELETE'));
      await store.sync();
      expect([await statesOf(store), await OrderLine.countAllObjects()]).to.deep.equal([['rejected'], 0]);
      await store.resolve((await store.unsent())[0], 'discard');
      expect([await Order.countAllObjects(), await OrderLine.countAllObjects()]).to.deep.equal([1, 1]);
    });

    it('keeps a record that is made again after a rejected one was deleted', async () => {
      await Product.createMany([{ code: 'oil', stock: 1 }]);
      await Product.where('code', 'oil').delete();
      await Product.createMany([{ code: 'oil', stock: 2 }]);
      await script(...refusal('POST products'));
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
      expect((await server.rows(Product))[1]).to.deep.equal({ code: 'oil', stock: 2 });
    });

    it('drops nothing on 429 and 5xx, and sets aside a write that keeps failing', async () => {
      await Customer.where('id', 1).update({ city: 'stuck' });
      const fail = (status) => script({ on: sent('PATCH'), status, body: { code: 'INTERNAL_SERVER_ERROR' } });
      for (const status of [429, 429, 503, 502, 500, 500]) {
        await fail(status);
        expect(await store.sync(), String(status)).to.include({ state: 'failing', pending: 1, problems: 0 });
      }
      await fail(500);
      await Order.createMany([{}]);
      expect(await store.sync()).to.include({ state: 'idle', pending: 0, problems: 1 });
      expect([(await store.unsent())[0].reason, (await server.rows(Order)).length]).to.match(
        /status 500.*,1$/,
      );
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
    });

    for (const status of [403, 404, 413, 503]) {
      for (const text of ['<html>No</html>', '{"message":"No"}']) {
        it(`takes no verdict from a gateway’s ${status}: ${text}`, async () => {
          await Product.query().delete();
          await Customer.createMany([{ name: 'new' }]);
          await script(...Array.from({ length: 40 }, () => ({ on: '', status, text })));
          for (let count = 0; count < 6; count++)
            expect(await store.sync()).to.include({ state: 'failing', pending: 2, problems: 0 });
          await script();
          expect(await store.sync()).to.include({ state: 'idle', pending: 0, problems: 0 });
          expect([await server.rows(Product), (await server.rows(Customer)).length]).to.deep.equal([[], 2]);
        });
      }
    }

    it('keeps a child that was moved away from a discarded parent, and names what goes', async () => {
      await server.create(Customer, { name: 'theirs', email: 'taken@example.com' });
      const [parent] = await Customer.createMany([{ name: 'mine', email: 'taken@example.com' }]);
      const [moved] = await Order.createMany([{ customerId: parent.id, total: 1 }]);
      await Order.createMany([{ customerId: parent.id, total: 2 }]);
      await Object.assign(moved, { customerId: 1 }).store();
      await store.sync();
      const [write] = await store.unsent();
      expect((await store.dependantsOf(write)).map(({ mine }) => mine.total)).to.deep.equal([2]);
      await store.resolve(write, 'discard');
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
      expect(await server.rows(Order))
        .to.have.length(1)
        .and.to.have.nested.property('[0].customerId', 1);
    });

    it('creates once when the reply is lost', async () => {
      await Customer.createMany([{ name: 'unique', email: 'u@example.com' }]);
      await script({ on: sent('POST customers'), losesReply: true });
      expect(await store.sync()).to.include({ state: 'offline', pending: 1 });
      await store.sync();
      await Order.createMany([{ total: 9 }]);
      await script({ on: sent('POST orders'), losesReply: true });
      await store.sync();
      await store.sync();
      expect([await statesOf(store), await Order.countAllObjects()]).to.deep.equal([
        kind.isPair ? ['uncertain'] : [],
        1,
      ]);

      if (kind.isPair) await store.resolve((await store.unsent())[0], { sameAs: 1 });
      await store.sync();
      expect([
        await idsOf(Customer.query()),
        await idsOf(Order.query()),
        (await server.rows(Order)).length,
      ]).to.deep.equal([[1, 2], [1], 1]);
    });

    it('pulls deletions, and removes no row because pages shifted', async () => {
      for (let count = 0; count < 7; count++) await server.create(Order, {});
      await store.sync();
      await server.delete(Order, 7);
      const other = openTab(name, { keep: { orders: Order.where('total', 0) } });
      const stop = other.onStatus(
        ({ progress }) => progress?.table === 'orders' && (stop(), void server.delete(Order, 1)),
      );
      await other.sync();
      expect(await idsOf(Order.where('id', '>', 1))).to.deep.equal([2, 3, 4, 5, 6]);
    });

    it('keeps only the models and rows asked for', async () => {
      await server.create(Order, { status: 'placed', customerId: 1 });
      await server.create(Order, { status: 'shipped' });
      ActiveRecord.useStore(
        (store = openTab(`${name}-part`, {
          models: [Order],
          keep: { orders: Order.where('status', 'placed') },
        })),
      );
      await store.sync();
      expect([await idsOf(Order.query()), (await (await Order.find(1)).getCustomer()).name]).to.deep.equal([
        [1],
        'first',
      ]);
      await server.update(Order, 1, { status: 'shipped' });
      await server.update(Order, 2, { status: 'placed' });
      await store.sync();
      store.isOffline = true;
      expect([await idsOf(Order.query()), (await failureOf(Customer.find(1))).code]).to.deep.equal([
        [2],
        'OFFLINE',
      ]);
    });

    it('carries its outbox through a migration', async () => {
      const fields = { id: field.id(), name: field.string(), email: field.string().nullable() };
      const Old = ActiveRecord.define('clients', { ...fields, town: field.string().nullable() });
      Old.useStore((store = openTab(`${name}-old`, { models: [Old] })));
      const [client] = await Old.createMany([{ name: 'a', town: 'bergen' }]);
      await Object.assign(client, { town: 'roma' }).store();
      await store.close();

      const migrations = [
        {
          name: 'city',
          table: 'customers',
          renamedFrom: 'clients',
          rename: { town: 'city' },
          convert: (row) => void (row.city = row.city.toUpperCase()),
        },
      ];
      ActiveRecord.useStore((store = openTab(`${name}-old`, { migrations })));
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
      expect([pluck(await server.rows(Customer), 'city'), await Customer.countAllObjects()]).to.deep.equal([
        ['Oslo', 'ROMA'],
        2,
      ]);
    });
  });
}

describe('a SyncedStore', () => {
  muteConsole();

  it('sends by itself, from one tab at a time, and from another when that one is gone', async () => {
    const { store, server, name } = await startSynced({}, { autoSync: true });
    const other = openTab(name, { autoSync: true });
    await Promise.all([store.sync(), other.sync()]);
    await requestLines();
    await Customer.createMany([{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
    await until(
      async () =>
        (await server.rows(Customer)).length === 3 && other.status.pending + store.status.pending === 0,
    );
    expect((await requestLines()).filter((line) => line === 'POST _push')).to.have.length(1);

    store.isOffline = other.isOffline = true;
    await Customer.createMany([{ name: 'd' }]);
    await until(() => other.status.state === 'offline');
    await store.close();
    other.isOffline = false;
    await until(async () => (await server.rows(Customer)).length === 4);
  });

  it('is not taken to have reached the server because an earlier page had', async () => {
    const { store, name } = await startSynced();
    expect(await store.sync()).to.include({ state: 'idle', hasReached: true });
    await store.close();
    const next = Object.assign(openTab(name, { autoSync: true }), { isOffline: true });
    const seen = [];
    next.onStatus(({ state, hasReached }) => seen.push(`${state} ${hasReached}`));
    await until(() => next.status.state === 'offline');
    expect([...new Set(seen)]).to.deep.equal(['syncing false', 'offline false']);
  });

  it('fills a copy again that was wiped under an open tab', async () => {
    const { store, server, name } = await startSynced();
    await server.create(Customer, { name: 'first' });
    await store.sync();
    await deleteDB(`${name}:sync:1`);
    expect(await store.sync()).to.include({ state: 'idle' });
    expect(await idsOf(Customer.query())).to.deep.equal([1]);
  });

  it('does not write one user’s unfinished work as the next', async () => {
    const { store } = await startSynced({ needsSignIn: true });
    await store.signIn('ada', 'right');
    const record = new Customer({ name: 'of ada' });
    const switched = gate();
    const transaction = ActiveRecord.transaction(async (tx) => {
      await switched.passed;
      await tx.store(new Customer({ name: 'also of ada' }));
    });
    await store.signIn('bob', 'right');
    switched.open();
    const failures = [await failureOf(transaction), await failureOf(record.store())];
    expect([pluck(failures, 'code'), await store.unsent()]).to.deep.equal([
      ['USER_CHANGED', 'USER_CHANGED'],
      [],
    ]);
  });

  it('pauses on a 401 until sign-in, and keeps each user’s data apart', async () => {
    const { store } = await startSynced({ needsSignIn: true }, { autoSync: true });
    await Customer.createMany([{ name: 'before any sign-in' }]);
    await until(() => store.status.state === 'unauthorized');
    await store.signIn('ada', 'right');
    await until(async () => (await Customer.exists(1)) && store.status.state === 'idle');

    await script(
      { on: 'POST _push', status: 401, body: {} },
      { on: 'POST auth/refresh', status: 401, body: { code: 'AUTH_REFRESH_INVALID' } },
    );
    await Customer.createMany([{ name: 'of ada' }]);
    await until(() => store.status.state === 'unauthorized');
    expect([store.user, store.remote.user, await Customer.countAllObjects()]).to.deep.equal([
      { id: 'ada' },
      null,
      2,
    ]);

    await store.signOut();
    expect([await Customer.countAllObjects(), await store.unsent()]).to.deep.equal([0, []]);
    await store.signIn('bob', 'right');
    await store.sync();
    expect([await Customer.countAllObjects(), store.status.pending]).to.deep.equal([1, 0]);
    await store.signIn('ada', 'right');
    await until(() => Customer.exists(2));
  });
});
