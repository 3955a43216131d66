import { expect } from 'chai';
import {
  ActiveRecord,
  Controller,
  MemoryStore,
  Model,
  Router,
  Translator,
  View,
  field,
  html,
} from 'pair-spa';
import { address, click, idle, moduleOf, startApp, traverse, viewOf } from '../harness/app.js';
import { $, $$, MARKUP, textOf } from '../harness/dom.js';
import { muteConsole, until } from '../harness/waiting.js';

class Item extends ActiveRecord.define('items', { id: field.id(), name: field.string({ maxLength: 80 }) }) {}

class ItemsModel extends Model {
  getQuery() {
    return Item.search(this.router.get('q'));
  }

  getOrderOptions() {
    return { 1: 'name', 2: { name: 'desc' } };
  }
}

class ListView extends View {
  async render() {
    this.assign('items', await this.model.getItems(Item));
  }

  layout({ items }) {
    return html`
      <div id="sort">${this.sortable('SEARCH', 1, 2)}</div>
      ${items.isEmpty() ? this.noData() : items.map((item) => html`<p class="row">${item.name}</p>`)}
      ${this.mustUsePagination(items) ? this.printPaginationBar() : ''}
    `;
  }
}

const items = { model: ItemsModel, views: { default: ListView } };
const rows = () =>
  $$('.row')
    .map((row) => row.textContent)
    .join('');

beforeEach(async () => {
  ActiveRecord.useStore(new MemoryStore({ models: [Item] }));
  await Item.createMany(Array.from('cagebfd', (name) => ({ name })));
});

describe('a list', () => {
  const start = (url) => startApp(url, { perPage: 3, modules: { items, other: moduleOf('other') } });

  it('pages, and Back shows the page that was left', async () => {
    await start('/items');
    expect([rows(), textOf('.pair-pagination p')]).to.deep.equal(['cag', '1–3 of 7']);
    await click('[rel=next]');
    expect([rows(), address(), textOf('.pair-pagination [aria-current]')]).to.deep.equal([
      'ebf',
      '/items/default/page-2',
      '2',
    ]);
    await traverse(-1);
    expect(rows()).to.equal('cag');
  });

  it('sorts ascending, descending, then not at all, each from page one', async () => {
    await start('/items/default/page-2');
    for (const expected of [
      ['abc', 'Search↑'],
      ['gfe', 'Search↓'],
      ['cag', 'Search'],
    ]) {
      await click('#sort a');
      expect([rows(), textOf('#sort')]).to.deep.equal(expected);
      await click('[rel=next]');
    }
  });

  it('comes back to the remembered page, but not with another filter', async () => {
    const app = await start('/items/default/page-2');
    await app.navigate('other');
    await app.navigate('items');
    expect(rows()).to.equal('ebf');
    await app.navigate('items?other=1');
    expect(rows()).to.equal('cag');
  });

  it('falls back from a page past the end', async () => {
    const app = await start('/items/default/order-1/page-99999999999999999999');
    expect([rows(), address()]).to.deep.equal(['g', '/items/default/order-1/page-3']);
    Router.exceedingPaginationFallback();
    await idle();
    expect(rows()).to.equal('abc');
    await app.navigate('items/default/page-5?q=zzz');
    expect(textOf('.pair-empty')).to.equal('There is nothing to show.');
  });

  it("shows a record's markup as text, and fresh data on display()", async () => {
    let shownView;
    class LiveView extends ListView {
      _init() {
        shownView = this;
      }
    }
    await startApp('/items?q=img', { modules: { items: { ...items, views: { default: LiveView } } } });
    await new Item({ name: MARKUP }).store();
    await shownView.display();
    expect([rows(), $('img'), await shownView.model.countItems(Item)]).to.deep.equal([MARKUP, null, 1]);
  });
});

