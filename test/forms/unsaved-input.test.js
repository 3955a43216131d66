import { expect } from 'chai';
import { ActiveRecord, Application, Controller, MemoryStore, field, html, formFor } from 'pair-spa';
import {
  address,
  click,
  dialog,
  idle,
  moduleOf,
  prepareApp,
  startTraversal,
  viewOf,
} from '../harness/app.js';
import { $, textOf, type } from '../harness/dom.js';
import { gate, muteConsole, until } from '../harness/waiting.js';

let beforeWrite;
let shownView;

class Account extends ActiveRecord.define('accounts', {
  id: field.id(),
  name: field.string().unique(),
  secret: field.string({ format: 'password' }).nullable(),
}) {
  beforeStore() {
    return beforeWrite();
  }
}

class Accounts extends Controller {
  async editAction() {
    const account = await Account.load(this.router.get(0));
    if (this.request.isPost() && (await formFor(account).isValid(this.request))) {
      await account.populateByRequest(this.request).store();
      return this.redirect('home');
    }
    this.assign('account', account);
  }
}

const edit = viewOf((view) => {
  shownView = view;
  const form = formFor(view.vars.account);
  return html`${form.render(html`${form.renderFields()}<button id="save">Save</button>`)}
    <a id="away" href="home">Home</a>`;
});

async function open(url, userId = 1) {
  const app = prepareApp('/home', {
    modules: { home: moduleOf('home'), accounts: { controller: Accounts, views: { edit } } },
  });
  app.setCurrentUser({ id: userId });
  await app.run();
  await app.navigate(url);
  return app;
}

/** As after a crash: nothing gets the chance to tidy up. */
async function reopen(url, userId) {
  const stored = { ...localStorage };
  Application.discard();
  $('#app').remove();
  Object.assign(localStorage, stored);
  await open(url, userId);
}

const nameInput = () => $('[name=name]');
const asksOnUnload = () => !dispatchEvent(new Event('beforeunload', { cancelable: true }));

describe('input in an application', () => {
  muteConsole();
  beforeEach(async () => {
    beforeWrite = () => {};
    ActiveRecord.useStore(new MemoryStore({ models: [Account] }));
    await Account.createMany([{ name: 'one' }, { name: 'two' }]);
  });

  for (const [way, leave] of Object.entries({
    'a link': () => $('#away').click(),
    Back: () => startTraversal(-1),
  })) {
    it(`is asked about on leaving by ${way}`, async () => {
      await open('accounts/edit/1');
      const entry = history.state.pair.position;
      type(nameInput(), 'typed');

      await leave();
      $('.swal2-cancel', await dialog()).click();
      await until(() => !$('.swal2-modal') && address() === '/accounts/edit/1');
      expect([nameInput().value, history.state.pair.position]).to.deep.equal(['typed', entry]);

      await leave();
      $('.swal2-confirm', await dialog()).click();
      await until(() => textOf('#text') === 'home');
      expect([address(), Object.keys(localStorage).filter((key) => key.includes('draft'))]).to.deep.equal([
        '/home',
        [],
      ]);
    });
  }

  it('stays as a draft if it was typed while the next page loaded', async () => {
    const app = await open('accounts/edit/1');
    const loading = gate();
    app.configure({ modules: { slow: () => loading.passed.then(() => moduleOf('slow')) } });
    const arrived = app.navigate('slow');
    type(nameInput(), 'typed late');
    loading.open();
    await arrived;
    expect(Object.values(localStorage).join()).to.contain('typed late');
  });

  it('holds the tab only while something differs', async () => {
    await open('accounts/edit/1');
    const answers = ['one', 'typed', 'one'].map((text) => (type(nameInput(), text), asksOnUnload()));
    expect(answers).to.deep.equal([false, true, false]);
  });

  it('is offered back to the same user on the same record, without the password', async () => {
    await open('accounts/edit/1');
    type(nameInput(), 'typed');
    type('[name=secret]', 'hunter2');
    expect(JSON.stringify(localStorage)).to.contain('typed').and.not.contain('hunter2');

    await reopen('accounts/edit/2');
    expect($('.pair-notice-draft')).to.equal(null);
    await reopen('accounts/edit/1', 2);
    expect($('.pair-notice-draft')).to.equal(null);
    await reopen('accounts/edit/1');
    expect(nameInput().value).to.equal('one');
    $('.pair-notice-draft button').click();
    await click('#save');
    expect((await Account.find(1)).name).to.equal('typed');

    await reopen('accounts/edit/1');
    expect($('.pair-notice-draft')).to.equal(null);
  });

  it('is written once for a double click', async () => {
    const writing = gate();
    let writes = 0;
    beforeWrite = () => (writes++, writing.passed);
    await open('accounts/edit');
    type(nameInput(), 'three');
    $('#save').click();
    await until(() => writes);
    $('#save').click();
    writing.open();
    await idle();
    expect([writes, await Account.countAllObjects()]).to.deep.equal([1, 3]);
  });

  it('stays, with the focus on the error, when the store refuses it', async () => {
    await open('accounts/edit/1');
    type(nameInput(), 'two');
    type('[name=secret]', 'hunter2');
    await click('#save');
    expect([textOf('.pair-error'), $('[name=secret]').value]).to.deep.equal([
      'Another record already has this value.',
      'hunter2',
    ]);
    expect([document.activeElement === nameInput(), asksOnUnload()]).to.deep.equal([true, true]);
  });

  it('keeps its text, caret and focus through a render', async () => {
    await open('accounts/edit/1');
    const input = type(nameInput(), 'typing');
    input.focus();
    input.setSelectionRange(2, 2);
    await shownView.display();
    expect([document.activeElement === input, input.value, input.selectionStart]).to.deep.equal([
      true,
      'typing',
      2,
    ]);
  });

  it('does not undo what another tab saved in an untouched field', async () => {
    await open('accounts/edit/1');
    await Account.where('id', 1).update({ name: 'theirs' });
    type('[name=secret]', 'mine');
    await click('#save');
    expect((await Account.find(1)).toArray()).to.include({ name: 'theirs', secret: 'mine' });
  });
});
