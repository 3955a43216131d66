// The client against what a real Pair server answered, and against a server that speaks only Pair's language.
import { expect } from 'chai';
import {
  ActiveRecord,
  ConflictError,
  MemoryStore,
  NotFoundError,
  RequestError,
  UnauthorizedError,
  ValidationError,
} from 'pair-spa';
import { fillLab, labModels } from '../../harness/lab.js';
import { fixture, requestLines, requests, restStore, script } from '../../harness/rest.js';
import { idsOf } from '../../harness/stores.js';
import { failureOf } from '../../harness/waiting.js';

const { exchanges } = await fixture('rest-exchanges');
const dataset = await fixture('dataset');
const { Customer, Order } = labModels();

/** Queues a recorded reply, and those that followed it. */
function replay(name) {
  const exchange = exchanges.find((one) => one.name === name);
  const toReply = ({ request, response }) => ({
    on: `${request.method} `,
    status: response.status,
    body: response.body ?? undefined,
  });
  return script(...[exchange, ...(exchange.then ?? [])].map(toReply));
}

async function start(options, server) {
  const store = await restStore({ kind: 'pair', ...server }, options);
  ActiveRecord.useStore(store);
  await Customer.exists(1);
  await requests();
  return store;
}

describe('queries on a Pair server', () => {
  const QUERIES = {
    'every page': () => Order.query(),
    'a range': () => Order.whereBetween('total', [50, 100]),
    OR: () => Order.where('status', 'draft').orWhere('total', '>', 500),
    'NOT IN': () => Order.whereNotIn('status', ['draft', 'cancelled']),
    true: () => Customer.where('active', true),
    'a comma': () => Customer.where('city', 'Washington, D.C.'),
    'a leading operator': () => Customer.where('city', '!Roma'),
    'the word null': () => Customer.where('city', 'null'),
    null: () => Customer.whereNull('city'),
    'exact text': () => Customer.where('city', 'paris'),
    'other text': () => Customer.where('city', '!=', 'paris'),
    'enum order': () => Customer.where('tier', '>=', 'silver'),
    'an instant with an offset': () => Order.where('placedAt', '>=', '2026-01-01T00:00:00+01:00'),
    'a filter that is ignored': () => Customer.where('email', 'emma@example.test'),
    'a sort that is ignored': () => Customer.orderBy('email', 'desc'),
    'a sort with ties': () => Order.orderBy('status', 'desc'),
    'two sorts by one property': () => Order.orderBy('total').orderBy('total', 'desc'),
    'a list item': () => Order.query().whereContains('tags', 'express'),
    'a search for %': () => Customer.search('100%', ['name', 'city', 'notes']),
    'a search for 0': () => Customer.search('0', ['name', 'city', 'notes']),
    'a search in fewer columns': () => Customer.search('ro', ['name']),
    'a search in other columns': () => Customer.search('berg@'),
    'an odd stretch': () => Order.where('total', '>', 0).orderBy('total').offset(3).limit(7),
  };
  const answersTo = async (build) => {
    const { items, total } = await build().paginate(3, 2);
    return [await idsOf(build()), items.pluck('id').toArray(), total, await build().sum('id')];
  };

  for (const [name, build] of Object.entries(QUERIES)) {
    it(`answers as a local store does: ${name}`, async () => {
      ActiveRecord.useStore(new MemoryStore({ models: [Customer, Order] }));
      await fillLab({ Customer, Order }, dataset);
      const expected = await answersTo(build);
      for (const resources of [undefined, dataset.resources]) {
        await start({ resources }, { maxPerPage: 4 });
        expect(await answersTo(build)).to.deep.equal(expected);
      }
    });
  }

  it('asks for one page where the server is known to obey', async () => {
    await start({ resources: dataset.resources }, { maxPerPage: 4 });
    const query = () =>
      Order.where('paid', true).whereIn('status', ['placed', 'shipped']).orderBy('total', 'desc');
    await query().paginate(2, 2);
    await requests();
    await query().paginate(2, 3);
    expect(await requestLines()).to.deep.equal([
      'GET orders?filter[paid]=1&filter[status]=placed,shipped&sort=-total,id&page=3&perPage=2',
    ]);
  });

  it('leaves `!null`, and one bound of a day, to the server', async () => {
    await start({ resources: dataset.resources }, { maxPerPage: 4 });
    await Order.all();
    for (const query of [
      Order.whereNotNull('deliveryDate'),
      Order.query().whereDate('placedAt', '>=', '2026-01-02'),
    ]) {
      await requests();
      await query.paginate(2, 1);
      expect((await requestLines()).at(-1)).to.match(/filter\[(deliveryDate\]=!null|placedAt\]=>=).*page=1&/);
    }
  });

  it('does not believe a search that the server ignores', async () => {
    await start(
      { resources: { customers: { searchable: ['name'] } } },
      { maxPerPage: 4, settings: { searchable: [] } },
    );
    expect((await failureOf(Customer.search('emma', ['name']).paginate(2, 1))).message).to.contain('ignores');
  });

  it('counts what it gets, although the server’s collation matches more', async () => {
    await start({ resources: dataset.resources }, { maxPerPage: 4 });
    const query = () => Customer.where('city', 'paris');
    expect(await query().count()).to.equal((await query().get()).length);
  });

  it('repeats a create that met the rate limit, and takes a rounded value as kept', async () => {
    await start();
    const customer = new Customer({ name: 'a', email: 'a@example.test', tier: 'gold', creditLimit: 1.23456 });
    const row = { ...customer.toArray(), id: 99, creditLimit: 1.23 };
    await script(
      { on: 'POST', status: 429, headers: { 'Retry-After': '0' }, body: { code: 'TOO_MANY_REQUESTS' } },
      { on: 'POST', status: 201, body: row },
      { on: 'GET customers/99', body: row },
    );
    await customer.store();
    expect([customer.id, customer.creditLimit]).to.deep.equal([99, 1.23]);
  });

  it('does not believe a wrong declaration', async () => {
    await start({ resources: { customers: { filterable: ['email'], sortable: ['id'] } } }, { maxPerPage: 4 });
    const query = () => Customer.where('email', 'emma@example.test');
    for (const work of [() => query().first(), () => query().count(), () => query().get()])
      expect((await failureOf(work())).message).to.contain('ignores "email ="');
  });

  it('names the clause when there are too many rows to finish it here', async () => {
    await start({ rowLimit: 10 }, { maxPerPage: 4 });
    expect((await failureOf(Customer.where('email', 'a@b').get())).message).to.contain('"email ="');
    expect((await failureOf(Order.query().sum('total'))).message).to.contain('"sum(total)"');
    expect((await failureOf(Customer.where('notes', '').get())).message).to.contain('notes');
    expect([(await Order.all()).length, await Order.where('paid', false).count()]).to.deep.equal([
      18,
      (await Order.query().count()) - (await Order.where('paid', true).count()),
    ]);
  });

  it('loads a relation in one request', async () => {
    await start();
    const orders = await Order.with('customer').where('status', 'draft').get();
    expect([orders.first().related('customer').name, (await requestLines()).length]).to.deep.equal([
      'andré Dupont',
      2,
    ]);
  });

  it('refuses several writes at once, before sending any', async () => {
    await start();
    expect((await failureOf(Order.where('paid', false).update({ note: 'x' }))).code).to.equal(
      'NOT_SUPPORTED',
    );
    expect((await requestLines()).filter((line) => !line.startsWith('GET'))).to.deep.equal([]);
    expect(await Order.where('id', 2).update({ note: 'x' })).to.equal(1);
  });
});

