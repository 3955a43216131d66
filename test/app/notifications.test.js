import { expect } from 'chai';
import { Application } from 'pair-spa';
import { address, dialog, moduleOf, startApp, traverse } from '../harness/app.js';
import { $, $$, MARKUP, textOf } from '../harness/dom.js';
import { until } from '../harness/waiting.js';

const modules = {
  home: moduleOf('home'),
  other: moduleOf('other', {
    saveAction() {
      this.app.modal('Welcome', MARKUP, 'success').confirmText = MARKUP;
      this.toast('First');
      this.toastRedirect(MARKUP, MARKUP, 'home');
    },
  }),
};

afterEach(() => until(() => !$('.swal2-container')));

describe('toasts', () => {
  it('stack, survive a redirect with the modal, and keep text as text', async () => {
    await startApp('/other/save', { modules });
    await dialog();
    expect([address(), $$('.pair-toast strong').map((title) => title.textContent)]).to.deep.equal([
      '/home',
      ['First', MARKUP],
    ]);
    expect([textOf('.swal2-html-container'), textOf('.swal2-confirm'), $('img[src=x]')]).to.deep.equal([
      MARKUP,
      MARKUP,
      null,
    ]);
    Application.getInstance().stop();
  });

  it('close by their button, their action or their time', async () => {
    const app = await startApp('/home', { modules });
    let actions = 0;
    app.setToastPosition('topLeft');
    app.toast('Closed', '', null, { duration: 0 });
    app.toast('Acted on', '', null, { duration: 0, action: { label: 'Undo', run: () => actions++ } });
    app.toast('Timed', '', null, { duration: 1 });
    $('.pair-toast-close').click();
    $('.pair-toast .pair-button').click();
    await until(() => !$('.pair-toast'));
    expect([actions, $('.pair-toasts').dataset.position]).to.deep.equal([1, 'top-start']);
    expect(() => app.setToastPosition('middle')).to.throw('topRight');
    expect(() => app.setToastDriver('growl')).to.throw('"growl"');
  });

  it('queue under sweetalert, and never close a dialog', async () => {
    const app = await startApp('/home', { modules });
    app.setToastDriver('swal');
    const answer = app.confirm('Sure?');
    const toasts = [MARKUP, 'Second'].map((title) => app.toast(title, '', null, { duration: 0 }));
    await dialog();
    $('.swal2-confirm').click();
    expect(await answer).to.equal(true);

    await until(() => textOf('.swal2-toast .swal2-title') === MARKUP);
    toasts[0].close();
    await until(() => textOf('.swal2-toast .swal2-title') === 'Second');
    toasts[1].close();
  });

  it('outlive a reload when made persistent, once', async () => {
    async function reload() {
      const stored = { ...localStorage };
      Application.discard();
      $('#app').remove();
      await until(() => !$('.swal2-container'));
      localStorage.clear();
      Object.assign(localStorage, stored);
      return startApp('/home', { modules });
    }
    const app = await startApp('/home', { modules });
    app.toast('Saved', 'Well done');
    app.persistentModal('Expired', 'Sign in again');
    expect((await reload()).getAllNotificationsMessages()).to.deep.equal([
      'Expired: Sign in again',
      'Saved: Well done',
    ]);
    expect((await reload()).getAllNotificationsMessages()).to.deep.equal([]);
  });
});

describe('a confirmation', () => {
  it('gives the answer, and the focus back', async () => {
    const app = await startApp('/home', { modules });
    for (const [button, expected] of [
      ['.swal2-confirm', true],
      ['.swal2-cancel', false],
    ]) {
      $('.pair-brand').focus();
      const answer = app.confirm(MARKUP, '', { cancelText: MARKUP });
      await dialog();
      expect([textOf('.swal2-title'), textOf('.swal2-cancel')]).to.deep.equal([MARKUP, MARKUP]);
      $(button).click();
      expect([await answer, document.activeElement.className]).to.deep.equal([expected, 'pair-brand']);
      await until(() => !$('.swal2-container'));
    }
  });

  it('closes on a navigation and counts as no, even before it has opened', async () => {
    const app = await startApp('/home', { modules });
    const unopened = app.confirm('Sure?');
    await app.navigate('other');
    const opened = app.confirm('Sure?');
    await dialog();
    await traverse(-1);
    expect([await unopened, await opened]).to.deep.equal([false, false]);
  });
});
