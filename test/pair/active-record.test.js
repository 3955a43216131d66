import { expect } from 'chai';
import { ActiveRecord, Application, html } from 'pair-spa';
import { $, textOf, type } from '../harness/dom.js';
import { post, show, showForm, submit } from '../harness/forms.js';
import { BookLoan, Copy, Reader, fillLibrary } from '../harness/library.js';
import { restStore, script } from '../harness/rest.js';
import { failureOf } from '../harness/waiting.js';

const titles = (loans) => loans.pluck('title').toArray().join();

describe('Pair’s ActiveRecord', () => {
  beforeEach(() => fillLibrary());
  afterEach(() => Application.discard());

  it('makes an empty record, loads by a simple or compound key, and takes a row by its columns', async () => {
    const [empty, missing, copy] = [new Reader(), await Reader.load(9), await Copy.load([3, 'K-1'])];
    expect([empty.isLoaded(), empty.areKeysPopulated(), empty.getId(), missing.isLoaded()]).to.deep.equal([
      false,
      false,
      null,
      false,
    ]);
    expect([copy.isLoaded(), copy.getId(), (await Reader.load('2')).name]).to.deep.equal([
      true,
      [3, 'K-1'],
      'Ives',
    ]);
    expect(new BookLoan({ id: 8, reader_id: 2, due_on: '2026-01-01' }).toArray()).to.include({
      id: 8,
      readerId: 2,
      dueOn: '2026-01-01',
    });
  });

  it('finds one record, or says that there is none', async () => {
    expect([await Reader.find(9), (await failureOf(Reader.findOrFail(9))).code]).to.deep.equal([
      null,
      'RECORD_NOT_FOUND',
    ]);
    expect((await Reader.findByAttributes({ email: null, active: false })).name).to.equal('Ives');
    expect((await BookLoan.firstWhere('reader_id', '=', 2)).title).to.equal('Kites');
    const moss = await Reader.findOrFail(3);
    await Reader.where('id', 3).delete();
    expect([await Reader.exists(1), await Copy.exists([3, 'K-2']), await moss.existsInDb()]).to.deep.equal([
      true,
      false,
      false,
    ]);
  });

  it('lists by properties, and turns a list into options', async () => {
    expect(titles((await BookLoan.all()).sortBy('title'))).to.equal('Atlas,Kites,Tides');
    expect(titles(await BookLoan.getAllObjects({ readerId: 1 }, { title: 'DESC' }))).to.equal('Tides,Atlas');
    expect(
      (await BookLoan.getAllObjects({ fee: null }, 'title')).pluck('title', 'id').toArray(),
    ).to.deep.equal({ 2: 'Atlas', 3: 'Kites' });
    expect(await BookLoan.countAllObjects({ renewed: true })).to.equal(1);
    expect((await failureOf(BookLoan.getAllObjects({ colour: 1 }))).code).to.equal('PROPERTY_NOT_FOUND');
  });

  it('queries by columns, also through each shortcut', async () => {
    await BookLoan.where('id', '>', 1).update({ createdAt: new Date(2026, 5, 20, 9) });
    const QUERIES = [
      [
        BookLoan.query()
          .where('state', '!=', 'back')
          .whereDate('created_at', '>=', '2026-01-01')
          .latest('created_at')
          .limit(1),
        'Atlas',
      ],
      [
        BookLoan.whereIn('state', ['out', 'late'])
          .whereBetween('created_at', ['2026-02-01', '2026-02-28'])
          .orderBy('id', 'desc'),
        'Tides',
      ],
      [BookLoan.whereBetween('reader_id', [2, 3]), 'Kites'],
      [BookLoan.whereNotIn('state', ['out', 'back']), 'Atlas'],
      [BookLoan.whereNull('fee'), 'Atlas,Kites'],
      [BookLoan.whereNotNull('due_on'), 'Tides'],
      [BookLoan.whereDate('created_at', '2026-02-03'), 'Tides'],
      [BookLoan.whereDay('created_at', 3), 'Tides'],
      [BookLoan.whereMonth('created_at', 6), 'Atlas,Kites'],
      [BookLoan.whereYear('due_on', 2026), 'Tides'],
      [BookLoan.whereTime('created_at', '>', '12:00:00'), 'Tides'],
      [BookLoan.oldest().limit(1), 'Tides'],
      [BookLoan.orderBy('title', 'asc').limit(1), 'Atlas'],
    ];
    for (const [query, expected] of QUERIES) expect(titles(await query.get())).to.equal(expected);
  });

  it('gives extra columns as properties of loaded records', async () => {
    const row = { id: 5, reader_id: 1, title: 'Reeds', reader_name: 'Wren' };
    const hydrated = await BookLoan.hydrateFromRow(row);
    ActiveRecord.useStore(await restStore({ kind: 'ours' }));
    await script({ on: 'GET overdue?days=7', body: [row] }, { on: 'GET overdue', body: [] });
    const [listed] = await BookLoan.getObjectsByQuery('overdue', { days: 7 });
    const none = await BookLoan.getObjectByQuery('overdue');
    expect([hydrated.isLoaded(), listed.isLoaded(), listed.readerName, none]).to.deep.equal([
      true,
      true,
      'Wren',
      null,
    ]);
  });

  it('takes a request, and chooses between a create and an update', async () => {
    const loan = new BookLoan().populateByRequest(post({ title: 'Reeds', fee: '2.5', colour: 'red' }));
    loan.readerId = 3;
    expect(await loan.store()).to.equal(true);
    await loan.populateByRequest(post({ title: 'Ignored', state: 'late' }), 'state').store();
    expect((await BookLoan.find(4)).toArray()).to.include({ title: 'Reeds', fee: 2.5, state: 'late' });
  });

  it('shows hooks the whole record that a hidden key names, and takes 0 for a new one', async () => {
    class Noted extends BookLoan {
      beforeStore() {
        this.title += ` (${this.fee})`;
      }
    }
    await new Noted().populateByRequest(post({ id: '1', fee: '3' })).store();
    expect((await BookLoan.find(1)).title).to.equal('Tides (3)');

    const posted = (id) => new BookLoan({ readerId: 1 }).populateByRequest(post({ id, title: 'Reeds' }));
    for (const id of ['0', '0']) await posted(id).store();
    expect((await BookLoan.where('title', 'Reeds').get()).pluck('id').toArray()).to.deep.equal([4, 5]);
    expect((await failureOf(posted('99').store())).code).to.equal('RECORD_NOT_FOUND');
  });

  it('updates the record that a form’s hidden key names', async () => {
    const element = showForm(await (await BookLoan.find(1)).getForm());
    await BookLoan.where('id', 1).update({ fee: 9 });
    type(element.elements.title, 'Tides, second edition');
    element.renewed.click();
    await new BookLoan().populateByRequest(submit(element)).store();
    expect((await BookLoan.find(1)).toArray()).to.include({
      title: 'Tides, second edition',
      renewed: false,
      fee: 9,
    });

    const plain = show(
      html`<form><input type="hidden" name="id" value="2" /><input name="title" value=" Maps " /></form>`,
    );
    await new BookLoan().populateByRequest(submit($('form', plain))).store();
    expect(titles(await BookLoan.all())).to.equal('Tides, second edition,Maps,Kites');
  });

  it('lets no hidden key redirect a loaded record, come from a new one’s form, or revive a deleted one', async () => {
    await (await Reader.find(1)).populateByRequest(post({ id: '2', name: 'First' })).store();
    const form = await new Reader().getForm();
    const request = post({ id: '2', name: 'Added' });
    await form.isValid(request);
    await new Reader().populateByRequest(request).store();
    const element = showForm(await (await Reader.find(3)).getForm());
    await Reader.where('id', 3).delete();
    expect((await failureOf(new Reader().populateByRequest(submit(element)).store())).code).to.equal(
      'RECORD_NOT_FOUND',
    );
    expect((await Reader.all()).pluck('name').toArray()).to.deep.equal(['First', 'Ives', 'Added']);
  });

  it('fills the audit fields, and writes only the listed or the non-null properties', async () => {
    Application.getInstance().setCurrentUser({ id: 7 });
    const loan = new BookLoan({ readerId: 1, title: 'Reeds', fee: 3 });
    await loan.create();
    expect([loan.createdBy, loan.createdAt instanceof Date, loan.updatedAt instanceof Date]).to.deep.equal([
      7,
      true,
      true,
    ]);
    await Object.assign(loan, { state: 'late', title: 'Unsaved' }).update(['state']);
    expect((await BookLoan.find(4)).toArray()).to.include({ state: 'late', title: 'Reeds' });
    await Object.assign(loan, { fee: null }).updateNotNull();
    expect((await BookLoan.find(4)).toArray()).to.include({ fee: 3, title: 'Unsaved' });
  });

  it('tells referenced from undeletable, deletes, compares and reloads', async () => {
    const [reader, loan] = [await Reader.find(2), await BookLoan.find(3)];
    expect([await reader.isDeletable(), await loan.isReferenced(), await loan.isDeletable()]).to.deep.equal([
      false,
      true,
      true,
    ]);
    await loan.delete();
    expect([loan.isLoaded(), await reader.isDeletable()]).to.deep.equal([false, true]);
    reader.name = 'Other';
    expect(await reader.hasChanged()).to.equal(true);
    await reader.reload();
    expect([reader.name, await reader.hasChanged()]).to.deep.equal(['Ives', false]);
  });

  it('runs its hooks in order, and keeps the errors that they add', async () => {
    const calls = [];
    class Watched extends Reader {}
    const HOOKS =
      'beforeStore beforeCreate beforeUpdate beforePrepareData afterPrepareData afterCreate afterUpdate afterStore beforeDelete afterDelete';
    for (const hook of HOOKS.split(' ')) Watched.prototype[hook] = () => void calls.push(hook);
    const reader = new Watched({ name: 'Fern' });
    await reader.store();
    await reader.delete();
    expect(calls).to.deep.equal(HOOKS.split(' ').filter((hook) => !hook.endsWith('Update')));

    class Strict extends Reader {
      beforeUpdate() {
        if (this.hasPropertyUpdated('name')) this.addError('Names stay');
      }
    }
    const strict = Object.assign(await Strict.find(1), { name: 'Other' });
    await failureOf(strict.store());
    expect([strict.getErrors(), strict.getLastError()]).to.deep.equal([['Names stay'], 'Names stay']);
    strict.resetErrors();
    expect(strict.getErrors()).to.deep.equal([]);
  });

  it('makes a form, which can then be changed', async () => {
    const form = await (await BookLoan.find(1)).getForm();
    form.classForControls('wide').control('readerId').label('Lent to').class('picker');
    const element = showForm(form);
    const types = ['id', 'title', 'state', 'fee', 'renewed', 'shelves', 'remarks', 'details', 'dueOn'].map(
      (name) => form.control(name).type,
    );
    expect(types.join()).to.equal('hidden,text,select,number,checkbox,select,textarea,textarea,date');
    expect([
      element.elements.title.value,
      element.elements.title.required,
      element.fee.required,
      textOf('label', element),
    ]).to.deep.equal(['Tides', true, false, 'Lent to']);
    expect($('.wide.picker', element)).not.to.equal(null);
  });

  it('formats properties and methods for a page, with text as text', async () => {
    const [tides, atlas] = await BookLoan.all();
    const page = (content) => show(html`${content}`);
    expect([
      $('[role=img]', page(tides.html('renewed'))).ariaLabel,
      page(atlas.printHtml('topics')).textContent,
    ]).to.deep.equal(['Yes', 'maps, sea']);
    const remarks = page(atlas.html('remarks'));
    expect([
      remarks.textContent,
      $('br', remarks) !== null,
      $('pre', page(atlas.html('details'))) !== null,
    ]).to.deep.equal(['a <b>c', true, true]);
    const reader = await Reader.find(1);
    expect(
      [reader.html('greeting()'), reader.html('greeting', ['Bye'])].map((one) => page(one).textContent),
    ).to.deep.equal(['Hello, Wren', 'Bye, Wren']);
    expect([tides.formatDate('createdAt'), tides.formatDateTime('createdAt', 'Y-m-d H:i:s')]).to.deep.equal([
      'Feb 3, 2026',
      '2026-02-03 14:05:06',
    ]);
  });

  it('walks to parents, children and neighbours', async () => {
    const [loan, reader] = [await BookLoan.find(3), await Reader.find(1)];
    expect([
      (await loan.getParent('readerId', Reader)).name,
      await loan.getParentProperty('readerId', 'name'),
      (await loan.getReader()).name,
    ]).to.deep.equal(Array(3).fill('Ives'));
    for (const model of [undefined, BookLoan, 'BookLoan', 'book_loans'])
      expect(titles(await reader.getRelateds(model))).to.equal('Tides,Atlas');
    expect([
      titles(await reader.getBookLoans()),
      (await loan.getRelateds('Copy')).first().barcode,
    ]).to.deep.equal(['Tides,Atlas', 'K-1']);
    expect((await failureOf(reader.getRelateds('Copy'))).code).to.equal('RELATION_NOT_FOUND');
    expect([(await BookLoan.getLast()).title, (await loan.getPrevious()).title]).to.deep.equal([
      'Kites',
      'Atlas',
    ]);
  });

  it('gives its values as objects and JSON, and is cloned and serialised', async () => {
    const reader = await Reader.find(2);
    const values = { id: 2, name: 'Ives', email: null, active: false };
    for (const given of [
      reader.toArray(),
      reader.getAllProperties(),
      reader.jsonSerialize(),
      JSON.parse(reader.toJson(2)),
      Reader.unserialize(reader.serialize()).toArray(),
    ])
      expect(given).to.deep.equal(values);
    expect(reader.convertToStdClass(['id', 'name'])).to.deep.equal({ id: 2, name: 'Ives' });
    const copy = reader.clone();
    await copy.store();
    expect(copy.toArray()).to.deep.equal({ ...values, id: 4 });
  });

  it('maps names, and caches lists and values', async () => {
    expect([
      BookLoan.getMappedField('readerId'),
      BookLoan.getMappedProperty('due_on'),
      BookLoan.getPropertyType('fee'),
      BookLoan.getPropertyType('renewed'),
    ]).to.deep.equal(['reader_id', 'dueOn', 'float', 'boolean']);
    const moss = await Reader.getObjectByCachedList('name', 'Moss');
    expect(await Reader.getObjectByCachedList('name', 'Moss')).to.equal(moss);
    Reader.unsetCachedList();
    expect(await Reader.getObjectByCachedList('name', 'Moss')).not.to.equal(moss);
    moss.setCache('rank', 4);
    expect([moss.issetCache('rank'), moss.getCache('rank')]).to.deep.equal([true, 4]);
    moss.unsetCache('rank');
    expect(moss.getCache('rank')).to.equal(null);
  });
});
