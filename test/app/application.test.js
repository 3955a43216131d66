import { expect } from 'chai';
import {
  ActiveRecord,
  Application,
  Logger,
  MemoryStore,
  Router,
  TemplateRenderer,
  field,
  html,
  render,
} from 'pair-spa';
import { address, idle, moduleOf, prepareApp, startApp } from '../harness/app.js';
import { $, $$, MARKUP, textOf } from '../harness/dom.js';
import { muteConsole, until } from '../harness/waiting.js';

class User extends ActiveRecord.define('users', {
  id: field.id(),
  name: field.string(),
  landing: field.string().nullable(),
}) {
  canAccess(module) {
    return module !== 'secret';
  }
}

const modules = { home: moduleOf('home'), other: moduleOf('other') };

beforeEach(() => ActiveRecord.useStore(new MemoryStore({ models: [User] })));

describe('state', () => {
  it('tells a null from a missing value', () => {
    const app = prepareApp('/');
    for (const kind of ['State', 'PersistentState']) {
      app[`set${kind}`]('a', null);
      expect([app[`isset${kind}`]('a'), app[`isset${kind}`]('b'), app[`get${kind}`]('b')]).to.deep.equal([
        true,
        false,
        null,
      ]);
      app[`unset${kind}`]('a');
      expect(app[`isset${kind}`]('a')).to.equal(false);
    }
  });

  it("is out of another application's sight, even one with a like name", () => {
    const app = prepareApp('/', { name: 'shop' });
    app.setPersistentState('state:cart', [1]);
    Router.getInstance().parse('a/b').setPage(3);

    app.configure({ name: 'shop:state' });
    expect([app.getPersistentState('cart'), Router.getInstance().parse('a/b').getPage()]).to.deep.equal([
      null,
      1,
    ]);
    app.setPersistentState('cart', [2]);
    app.unsetAllPersistentStates();
    expect(app.getPersistentState('cart')).to.equal(null);
    expect(app.configure({ name: 'shop' }).getPersistentState('state:cart')).to.deep.equal([1]);
  });

  it('is remembered in memory when localStorage is really full', () => {
    const app = prepareApp('/');
    app.setPersistentState('a', 'old');
    for (let size = 1 << 22, count = 0; size >= 1;) {
      try {
        localStorage.setItem(`filler${count++}`, 'x'.repeat(size));
      } catch {
        size >>= 1;
      }
    }
    app.setPersistentState('a', 'new'.repeat(100));
    expect(app.getPersistentState('a')).to.equal('new'.repeat(100));
    app.unsetAllPersistentStates();
    expect(app.getPersistentState('a')).to.equal(null);
  });

  it('runs on when localStorage is blocked', async () => {
    const real = Object.getOwnPropertyDescriptor(window, 'localStorage');
    const blocked = () => {
      throw new DOMException('Denied', 'SecurityError');
    };
    Object.defineProperty(window, 'localStorage', { configurable: true, get: blocked });
    try {
      const app = await startApp('/home/default/page-3', { name: 'blocked', modules });
      await app.navigate('other');
      await app.navigate('home');
      expect([textOf('#text'), Router.getInstance().getPage()]).to.deep.equal(['home', 3]);
    } finally {
      Object.defineProperty(window, 'localStorage', real);
    }
  });

  for (const junk of [
    '{',
    'null',
    '7',
    '{"value":{"page":"x"},"expires":1e99}',
    '{"value":[null,3],"expires":1e99}',
  ]) {
    it(`ignores junk: ${junk}`, async () => {
      for (const key of ['page:home/default', 'notifications:toasts', 'notifications:modal', 'session:user'])
        localStorage.setItem(`pair:test:${key}`, junk);
      const app = await startApp('/home', { modules });
      expect([
        textOf('#text'),
        Router.getInstance().getPage(),
        app.getAllNotificationsMessages(),
      ]).to.deep.equal(['home', 1, []]);
    });
  }

  it('caches records until their table changes or the user navigates', async () => {
    const app = await startApp('/home', { modules });
    const [user] = await User.createMany([{ name: 'A' }]);
    for (const invalidate of [() => new User({ name: 'B' }).store(), () => app.navigate('other')]) {
      app.putActiveRecordCache(User, user);
      expect(app.getActiveRecordCache(User, '1')).to.equal(user);
      await invalidate();
      expect(app.getActiveRecordCache(User, 1)).to.equal(null);
    }
  });
});

