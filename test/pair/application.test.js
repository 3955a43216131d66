import { expect } from 'chai';
import { Application, html } from 'pair-spa';
import { address, dialog, moduleOf, prepareApp, startApp } from '../harness/app.js';
import { $, textOf } from '../harness/dom.js';
import { Reader, fillLibrary } from '../harness/library.js';
import { muteConsole, until } from '../harness/waiting.js';

const modules = {
  desk: moduleOf('desk', { hoursAction() {} }),
  user: moduleOf('sign in', { loginAction() {} }),
};

describe('Pair’s Application', () => {
  muteConsole();

  it('runs in two halves, with a variable set in between', async () => {
    const app = prepareApp('/desk', { modules, template: html`<i>{{edition}}</i>{{content}}` });
    await app.initializeController();
    expect($('#text')).to.equal(null);
    app.var('edition', 'spring');
    app.renderTemplate();
    expect([textOf('i'), textOf('#text'), Application.getEnvironment(), Application.isCli()]).to.deep.equal([
      'spring',
      'desk',
      'production',
      false,
    ]);
  });

  it('runs an action with no page when it is headless', async () => {
    let runs = 0;
    await prepareApp('/', {
      modules: { sweep: moduleOf('never', { defaultAction: () => void (runs += 1) }) },
    })
      .headless()
      .run();
    expect([runs, $('#app').childElementCount]).to.deep.equal([1, 0]);
  });

  it('keeps state in memory, and persistent state', async () => {
    const app = prepareApp('/');
    app.setState('shelf', null);
    expect([app.issetState('shelf'), app.getState('other')]).to.deep.equal([true, null]);
    app.unsetState('shelf');
    for (const name of ['card', 'pin']) app.setPersistentState(name, { number: 4 });
    expect([app.issetState('shelf'), app.getPersistentState('card')]).to.deep.equal([false, { number: 4 }]);
    app.unsetPersistentState('card');
    expect([app.issetPersistentState('card'), app.issetPersistentState('pin')]).to.deep.equal([false, true]);
    app.unsetAllPersistentStates();
    expect(app.getPersistentState('pin')).to.equal(null);
  });

  it('carries a message and the old input across a redirect', async () => {
    const join = moduleOf('join', {
      defaultAction() {
        if (!this.request.isPost()) return;
        const email = this.request.get('email');
        if (email.includes('@')) return this.app.toastRedirect('Joined', 'Welcome', 'desk');
        this.app.setPersistentState('join.old', { email });
        return this.app.toastErrorRedirect('Not joined', 'Check the address', 'join');
      },
    });
    const app = await startApp('/join', { modules: { ...modules, join } });
    await app.navigate('join', { data: { email: 'wren' } });
    expect([address(), app.getPersistentState('join.old')]).to.deep.equal(['/join', { email: 'wren' }]);
    await app.navigate('join', { data: { email: 'wren@example.test' } });
    expect([address(), ...app.getAllNotificationsMessages()]).to.deep.equal([
      '/desk',
      'Not joined: Check the address',
      'Joined: Welcome',
    ]);
  });

  it('shows toasts with either driver, and modals', async () => {
    const app = await startApp('/desk', { modules });
    app.setToastPosition('bottomLeft');
    app.toastError('Closed', 'Until Monday');
    app.makeToastNotificationsPersistent();
    app.persistentModal('Overdue', 'Two books', 'warning');
    expect([textOf('.pair-toast'), textOf('.swal2-title', await dialog())]).to.match(
      /Until Monday.*,Overdue/,
    );
    $('.swal2-confirm').click();
    app.setToastDriver('swal');
    app.toast('Open', '', 'success');
    await until(() => $('.swal2-toast'));
  });

  it('gives scripts outside its modules PairUI.toast', async () => {
    const app = await startApp('/desk', { modules });
    await app.loadPwaScripts('/nowhere', true);
    PairUI.toast.success('Renewed', 'For a week');
    PairUI.toast.show({ title: 'Due', type: 'warning' });
    expect(app.getAllNotificationsMessages()).to.deep.equal(['Renewed: For a week', 'Due']);
    delete window.PairUI;
  });

  it('runs an added script after the loaded ones, and lists them all', async () => {
    const app = prepareApp('/desk', { modules, template: html`{{styles}}{{content}}{{scripts}}` });
    const source = (code) => URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));
    window.steps = [];
    app.loadCss('/test/fixtures/assets/none.css');
    app.loadManifest('/test/fixtures/assets/none.webmanifest');
    app.loadScript(source('steps.push("loaded")'), true, false, { crossorigin: 'anonymous' });
    app.loadScript('/test/fixtures/assets/missing.js');
    app.addScript('steps.push("added")');
    await app.run();
    await until(() => window.steps.length === 2);
    expect([window.steps, app.styles().length, app.scripts().at(-1).text]).to.deep.equal([
      ['loaded', 'added'],
      2,
      'steps.push("added")',
    ]);
    delete window.steps;
  });

  it('takes a title, a heading, the current menu item, content and variables', async () => {
    const desk = moduleOf('never', {
      defaultAction() {
        this.app.pageTitle('Front desk');
        this.app.pageHeading('Today');
        this.app.menuUrl('user');
        this.app.var('floor', 2);
        this.app.pageContent = html`<p id="own">${this.app.langCode}</p>`;
      },
    });
    const app = await startApp('/desk', {
      embedded: false,
      modules: { ...modules, desk },
      widgets: { clock: () => 'noon' },
    });
    expect([document.title, textOf('h1'), textOf('nav [aria-current]'), textOf('#own')]).to.deep.equal([
      'Front desk',
      'Today',
      'User',
      'en',
    ]);
    expect([app.getVar('floor'), app.getVar('none'), app.printWidget('Clock')]).to.deep.equal([
      2,
      null,
      'noon',
    ]);
  });

  it('redirects to the module, to a landing page, and a guest to sign in', async () => {
    const app = prepareApp('/desk/hours', { modules });
    app.guestModule('desk', ['hours']);
    await app.run();
    expect(textOf('#text')).to.equal('desk');
    app.redirect();
    await until(() => address() === '/user/login');
    app.setCurrentUser({ id: 1, landing: 'desk/hours' });
    app.redirectToUserDefault();
    await until(() => address() === '/desk/hours');
  });

  it('answers API modules with no page, and caches records', async () => {
    await fillLibrary();
    const app = prepareApp('/desk', {
      modules: { ...modules, hooks: moduleOf('never', { returnedAction: () => ({ ok: true }) }) },
    });
    app.setApiModules(['api', 'hooks']);
    await app.run();
    expect(await (await app.navigate('hooks/returned')).json()).to.deep.equal({ ok: true });
    const reader = await Reader.find(1);
    app.putActiveRecordCache(Reader, reader);
    expect([
      app.getActiveRecordCache(Reader, 1) === reader,
      app.getActiveRecordCache(Reader, 2),
      address(),
    ]).to.deep.equal([true, null, '/desk']);
  });
});
