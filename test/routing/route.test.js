import { expect } from 'chai';
import fc from 'fast-check';
import { deflateSync, strToU8 } from 'fflate';
import { Router } from 'pair-spa';

const router = Router.getInstance();
const tokenOf = (json) =>
  btoa(String.fromCharCode(...deflateSync(strToU8(json))))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');

afterEach(() => {
  router.configure({});
  localStorage.clear();
});

describe('building and parsing', () => {
  const awkward = fc.constantFrom(
    '',
    '.',
    '..',
    '~',
    '~..',
    'page-2',
    '~page-2',
    'order-1',
    'noLog',
    '%',
    '%2F',
    'a+b',
    '#/',
    '\\',
    'raw',
  );
  const text = fc.oneof(awkward, fc.string(), fc.string({ unit: 'binary' }));
  const name = fc.oneof(
    fc.constantFrom('__proto__', 'a.b', '0', 'a[b]'),
    fc.string({ minLength: 1 }).filter((key) => !key.includes('[')),
  );
  const token = fc.option(fc.integer({ min: 1, max: 999 }));
  const addressing = fc.record({
    mode: fc.constantFrom('history', 'hash'),
    base: fc.constantFrom('/', '/my app/', '/users'),
  });

  /** Through a real URL, which drops dot segments and escapes as it sees fit. */
  const throughBrowser = (route) => router.parse(new URL(router.href(route.getUrl()), location.href).href);

  it('gives back the same route, for any parameter text', () => {
    const query = fc.uniqueArray(fc.tuple(name, text), {
      selector: ([key]) => key.split('[')[0],
      maxLength: 3,
    });
    const property = fc.property(
      addressing,
      fc.array(text, { maxLength: 3 }),
      query,
      token,
      token,
      (config, positional, named, order, page) => {
        router.configure(config);
        const route = router.parse('users/find');
        for (const [key, value] of [...positional.entries(), ...named]) route.setParam(key, value);
        if (order) route.setOrder(order);
        if (page) route.setPage(page);

        const parsed = throughBrowser(route);
        expect([parsed.module, parsed.action, parsed.order, parsed.page]).to.deep.equal([
          'users',
          'find',
          order,
          page,
        ]);
        expect(parsed.params).to.deep.equal(route.params);
        for (const [key, value] of [...positional.entries(), ...named])
          expect(parsed.get(key)).to.equal(value || null);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });

  it('does so for placeholders and encoded parameters', () => {
    Router.addRoute('/tags/:tag/:page([0-9]+)', 'tagged', 'posts');
    const property = fc.property(
      text,
      fc.oneof(text, fc.constant('7')),
      text,
      token,
      (tag, page, secret, order) => {
        const route = router.parse('/tags/a/1');
        route.setParam('tag', tag);
        route.setParam('page', page);
        route.setParam('state', secret, true);
        if (order) route.setOrder(order);

        const parsed = throughBrowser(route);
        expect([parsed.module, parsed.action, parsed.order]).to.deep.equal(['posts', 'tagged', order]);
        expect([parsed.params.tag, parsed.params.page, parsed.get('state', true)]).to.deep.equal([
          tag,
          page,
          secret,
        ]);
      },
    );
    fc.assert(property, { seed: 2, numRuns: 1000 });
  });

  it('sets, nests and removes parameters', () => {
    const route = router.parse('users/list/a/b?q=1');
    route.setParam('filter', { city: 'Roma', tiers: ['gold'] });
    route.setParam('q', null);
    route.setParam(1, null);
    expect(decodeURI(route.getUrl())).to.equal('users/list/a?filter[city]=Roma&filter[tiers][0]=gold');
    expect(route.getParam('filter[city]')).to.equal('Roma');

    route.resetParams();
    route.setModule('groups');
    route.setAction(null);
    expect([route.getUrl(), route.getAction()]).to.deep.equal(['groups/default', 'default']);
  });

  it('keeps prototype names as plain data', () => {
    expect(router.parse('a/b?__proto__[x]=1&constructor[prototype][y]=2').get('__proto__[x]')).to.equal('1');
    expect(Object.keys(router.parse('a/b?__proto__[x]=1').params)).to.deep.equal(['__proto__']);
    expect({}.x).to.equal(undefined);
  });

  it('uses the defaults for the empty URL', () => {
    router.setDefaults('home', 'welcome');
    expect([router.getDefaultUrl(), router.parse('/?a=1').getUrl()]).to.deep.equal([
      'home/welcome',
      'home/welcome?a=1',
    ]);
  });

  it('tells whether a path matches, whatever the prefix', () => {
    const matches = (url) => router.routePathMatchesUrl('/people/get/:id((?:a|b)[0-9)]+)', url);
    expect(
      ['/people/get/a4', '/ajax/people/get/b4', '/raw/people/get/a4', '/people/get/c4'].map(matches),
    ).to.deep.equal([true, true, true, false]);
  });
});

describe('the remembered page', () => {
  it('is kept per module and action, and reset by a new order', () => {
    router.parse('users/list/order-1').setPage(4);
    const pages = ['users/list', 'users/list/order-1', 'users/list/order-2', 'users/other'].map((url) =>
      router.parse(url).getPage(),
    );
    expect(pages).to.deep.equal([4, 4, 1, 1]);

    const route = router.parse('users/list/order-1/page-4');
    route.setOrder(2);
    expect([route.getUrl(), router.parse('users/list').getPage()]).to.deep.equal(['users/list/order-2', 1]);
  });

  it('lasts 30 days', () => {
    const { now } = Date;
    const start = now();
    router.parse('users/list').setPage(4);
    try {
      const pageAfter = (days) => {
        Date.now = () => start + days * 86_400_000;
        return router.parse('users/list').getPage();
      };
      expect([pageAfter(29.9), pageAfter(30.1)]).to.deep.equal([4, 1]);
    } finally {
      Date.now = now;
    }
  });
});

describe('bad input', () => {
  const decoding = (token) => () => router.parse(`a/b/${token}`).get(0, true);

  it('names a malformed escape', () => {
    for (const url of ['/a/%E0%A4%A', '/a/b?q=%FF', '/a/b?%C3=1'])
      expect(() => router.parse(url)).to.throw('malformed escape');
  });

  it('refuses a corrupt token', () => {
    const whole = tokenOf(JSON.stringify('a fairly long text to cut short'));
    for (const token of [whole.slice(0, -8), 'not a token!', tokenOf('{"a":1}'), tokenOf('"open')])
      expect(decoding(token)).to.throw('corrupt');
  });

  it('takes 64 KiB and refuses more', () => {
    expect(decoding(tokenOf(`"${'a'.repeat(65_534)}"`))()).to.have.length(65_534);
    for (const size of [65_535, 10_000_000])
      expect(decoding(tokenOf(`"${'a'.repeat(size)}"`))).to.throw('64 KiB');
    expect(decoding('A'.repeat(20_000))).to.throw('64 KiB');
    expect(() => router.parse('a/b').setParam(0, 'a'.repeat(70_000), true)).to.throw('64 KiB');
  });

  it('refuses endless nesting, a broken route and a bad page', () => {
    expect(() => router.parse(`a/b?x${'[y]'.repeat(20)}=1`)).to.throw('16 levels');
    expect(() => Router.addRoute('/a/:id([0-9]+', 'show')).to.throw('"/a/:id([0-9]+" is not valid');
    expect(() => router.parse('a/b').getPageUrl(1.5)).to.throw('whole number');
  });
});