describe('the template', () => {
  it('fills placeholders, repeats widgets, drops unknown names and keeps text as text', async () => {
    const home = moduleOf(MARKUP, {
      defaultAction() {
        this.app.pageTitle(MARKUP);
        this.app.pageHeading('Heading');
        this.app.var({ note: MARKUP, kind: 'a" onclick="b', object: {} });
      },
    });
    // prettier-ignore
    const template = html`<div id="root" class="x {{kind}}" lang="{{langCode}}"><b>{{title}}|{{heading}}|{{ note }}|{{build}}|{{tick}}{{tick}}|{{object}}{{unknown}}{{constructor}}|${'{{title}}'}</b><main>{{content}}</main><i>{{baseHref}}</i></div>`;
    const app = prepareApp('/home', {
      template,
      widgets: { tick: () => html`<u>t</u>` },
      modules: { ...modules, home },
    });
    app.var('build', 7);
    await app.run();

    expect(textOf('b')).to.equal(`${MARKUP}|Heading|${MARKUP}|7|tt||{{title}}`);
    expect([textOf('#text'), document.title, $('img')]).to.deep.equal([MARKUP, MARKUP, null]);
    expect([$('#root').className, $('#root').lang, textOf('i')]).to.deep.equal([
      'x a" onclick="b',
      'en',
      `${location.origin}/`,
    ]);
    await app.navigate('other');
    expect(textOf('b')).to.equal('Other|Other||7|tt||{{title}}');
  });

  it('is drawn apart from the controller, and by TemplateRenderer', async () => {
    const app = prepareApp('/home', { template: html`<b>{{late}}</b>{{content}}`, modules });
    await app.initializeController();
    expect($('#text')).to.equal(null);
    app.var('late', 'yes');
    app.renderTemplate();
    expect([textOf('b'), textOf('#text')]).to.deep.equal(['yes', 'home']);

    const elsewhere = document.createElement('div');
    render(TemplateRenderer.parse(html`{{title}}: {{content}}`), elsewhere);
    expect(elsewhere.textContent).to.equal('Home: home');
    expect(() => TemplateRenderer.parse('<p>{{title}}</p>')).to.throw('not from a string');
    expect(() => app.printWidget('Nope')).to.throw('no widget "Nope"');
  });

  it('marks the current menu item, and starts each page with an empty breadcrumb', async () => {
    const other = moduleOf('other', {
      editAction() {
        this.app.menuUrl('home');
        this.app.breadcrumb.path('Others', 'other').path(MARKUP);
      },
    });
    const app = prepareApp('/other/edit', { modules: { ...modules, other } });
    app.menu.item('home', 'Start').group('More', [{ url: 'other', title: 'Others', badge: 3 }]);
    await app.run();
    expect([
      textOf('.pair-menu [aria-current]'),
      $$('.pair-breadcrumb li').map((li) => li.textContent),
    ]).to.deep.equal(['Start', ['Others', MARKUP]]);
    await app.navigate('other');
    expect([textOf('.pair-menu [aria-current]'), $('.pair-breadcrumb')]).to.deep.equal(['Others3', null]);
  });

  it('loads each asset once', async () => {
    const home = moduleOf('home', {
      _init() {
        this.app.loadCss('/test/fixtures/assets/extra.css');
        this.app.loadManifest('/test/fixtures/assets/manifest.json');
        this.app.loadScript('/test/fixtures/assets/counter.js', true, false, { crossorigin: 'anonymous' });
        this.app.addScript('window.inlineSaw = document.querySelector("#text").textContent');
      },
    });
    const app = await startApp('/home', { modules: { home } });
    await app.navigate('home/default/2');
    await until(() => window.scriptRuns && getComputedStyle($('#text')).color === 'rgb(1, 2, 3)');
    expect([window.scriptRuns, window.inlineSaw, $$('head link[rel=manifest]').length]).to.deep.equal([
      1,
      'home',
      1,
    ]);
    expect([app.styles().length, app.scripts()[0].crossOrigin]).to.deep.equal([2, 'anonymous']);
    expect(() => app.loadScript('/a.js', false, false, { onload: 'x' })).to.throw('not "onload"');
  });

  it('registers a service worker only if it covers the application', async () => {
    expect(await prepareApp('/').loadPwaScripts('/test/fixtures/assets')).to.equal(null);
    expect(Logger.getEntries().at(-1).message).to.contain('Service-Worker-Allowed: /');
    const app = Application.getInstance().configure({ base: '/test/fixtures/assets/shop' });
    const registration = await app.loadPwaScripts('/test/fixtures/assets');
    expect(registration.scope).to.equal(`${location.origin}/test/fixtures/assets/`);
    await registration.unregister();
  });
});

