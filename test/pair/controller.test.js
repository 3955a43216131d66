import { expect } from 'chai';
import { Controller, Model, html } from 'pair-spa';
import { address, moduleOf, startApp, viewOf } from '../harness/app.js';
import { textOf } from '../harness/dom.js';
import { BookLoan, fillLibrary } from '../harness/library.js';
import { muteConsole } from '../harness/waiting.js';

class ReportModel extends Model {}
const shown = (name) =>
  viewOf(
    ({ model, vars }) =>
      html`<p id="text">${name} ${model instanceof ReportModel} ${'loan' in vars ? vars.loan.title : ''}</p>`,
  );
const views = { default: shown('default'), board: shown('board'), edit: shown('edit') };

function start(url, methods, more) {
  class LoansController extends Controller {}
  Object.assign(LoansController.prototype, methods);
  return startApp(url, {
    modules: { loans: { controller: LoansController, views, models: { report: ReportModel } }, ...more },
  });
}

describe('Pair’s Controller', () => {
  muteConsole();
  beforeEach(() => fillLibrary());

  it('swaps the model for some actions, and chooses a view, in _init()', async () => {
    const app = await start('/loans', {
      _init() {
        this.loadModelForActions('report', ['print']);
        if (this.router.action === 'default') this.setView('board');
      },
      printAction() {},
      createAction() {
        this.loadModel('report');
        this.setView('edit');
      },
      oddAction() {
        this.setView('missing');
      },
    });
    const texts = [textOf('#text')];
    for (const action of ['print', 'create', 'odd'])
      texts.push(await app.navigate(`loans/${action}`).then(() => textOf('#text')));
    expect(texts).to.deep.equal(['board false', 'default true', 'edit true', 'default false']);
  });

  it('edits a record, and redirects after success or failure', async () => {
    const app = await start('/loans/edit/2', {
      async editAction() {
        try {
          const loan = await this.getObjectRequestedById(BookLoan);
          if (this.request.isPost()) {
            loan.title = this.request.get('title');
            if (loan.title === 'x') this.raiseError(loan);
            if (await loan.store()) return this.toastRedirect('Saved', loan.title, 'loans/board');
          }
          this.assign('loan', loan);
          return this.setView('edit');
        } catch (error) {
          return this.redirectWithError(error.message, 'loans');
        }
      },
    });
    expect(textOf('#text')).to.equal('edit false Atlas');
    await app.navigate('loans/edit/2', { data: { title: 'Globes' } });
    expect([address(), (await BookLoan.find(2)).title]).to.deep.equal(['/loans/board', 'Globes']);
    for (const [url, data] of [['loans/edit/9'], ['loans/edit'], ['loans/edit/2', { title: 'x' }]]) {
      await app.navigate(url, { data });
      expect([address(), app.getAllNotificationsMessages().at(-1)]).to.match(/^\/loans,Error: ./);
    }
  });

  it('denies access, knows its name, and reads texts, state and the query', async () => {
    let seen;
    const app = await start('/loans/board?sort=due', {
      boardAction() {
        this.setState('desk', 2);
        seen = [
          this.name,
          this.getView(),
          this.getState('desk'),
          this.lang('SAVE'),
          this.request.query('sort'),
          this.request.query('page', 1),
        ];
      },
      editAction() {
        this.accessDenied('Staff only');
      },
    });
    expect(seen).to.deep.equal(['Loans', null, 2, 'Save', 'due', 1]);
    await app.navigate('loans/edit');
    expect([address(), ...app.getAllNotificationsMessages()]).to.deep.equal([
      '/loans',
      'Access denied: Staff only',
    ]);
  });

  it('draws no view once the application is headless', async () => {
    const app = await start('/loans', {
      _init() {
        if (this.router.action === 'board') this.app.headless = true;
      },
    });
    await app.navigate('loans/board');
    expect(textOf('#text')).to.equal('default false');
  });

  it('goes to another action or module from _init(), if the user may', async () => {
    const TARGETS = {
      old: ['loans', 'board'],
      help: ['desk', 'default'],
      hidden: ['staff', 'default'],
      circle: ['loop', 'circle'],
    };
    function _init() {
      const [module, action] = this.name === 'Loop' ? ['loans', 'circle'] : TARGETS[this.router.action];
      this.router.setModule(module);
      this.router.setAction(action);
    }
    const others = {
      desk: moduleOf('desk'),
      staff: { ...moduleOf('staff'), canAccess: () => false },
      loop: moduleOf('loop', { _init }),
    };
    const app = await start('/loans/old', { _init }, others);
    expect([address(), textOf('#text')]).to.deep.equal(['/loans/old', 'board false']);
    await app.navigate('loans/help');
    expect(textOf('#text')).to.equal('desk');
    await app.navigate('loans/hidden');
    expect(textOf('h1')).to.equal('Access denied');
    await app.navigate('loans/circle');
    expect(textOf('main')).to.contain('loans → loop');
  });
});
