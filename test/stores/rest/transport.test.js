import { expect } from 'chai';
import { ActiveRecord, ForbiddenError, OfflineError, RestStore, UnauthorizedError } from 'pair-spa';
import { Customer } from '../../harness/shop.js';
import { baseUrl, requestLines, requests, restStore, script } from '../../harness/rest.js';
import { failureOf, until } from '../../harness/waiting.js';

async function start(server, options) {
  const store = await restStore({ kind: 'ours', ...server }, options);
  ActiveRecord.useStore(store);
  if (server?.needsSignIn) await store.signIn('ada', 'right');
  await Customer.exists(1);
  await requests();
  return store;
}

const busy = (on, status = 503) => ({ on, status, headers: { 'Retry-After': '0' }, body: {} });
const create = () => new Customer({ name: 'a' }).store();

describe('a reply that is of no use', () => {
  const REPLIES = {
    'an HTML page': { status: 502, text: '<html>Bad gateway</html>' },
    'an HTML page ': { status: 404, text: '<html>Nothing here</html>' },
    'an empty body': { status: 200, text: '' },
    'JSON that is cut off': { status: 200, text: '{"id":1,"na' },
    'in place of a record': { status: 200, body: [1] },
    'customers.id must be a number': { status: 200, body: { id: 'x' } },
  };
  for (const [problem, reply] of Object.entries(REPLIES)) {
    it(`says so, with the status and the URL: ${problem}`, async () => {
      await start();
      await script({ on: 'GET', ...reply });
      const { message, status, url } = await failureOf(Customer.find(1));
      expect([status, url]).to.deep.equal([reply.status, `${location.origin}${baseUrl}/customers/1`]);
      expect(message).to.contain(problem.trim()).and.contain(status).and.contain(url);
    });
  }

  it('is not taken for a delete', async () => {
    await start();
    await create();
    await script(
      { on: 'DELETE', text: '<html>Sign in to the Wi-Fi</html>' },
      { on: 'DELETE', status: 403, body: { code: 'FORBIDDEN' } },
    );
    const customer = await Customer.find(1);
    expect((await failureOf(customer.delete())).code).to.equal('BAD_REPLY');
    expect(await failureOf(customer.delete())).to.be.instanceOf(ForbiddenError);
  });
});