describe('users', () => {
  const guarded = {
    ...modules,
    secret: moduleOf('secret'),
    info: moduleOf('info', { aboutAction() {} }),
    user: moduleOf('login', { loginAction() {} }),
  };

  it('sends a guest to sign in, except for the listed actions', async () => {
    const app = prepareApp('/info/about', { modules: guarded });
    app.guestModule('info', ['about']);
    app.guestModule('other');
    await app.run();
    expect(textOf('#text')).to.equal('info');
    for (const url of ['home', 'info', 'other', 'unknown']) {
      await app.navigate(url);
      expect([address(), textOf('#text')]).to.deep.equal(['/user/login', 'login']);
    }
  });

  it('lands a user on their page, refuses what they may not see, and finds them after a reload', async () => {
    const [user] = await User.createMany([{ name: 'Tester', landing: 'other' }]);
    let app = prepareApp('/', { landing: 'info/about', modules: guarded });
    app.setUserClass(User);
    expect(() => app.setCurrentUser({ id: 1 })).to.throw('setUserClass');
    app.setCurrentUser(user);
    await app.run();
    expect(textOf('#text')).to.equal('info');

    app.redirectToUserDefault();
    await idle();
    expect(address()).to.equal('/other');
    await app.navigate('secret');
    expect([textOf('h1'), $('.pair-menu [href="/secret"]')]).to.deep.equal(['Access denied', null]);

    const stored = { ...localStorage };
    Application.discard();
    Object.assign(localStorage, stored);
    app = prepareApp('/home', { modules: guarded });
    app.setUserClass(User);
    await app.run();
    expect([textOf('#text'), app.currentUser.name]).to.deep.equal(['home', 'Tester']);
  });
});

describe('without a page', () => {
  muteConsole();
  const hooks = moduleOf('never', {
    pingAction() {
      return { pong: this.request.get('n') };
    },
    teapotAction: () => new Response('short', { status: 418 }),
    failAction() {
      throw new Error('Broken');
    },
  });

  it('an API module yields a Response and renders nothing', async () => {
    const app = prepareApp('/hooks/teapot', { modules: { hooks, ...modules } });
    app.setApiModules('hooks');
    expect([(await app.run()).status, textOf('#app')]).to.deep.equal([418, '']);

    await app.navigate('home');
    expect(await (await app.fetch('hooks/ping', { data: { n: '1' } })).json()).to.deep.equal({ pong: '1' });
    expect([(await app.fetch('hooks/fail')).status, (await app.navigate('hooks/nope')).status]).to.deep.equal(
      [500, 404],
    );
    expect([address(), textOf('#text'), Router.getInstance().module]).to.deep.equal([
      '/home',
      'home',
      'home',
    ]);
    expect((await app.configure({ requireLogin: true }).fetch('hooks/ping')).status).to.equal(401);
  });

  it('a headless action leaves the page and the address as they are', async () => {
    const other = moduleOf('other', {
      _init() {
        this.app.headless();
      },
    });
    const app = await startApp('/home', { modules: { ...modules, other } });
    await app.navigate('other');
    expect([address(), textOf('#text'), Router.getInstance().module]).to.deep.equal([
      '/home',
      'home',
      'home',
    ]);
  });

  it('a headless application runs actions and touches no element', async () => {
    let runs = 0;
    const app = prepareApp('/', {
      mount: '#missing',
      modules: { job: moduleOf('', { defaultAction: () => runs++ }) },
    }).headless();
    await app.run();
    expect([runs, Application.isCli(), Application.getEnvironment()]).to.deep.equal([1, false, 'production']);
  });
});
