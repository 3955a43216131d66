import { expect } from 'chai';
import { Model, Router, View, html } from 'pair-spa';
import { click, startApp, viewOf } from '../harness/app.js';
import { $, $$, textOf } from '../harness/dom.js';
import { BookLoan, Reader, fillLibrary } from '../harness/library.js';
import { muteConsole } from '../harness/waiting.js';

class LoansModel extends Model {
  getOrderOptions() {
    return { 2: { title: 'asc' }, 3: { title: 'desc' } };
  }

  getQuery(model) {
    return model.search(this.getState('loans.find'), ['title']);
  }
}

class ListView extends View {
  _init() {
    this.assign('heading', this.lang('LOANS_OF', { name: 'the week' }));
  }

  async render() {
    this.setState('loans.find', Router.get('find') ?? this.getState('loans.find') ?? '');
    this.assign('items', await this.model.getItems(BookLoan));
    this.pagination.count = await this.model.countItems(BookLoan);
  }
}

const list = ({ heading, items }, view) =>
  html`<h2>${heading} ${view._('SAVE')}</h2>
    ${items.isEmpty() ? view.noData('Nothing is lent') : view.sortable('BOOK', 2, 3)}
    <ul>
      ${items.map((loan) => html`<li>${loan.title}</li>`)}
    </ul>
    ${view.mustUsePagination(items) ? view.printPaginationBar() : ''}`;

const strings = { en: { LOANS_OF: 'Loans of {name}', BOOK: 'Book title' } };
const start = (url, views, layouts) =>
  startApp(url, {
    perPage: 2,
    modules: {
      loans: {
        model: LoansModel,
        strings,
        views: { default: ListView, ...views },
        layouts: { default: list, ...layouts },
      },
    },
  });
const titles = () =>
  $$('main li')
    .map((item) => item.textContent)
    .join();

describe('Pair’s View', () => {
  muteConsole();
  beforeEach(() => fillLibrary());

  it('lists a page of its model’s items, with texts and a pagination bar', async () => {
    await start('/loans');
    expect([textOf('h2'), textOf('.pair-sortable'), titles()]).to.deep.equal([
      'Loans of the week Save',
      'Book title',
      'Tides,Atlas',
    ]);
    await click('[rel=next]');
    expect([titles(), $('.pair-pagination') !== null]).to.deep.equal(['Kites', true]);
  });

  it('sorts up, then down, then not at all', async () => {
    await start('/loans');
    for (const expected of ['Atlas,Kites', 'Tides,Kites', 'Tides,Atlas']) {
      await click('.pair-sortable');
      expect(titles()).to.equal(expected);
    }
  });

  it('keeps a filter in the state, and says when there is nothing', async () => {
    const app = await start('/loans?find=kit');
    await app.navigate('loans');
    expect([titles(), $('.pair-pagination')]).to.deep.equal(['Kites', null]);
    await app.navigate('loans?find=zz');
    expect(textOf('.pair-empty')).to.equal('Nothing is lent');
  });

  it('loads a record from any position of the URL, and shows another layout', async () => {
    let view;
    const card = viewOf(
      ({ vars }) => html`<p id="text">${vars.reader.name}</p>`,
      async (own) => (view = own).assign('reader', await own.getObjectRequestedById(Reader, 1)),
    );
    await start(
      '/loans/card/1/2',
      { card },
      { short: ({ reader }) => html`<p id="text">${reader.name[0]}.</p>` },
    );
    expect(textOf('#text')).to.equal('Ives');
    await view.display('short');
    expect(textOf('#text')).to.equal('I.');
  });

  it('shows an error for a variable or a layout that is missing, and for a render() that throws', async () => {
    const failing = viewOf(
      () => '',
      () => Promise.reject(new Error('The shelf fell')),
    );
    const app = await start('/loans', { typo: viewOf(({ vars }) => vars.itemz), bare: View, failing });
    for (const [action, message] of Object.entries({
      typo: '"itemz"',
      bare: 'no layout "bare"',
      failing: 'The shelf fell',
    })) {
      await app.navigate(`loans/${action}`);
      expect(textOf('main')).to.contain(message);
    }
  });
});