describe('a controller', () => {
  muteConsole();

  it('runs _init, the action, then the view, with the model that it chose', async () => {
    const calls = [];
    class ExportModel extends Model {}
    class ItemsController extends Controller {
      _init() {
        calls.push('init');
        this.loadModelForActions('export', ['export']);
      }

      async exportAction() {
        calls.push('action');
        this.assign('item', await this.getObjectRequestedById(Item));
        this.setView('missing');
        const view = this.getView();
        this.setView('default');
        expect(this.getView()).to.equal(view);
      }
    }
    const view = viewOf(
      ({ vars, model }) => html`<p id="text">${vars.item.name} ${model instanceof ExportModel}</p>`,
      () => calls.push('render'),
    );
    const app = await startApp('/a/export/2', {
      modules: {
        a: { controller: ItemsController, models: { export: ExportModel }, views: { default: view } },
      },
    });
    expect([calls, textOf('#text')]).to.deep.equal([['init', 'action', 'render'], 'a true']);

    for (const url of ['a/export/99', 'a/export/abc', 'a/export']) {
      await app.navigate(url);
      expect(textOf('h1')).to.equal('Page not found');
    }
  });

  it("uses the module's layouts, and names an unassigned variable or a missing layout", async () => {
    const layouts = {
      default: (_, view) => html`<p id="text">${view._('SAVE')}</p>`,
      typo: (vars) => vars.nmae,
    };
    const app = await startApp('/a', {
      modules: { a: { layouts, views: { default: View, typo: View, bare: View } } },
    });
    expect(textOf('#text')).to.equal('Save');
    await app.navigate('a/typo');
    expect(textOf('[role=alert]')).to.contain('"nmae" was not assigned');
    await app.navigate('a/bare');
    expect(textOf('[role=alert]')).to.contain('no layout "bare"');
  });

  it('stops at accessDenied(), and reports with redirectWithError() and raiseError()', async () => {
    let wentOn = false;
    const a = moduleOf('a', {
      secretAction() {
        this.accessDenied();
        wentOn = true;
      },
      sorryAction() {
        this.redirectWithError('No luck');
      },
      async invalidAction() {
        const item = new Item();
        if (!(await item.validate())) this.raiseError(item);
      },
    });
    const app = await startApp('/a/secret', { modules: { a } });
    await app.navigate('a/sorry');
    expect([wentOn, address()]).to.deep.equal([false, '/a']);
    expect(app.getAllNotificationsMessages()).to.deep.equal([
      'Access denied: You do not have permission to do this.',
      'Error: No luck',
    ]);
    await app.navigate('a/invalid');
    expect(textOf('[role=alert]')).to.contain('name: This is required.');
  });

  it('gets a submission as a POST, which adds no history entry', async () => {
    const a = moduleOf('', {
      addAction() {
        this.app.pageContent = html`<p id="text">
          ${this.request.method} ${this.request.get('action')} ${this.request.get('go')}
        </p>`;
      },
    });
    a.views.default = viewOf(
      () =>
        html`<form method="post" action="a/add">
          <input name="action" value="x" /><button name="go" value="y"></button>
        </form>`,
    );
    await startApp('/a', { modules: { a } });
    await click('form button');
    expect([textOf('#text'), address()]).to.deep.equal(['POST x y', '/a']);
  });
});

describe('translation', () => {
  muteConsole();

  it("looks in the module's strings, the application's, the framework's, then English", async () => {
    const texts = (view) => [
      view.lang('HELLO', { name: '$& %s' }),
      view.lang('BYE', ['a', 'b']),
      view.lang('SAVE'),
      view.lang('ONLY_EN'),
      view.lang('UNKNOWN'),
    ];
    const view = viewOf((self) => html`<p id="text">${texts(self).join('|')}</p>`);
    const a = {
      views: { default: view },
      strings: { it: { HELLO: 'Ciao {name}' }, en: { ONLY_EN: 'English' } },
    };
    const strings = { it: { HELLO: 'Salve', BYE: 'Addio %s e %s' } };
    const app = await startApp('/a', {
      locale: 'it-IT',
      strings,
      modules: { a, b: { views: { default: view } } },
    });
    expect([textOf('#text'), app.langCode, $('#app').lang]).to.deep.equal([
      'Ciao $& %s|Addio a e b|Salva|English|UNKNOWN',
      'it',
      'it-IT',
    ]);
    await app.navigate('b');
    expect(Translator.do('HELLO')).to.equal('Salve');
  });
});

describe('the LogBar', () => {
  it('shows the route and its timed queries in development, unless the URL says noLog', async () => {
    const app = await startApp('/items/default/order-2', { environment: 'development', modules: { items } });
    await until(() => $('.pair-logbar'));
    expect(textOf('.pair-logbar summary')).to.match(
      /^GET items\/default · [\d.]+ ms · 1 query in [\d.]+ ms$/,
    );
    expect(textOf('.pair-logbar ol')).to.contain('"order":2').and.contain('items: select');
    await app.navigate('items/default/noLog');
    expect($('.pair-logbar')).to.equal(null);
    await app.configure({ environment: 'production' }).navigate('items');
    expect($('.pair-logbar')).to.equal(null);
  });
});
