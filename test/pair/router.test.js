import { expect } from 'chai';
import { Router } from 'pair-spa';
import { address, moduleOf, prepareApp, startApp } from '../harness/app.js';
import { textOf } from '../harness/dom.js';
import { muteConsole, until } from '../harness/waiting.js';

const router = Router.getInstance();
const moduleWith = (text, ...actions) =>
  moduleOf(text, Object.fromEntries(actions.map((action) => [`${action}Action`, () => {}])));
const modules = { readers: moduleWith('readers', 'edit', 'list'), desk: moduleWith('desk', 'hours', 'list') };

describe('Pair’s Router', () => {
  muteConsole();

  it('reads the module, the action, parameters, the query and tokens', async () => {
    await startApp('/readers/edit/7/order-4/page-2/noLog?floor=ground&year=2031', { modules });
    expect([
      router.module,
      router.action,
      router.getAction(),
      Router.get(0),
      router.getParam('floor'),
      Router.get('year'),
    ]).to.deep.equal(['readers', 'edit', 'edit', '7', 'ground', '2031']);
    expect([router.order, router.getPage(), router.sendLog(), Router.get(1)]).to.deep.equal([
      4,
      2,
      false,
      null,
    ]);
  });

  it('builds URLs from what has been set', async () => {
    await startApp('/readers/list/page-5?floor=top', { modules });
    expect([router.getOrderUrl(6), router.getPageUrl(2)]).to.deep.equal([
      'readers/list/order-6?floor=top',
      'readers/list/page-2?floor=top',
    ]);
    router.resetParams();
    router.setParam(0, '7');
    router.setParam('floor', 'ground');
    router.setOrder(4);
    router.setPage(9);
    expect(router.getUrl()).to.equal('readers/list/7/order-4/page-9?floor=ground');
    router.setParam('shelf', 'row=4;side=a&b', true);
    expect(router.parse(router.getUrl()).get('shelf', true)).to.equal('row=4;side=a&b');
  });

  it('remembers the page of each list, until it is reset or past the end', async () => {
    const app = await startApp('/readers/list/page-5', { modules });
    await app.navigate('desk');
    await app.navigate('readers/list');
    expect(router.getPage()).to.equal(5);
    Router.exceedingPaginationFallback();
    await until(() => address() === '/readers/list/page-1');
    router.setPage(3);
    router.resetPage();
    expect(router.parse('readers/list').getPage()).to.equal(1);
  });

  it('matches custom routes, behind a prefix too', () => {
    Router.addRoute('/opening', 'hours', 'desk');
    Router.addRoute('/card/:number([0-9]+)', 'edit', 'readers');
    Router.addRoute('/readers/named/:slug', 'edit');
    const read = (url, name) =>
      [router.parse(url).module, router.parse(url).action, router.parse(url).get(name)].join();
    expect([
      read('/opening', 0),
      read('/card/x', 'number'),
      read('/readers/named/wren', 'slug'),
    ]).to.deep.equal(['desk,hours,', 'card,x,', 'readers,edit,wren']);
    for (const prefix of ['', '/ajax', '/raw']) {
      expect(read(`${prefix}/card/31`, 'number')).to.equal('readers,edit,31');
      expect(router.routePathMatchesUrl('/card/:number', `${prefix}/card/31`)).to.equal(true);
    }
  });

  it('puts a route that a module’s file adds below that module', async () => {
    Router.addRoute('/times', 'hours');
    Router.addRoute('/everything', 'list');
    async function stock() {
      Router.addRoute('/change/:code', 'edit');
      return moduleWith('stock', 'edit');
    }
    const app = prepareApp('/desk/times', { modules: { ...modules, stock } });
    await app.run();
    expect(router.action).to.equal('hours');
    await app.navigate('stock/change/K-1');
    expect([
      textOf('#text'),
      router.action,
      Router.get('code'),
      router.parse('readers/change/1').action,
    ]).to.deep.equal(['stock', 'edit', 'K-1', 'change']);
    expect([router.parse('readers/everything').action, router.parse('desk/everything').action]).to.deep.equal(
      ['everything', 'everything'],
    );
  });

  it('has defaults for the empty URL', async () => {
    const app = prepareApp('/', { modules });
    router.setDefaults('desk', 'hours');
    await app.run();
    expect([router.getDefaultUrl(), router.action]).to.deep.equal(['desk/hours', 'hours']);
  });

  it('starts at the module and the action that were set beforehand', async () => {
    const app = prepareApp('/readers/edit/7?floor=top', { modules });
    router.setModule('desk');
    router.setAction('hours');
    await app.run();
    expect([address(), textOf('#text')]).to.deep.equal(['/desk/hours/7?floor=top', 'desk']);
  });
});
