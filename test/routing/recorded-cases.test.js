import { expect } from 'chai';
import { Router } from 'pair-spa';

const recorded = await (await fetch('/test/fixtures/router-cases.json')).json();
const router = Router.getInstance();

const urls = (path, query = '') => ({
  getUrl: path + query,
  getOrderUrl2: `${path}/order-2${query}`,
  getPageUrl3: `${path}/page-3${query}`,
});
const noModule = (query = '') => ({ getUrl: query, getOrderUrl2: query, getPageUrl3: query });
const plainParam = (text) => ({
  params: { 0: text },
  order: null,
  page: null,
  getPage: 1,
  ...urls(`users/list/${text}`),
});
const slug = (text) => ({
  params: { slug: text },
  page: null,
  getPage: 1,
  sendLog: true,
  ...urls(`blog/${text}`),
});

/** Where we differ from Pair on purpose. docs/from-pair.md gives the reasons. */
const DIFFERENCES = {
  root: noModule(),
  'raw alone': noModule(),
  'query on root': noModule('?q=1'),
  'doubled leading slash': { module: 'users', action: 'list', params: {}, ...urls('users/list') },
  'page-abc': plainParam('page-abc'),
  'page- alone': plainParam('page-'),
  'page negative': plainParam('page--2'),
  'page with trailing text': plainParam('page-2x'),
  'page in exponent form': plainParam('page-1e2'),
  'order negative': plainParam('order--1'),
  'param starting with page-': {
    params: { 0: 'page-layout', 1: '5' },
    page: null,
    ...urls('cms/edit/page-layout/5'),
  },
  'param starting with order-': {
    params: { 0: 'order-history', 1: '5' },
    ...urls('cms/edit/order-history/5'),
  },
  'query key with dot and space': {
    params: { 'a.b': '1', 'c d': '2' },
    ...urls('users/list', '?a.b=1&c%20d=2'),
  },
  'query numeric key': { params: { 0: '12' }, ...urls('users/edit/12', '?0=x') },
  'param plus': { params: { 0: 'a+b' }, ...urls('users/find/a%2Bb') },
  'custom static': urls('login'),
  'custom static with query': urls('login', '?next=home'),
  'custom slug': urls('blog/hello-world'),
  'custom slug encoded': { params: { slug: 'caffè+latte/x' }, ...urls('blog/caff%C3%A8%2Blatte%2Fx') },
  'custom slug with page': { module: 'articles', action: 'post', params: { slug: 'hello' } },
  'custom slug starting with page-': slug('page-layout'),
  'custom slug is page-2': slug('page-2'),
  'custom slug is noLog': slug('noLog'),
  'custom id': urls('product/42'),
  'custom id overrides query': urls('product/42'),
  'custom declared with trailing slash': { params: {}, ...urls('docs'), getUrl: 'docs/' },
  'custom raw route': { raw: true, ...urls('feed.xml') },
  'module route id': urls('shop/item/7'),
  'module route falls to slug': urls('shop/item/red-hat'),
  'base path custom route': urls('product/42'),
};

function expectedFor({ name, result }) {
  const expected = { ...result };
  if (!result.action) {
    expected.action = 'default';
    for (const url of Object.keys(urls(''))) expected[url] = result[url].replace('/', '/default');
  }
  return { ...expected, ...DIFFERENCES[name] };
}

function observe(route) {
  const { module, action, params, order, page, raw, ajax } = route;
  const built = {
    getUrl: route.getUrl(),
    getOrderUrl2: route.getOrderUrl(2),
    getPageUrl3: route.getPageUrl(3),
  };
  return {
    module,
    action,
    params,
    order,
    page,
    raw,
    ajax,
    getPage: route.getPage(),
    sendLog: route.sendLog(),
    ...built,
  };
}

describe('what a real Pair router answered', () => {
  before(() => {
    for (const { path, action, module, raw } of recorded.routes.application)
      Router.addRoute(path, action, module, raw);
    for (const [module, routes] of Object.entries(recorded.routes.modules))
      router.setModuleRoutes(module, routes);
  });
  afterEach(() => localStorage.clear());

  for (const recordedCase of recorded.cases) {
    it(recordedCase.name, () => {
      const { basePath, referer, cookie } = recordedCase.context ?? {};
      router.configure({ base: basePath });
      if (cookie) router.parse(recordedCase.url).setPage(Number(cookie.split('=')[1]));

      const route = router.parse(recordedCase.url);
      if (referer) route.arriveFrom(router.parse(referer));
      expect(observe(route)).to.deep.equal(expectedFor(recordedCase));
    });
  }

  for (const { name, plain, token } of recorded.encodedParams) {
    it(`decodes Pair's token, and its own: ${name}`, () => {
      const route = router.parse(`/users/find/${token}`);
      expect(route.get(0, true)).to.equal(plain);
      route.setParam(0, plain, true);
      expect(route.getUrl()).to.match(/^users\/find\/[\w-]+$/);
      expect(router.parse(route.getUrl()).get(0, true)).to.equal(plain);
    });
  }

  for (const { name, token, decoded } of recorded.decodeOnly) {
    it(`decodes: ${name}`, () => expect(router.parse(`/users/find/${token}`).get(0, true)).to.equal(decoded));
  }
});