describe('the recorded replies of Pair', () => {
  let store;
  beforeEach(async () => (store = await start()));

  const isRecord = (body) => body?.id && (body.placedAt || body.email);
  it('each give a record with typed values', async () => {
    const bodies = exchanges
      .flatMap((one) => [one, ...(one.then ?? [])])
      .flatMap(({ response }) => response.body?.data ?? response.body)
      .filter(isRecord);
    expect(bodies.length).to.be.above(70);
    for (const body of bodies) {
      await script({ on: 'GET', body });
      const record = await (body.placedAt ? Order : Customer).findOrFail(body.id);
      if (body.placedAt)
        expect([record.placedAt instanceof Date, record.deliveryDate?.length ?? 10]).to.deep.equal([
          true,
          10,
        ]);
    }
  });

  it('give the instant and the day of a PHP date in any zone', async () => {
    const read = async (name) => {
      const { body } = exchanges.find((one) => one.name === name).response;
      await script({ on: 'GET', body: { id: 1, ...body } });
      const { placedAt, deliveryDate } = await Order.find(1);
      return `${placedAt.toISOString()} ${deliveryDate}`;
    };
    expect(await read('Rome server passthrough')).to.equal('2025-01-15T08:30:00.000Z 2025-01-20');
    expect(await read('DateTime passthrough after write with offset')).to.equal(
      '2025-06-01T08:20:30.000Z 2025-01-20',
    );
    expect(await read('DateTime passthrough after write with Z')).to.equal(
      '2025-06-01T10:20:30.789Z 2025-01-20',
    );
  });

  it('tell a missing record from a missing resource, and take no list for id 0', async () => {
    await replay('show missing');
    expect([await Customer.find(999), await Customer.find(0)]).to.deep.equal([null, null]);
    await replay('unknown slug');
    expect(await failureOf(Customer.find(1)))
      .to.be.instanceOf(RequestError)
      .and.include({ status: 404 });
    await replay('empty list');
    expect(await Customer.query().paginate()).to.include({ total: 0, lastPage: 1 });
  });

  it('are read again after a write, since they only echo it', async () => {
    await replay('POST customer minimal');
    const customer = new Customer({ name: 'Min', email: 'min@example.test', tier: 'standard' });
    await customer.store();
    expect([customer.id, customer.active]).to.deep.equal([13, false]);
    const [{ body, headers }] = await requests();
    expect([body.id, headers['idempotency-key'], headers.prefer]).to.deep.equal([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('show a change that was dropped, which stays unsaved', async () => {
    const customer = Object.assign(await Customer.find(1), { tier: 'standard', notes: 'x', city: 'Bern' });
    const error = await failureOf(customer.store());
    expect(error).to.be.instanceOf(ValidationError).and.include({ code: 'CHANGE_DROPPED' });
    expect([Object.keys(error.errors), customer.getUpdatedProperties()]).to.deep.equal([
      ['tier', 'notes'],
      ['tier', 'notes'],
    ]);
  });

  it('show a null that was dropped, which an empty text then clears where it can', async () => {
    const { body } = exchanges.find((one) => one.name === 'PATCH null with rules.update').response;
    const customer = Object.assign(await Customer.find(1), { city: null, creditLimit: null });
    await script({ on: 'PATCH', body });
    expect((await failureOf(customer.store())).errors).to.have.keys('creditLimit');
    expect((await Customer.find(1)).city).to.equal(null);
  });

  it('are spared what Pair would mangle', async () => {
    const order = Object.assign(await Order.find(1), { meta: {}, deliveryDate: '2025-06-01' });
    await requests();
    await replay('PATCH json as string');
    await script({ on: 'GET', body: order.toJSON() });
    await order.store().catch(() => {});
    expect((await requests())[0].body).to.deep.equal({ meta: '{}', deliveryDate: '2025-06-01' });

    expect((await failureOf(Object.assign(order, { tags: ['0'] }).store())).errors).to.have.keys('tags');
    expect((await failureOf(Object.assign(await Order.find(1), { id: 2 }).store())).errors).to.have.keys(
      'id',
    );
  });

  it('become typed errors', async () => {
    const create = () => new Customer({ name: 'Min', email: 'min@example.test', tier: 'standard' }).store();
    const customer = Object.assign(await Customer.find(1), { city: 'x' });
    const outcome = async (name, work) => (await replay(name), failureOf(work));

    expect((await outcome('POST missing required', create)).errors.email).to.deep.equal([
      'The field email is required',
    ]);
    expect(await outcome('POST duplicate key', create)).to.include({
      status: 500,
      code: 'INTERNAL_SERVER_ERROR',
    });
    expect(await outcome('PATCH missing', () => customer.store())).to.be.instanceOf(NotFoundError);
    expect(await outcome('DELETE referenced customer', () => customer.delete())).to.be.instanceOf(
      ConflictError,
    );
    for (const name of ['unknown bearer', 'X-Pair-Session expired'])
      expect(await outcome(name, () => Customer.all())).to.be.instanceOf(UnauthorizedError);
    expect(await outcome('login wrong password', () => store.signIn('a', 'b'))).to.include({
      code: 'AUTH_INVALID_CREDENTIALS',
    });
  });

  it('sign in, refresh and sign out, with no bearer on those routes', async () => {
    const loggedIn = exchanges.find((one) => one.name === 'login').response.body;
    await script({ on: 'POST auth/login', body: loggedIn }, { on: 'POST auth/logout', body: { data: {} } });
    expect((await store.signIn('ada@example.test', 'lab-password')).name).to.equal('Ada');
    await replay('expired bearer');
    await replay('refresh after access expiry');
    await Customer.findOrFail(1);
    expect([await store.signOut(), store.user]).to.deep.equal([true, null]);
    expect(
      (await requests()).map(({ line, headers }) => `${line} ${'authorization' in headers}`),
    ).to.deep.equal([
      'POST auth/login false',
      'GET _features true',
      'POST auth/refresh false',
      'GET _features true',
      'GET customers/1 true',
      'POST auth/logout false',
    ]);
  });
});