describe('a request', () => {
  it('times out, and can be aborted', async () => {
    await start({}, { timeout: 300 });
    await script({ on: 'GET', hangs: true });
    expect(await failureOf(Customer.all()))
      .to.be.instanceOf(OfflineError)
      .and.include({ code: 'TIMEOUT' });

    await start();
    await script({ on: 'GET', hangs: true });
    const aborter = new AbortController();
    const failure = failureOf(Customer.query().abortOn(aborter.signal).get());
    await until(async () => (await requests()).length);
    aborter.abort();
    expect((await failure).name).to.equal('AbortError');
  });

  it('fails as offline, and works again once the network does', async () => {
    let isOnline = false;
    ActiveRecord.useStore(
      await restStore(
        { kind: 'ours' },
        {
          fetch: (request) => (isOnline ? fetch(request) : Promise.reject(new TypeError('Failed to fetch'))),
        },
      ),
    );
    expect(await failureOf(create()))
      .to.be.instanceOf(OfflineError)
      .and.include({ code: 'OFFLINE', status: 0 });
    isOnline = true;
    expect(await create()).to.equal(true);
  });

  it('is repeated after 429 and 503, for as long as is asked and no longer than a minute', async () => {
    await start();
    const pauses = [];
    const { setTimeout: schedule } = window;
    await script(
      { ...busy('GET', 429), headers: { 'Retry-After': '7' } },
      { on: 'GET', status: 503, text: '' },
    );
    window.setTimeout = (run, pause) => (pauses.push(pause), schedule(run));
    await Customer.all().finally(() => (window.setTimeout = schedule));
    expect(pauses).to.have.length(2).and.include(7000);

    await script({ ...busy('GET', 429), headers: { 'Retry-After': '3600' } });
    expect(await failureOf(Customer.all())).to.include({ status: 429, retryAfter: 3_600_000 });
    await requests();
    await script(...Array(5).fill(busy('GET')));
    expect([(await failureOf(Customer.all())).status, (await requests()).length]).to.deep.equal([503, 4]);
  });

  it('creates once when its reply is lost, where keys are honoured', async () => {
    await start();
    await script(busy('POST'), { on: 'POST', losesReply: true });
    await create();
    const keys = (await requests()).map(({ headers }) => headers['idempotency-key']);
    expect([keys.length, new Set(keys).size, await Customer.countAllObjects()]).to.deep.equal([3, 1, 1]);
  });

  it('creates once when the user tries again', async () => {
    await start({}, { retries: 0 });
    await script({ on: 'POST', losesReply: true });
    await failureOf(create());
    await create();
    expect(await Customer.countAllObjects()).to.equal(1);
    await create();
    expect(await Customer.countAllObjects()).to.equal(2);
  });

  describe('after a lost reply', () => {
    const names = async () => (await Customer.all()).pluck('name').toArray();
    async function lose(on, work) {
      await script({ on, losesReply: true });
      expect(await failureOf(work())).to.be.instanceOf(OfflineError);
    }
    beforeEach(() => start({}, { retries: 0 }));

    it('sends a later update or delete that looks the same', async () => {
      await create();
      const rename = async (name) => Object.assign(await Customer.find(1), { name }).store();
      await lose('PATCH', () => rename('b'));
      await rename('c');
      await rename('b');
      expect(await names()).to.deep.equal(['b']);

      await lose('DELETE', async () => (await Customer.find(1)).delete());
      await new Customer({ id: 1, name: 'again' }).create();
      await (await Customer.find(1)).delete();
      expect(await names()).to.deep.equal([]);
    });

    it('creates anew what has since been deleted or made into something else', async () => {
      await lose('POST', create);
      await fetch(`${baseUrl}/customers/1`, { method: 'DELETE' });
      await create();
      expect(await names()).to.deep.equal(['a']);

      await lose('POST', create);
      await Customer.where('id', 3).update({ name: 'b' });
      await create();
      expect(await names()).to.deep.equal(['a', 'b', 'a']);
    });

    it('creates one record, whatever fails or is edited before a try succeeds', async () => {
      const customer = new Customer({ name: 'a' });
      await script({ on: 'POST', status: 502, text: '' });
      await failureOf(customer.store());
      await lose('POST', () => Object.assign(customer, { name: 'b', city: 'Oslo' }).store());
      await script({ on: 'POST', status: 403, body: { code: 'FORBIDDEN' } });
      await failureOf(customer.store());
      await Object.assign(customer, { name: 'c', city: null }).store();
      expect([await names(), customer.id, (await Customer.find(1)).city]).to.deep.equal([['c'], 1, null]);
    });

    it('makes the updates of a repeated batch hold', async () => {
      await create();
      const storeBoth = async () =>
        Customer.storeMany([
          Object.assign(await Customer.find(1), { name: 'b' }),
          new Customer({ name: 'new' }),
        ]);
      await lose('POST', storeBoth);
      await Customer.where('id', 1).update({ name: 'c' });
      await storeBoth();
      expect(await names()).to.deep.equal(['b', 'new']);
    });
  });

  it('is never repeated as a POST elsewhere', async () => {
    await start({ isPair: true });
    await script(busy('POST'), { on: 'POST', losesReply: true });
    await failureOf(create());
    await failureOf(create());
    expect(await requestLines()).to.deep.equal(['POST customers', 'POST customers']);
  });

  it('goes nowhere but under the base URL', async () => {
    await start({ needsSignIn: true });
    await create();
    expect((await Customer.getObjectsByQuery('customers', { search: 'a' })).length).to.equal(1);
    await requests();
    for (const path of [
      `//localhost:${location.port}${baseUrl}/customers`,
      '../other',
      'customers/../../log',
    ])
      expect((await failureOf(Customer.getObjectsByQuery(path))).message).to.contain('was not requested');
    await script({ on: 'GET', status: 307, headers: { Location: `${baseUrl}/orders` }, text: '' });
    expect((await failureOf(Customer.find(1))).message).to.contain('a redirect');
    expect(await requestLines()).to.deep.equal(['GET customers/1']);
  });
});

describe('a session', () => {
  const expired = { on: 'GET', status: 401, body: {} };
  const refreshes = async () => (await requestLines()).filter((line) => line.includes('refresh')).length;

  it('is refreshed once for many refusals, in several stores', async () => {
    await start({ needsSignIn: true });
    const other = new RestStore({ baseUrl });
    await other.get(Customer.schema, [1]);
    await script(...Array(4).fill(expired));
    // Within one page no storage event fires, so it is sent as another tab's write would send it.
    const timer = setInterval(() => dispatchEvent(new Event('storage')));
    await Promise.all([
      Customer.find(1),
      Customer.find(2),
      Customer.find(3),
      other.get(Customer.schema, [4]),
    ]);
    clearInterval(timer);
    expect(await refreshes()).to.equal(1);
  });

  it('outlasts a server that is down, and ends when the refresh is refused', async () => {
    const store = await start({ needsSignIn: true });
    const heard = [];
    const stop = store.onUserChange((user) => heard.push(user));
    await script(expired, { on: 'POST auth/refresh', status: 500, body: {} });
    expect([(await failureOf(Customer.all())).status, store.user]).to.deep.equal([500, { id: 'ada' }]);
    await script(expired, { on: 'POST auth/refresh', status: 401, body: { code: 'AUTH_REFRESH_INVALID' } });
    expect(await failureOf(Customer.all())).to.be.instanceOf(UnauthorizedError);
    stop();
    expect([store.user, heard]).to.deep.equal([null, [null]]);
  });

  it('outlasts a gateway’s refusal, and a refresh whose reply is lost', async () => {
    const store = await start({ needsSignIn: true });
    for (const refresh of [{ status: 403, body: { message: 'Blocked' } }, { losesReply: true }]) {
      await script(expired, { on: 'POST auth/refresh', ...refresh });
      await failureOf(Customer.all());
    }
    expect([await Customer.countAllObjects(), store.user]).to.deep.equal([0, { id: 'ada' }]);
  });

  it('outlasts two tabs that refresh at once with no Web Locks', async () => {
    const store = await start({ needsSignIn: true });
    const other = new RestStore({ baseUrl });
    await other.get(Customer.schema, [1]);
    await script(expired, expired);
    Object.defineProperty(navigator, 'locks', { value: undefined, configurable: true });
    await Promise.all([Customer.find(1), other.get(Customer.schema, [1])]).finally(
      () => delete navigator.locks,
    );
    expect([await Customer.countAllObjects(), store.user]).to.deep.equal([0, { id: 'ada' }]);
  });

  it('can live in a cookie', async () => {
    const store = await start({}, { auth: 'cookie' });
    const setCookie = (value) => ({ 'Set-Cookie': `session=${value}; HttpOnly; Path=${baseUrl}` });
    await script({
      on: 'POST auth/login',
      headers: setCookie('first'),
      body: { data: { user: { id: 1 }, access_token: 'secret' } },
    });
    await store.signIn('ada', 'right');
    await script(expired, { on: 'POST auth/refresh', headers: setCookie('second'), body: {} });
    await Customer.all();
    const { headers } = (await requests()).at(-1);
    expect([
      headers.cookie,
      headers.authorization,
      JSON.stringify(localStorage).includes('secret'),
    ]).to.deep.equal(['session=second', undefined, false]);
  });
});
