import { expect } from 'chai';
import fc from 'fast-check';
import { ActiveRecord, Form, MemoryStore, Translator, field, formFor, html } from 'pair-spa';
import { $, $$, press, textOf, type } from '../harness/dom.js';
import { post, show, showForm, submit } from '../harness/forms.js';
import { indexedDbStore } from '../harness/stores.js';
import { failureOf, gate, nextTask, until } from '../harness/waiting.js';

class Owner extends ActiveRecord.define('owners', { id: field.id(), name: field.string() }) {}

class Sample extends ActiveRecord.define('samples', {
  id: field.id(),
  ownerId: field.references(() => Owner).nullable(),
  code: field.uuid(),
  name: field.string().default(''),
  nickname: field.string().nullable(),
  story: field.text().nullable(),
  count: field.integer().nullable(),
  ratio: field.float({ decimals: 2 }).nullable(),
  active: field.boolean(),
  known: field.boolean().nullable(),
  day: field.date().nullable(),
  at: field.datetime().nullable(),
  level: field.enum(['low', 'high']).nullable(),
  flags: field.set(['a', 'b', 'c']),
  tags: field.csv(),
  extra: field.json().nullable(),
  photo: field.file({ accept: 'image/*' }).nullable(),
}) {}

const models = [Owner, Sample];

async function save(record, form, element) {
  const request = submit(element);
  expect(
    await form.isValid(request),
    form
      .unvalidControls()
      .map(({ name }) => name)
      .join(),
  ).to.equal(true);
  await record.populateByRequest(request).store();
}

describe('a record’s form', () => {
  beforeEach(async () => {
    ActiveRecord.useStore(new MemoryStore({ models }));
    await Owner.createMany([{ name: 'Ash' }, { name: 'Birch' }]);
  });
  afterEach(() => Translator.getInstance().setLocale('en'));

  const nullable = (arbitrary) => fc.option(arbitrary, { freq: 4 });
  const instants = fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });
  const shared = {
    ownerId: nullable(fc.constantFrom(1, 2)),
    count: nullable(fc.maxSafeInteger()),
    ratio: nullable(fc.oneof(fc.constant(0.125), fc.double({ noNaN: true, noDefaultInfinity: true }))),
    active: fc.boolean(),
    known: nullable(fc.boolean()),
    day: nullable(instants.map((date) => date.toISOString().slice(0, 10))),
    level: nullable(fc.constantFrom('low', 'high')),
    flags: fc.subarray(['a', 'b', 'c']),
    extra: fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value))),
  };
  const locales = fc.constantFrom('en', 'it', 'fr');

  it('changes nothing when it is saved untouched', () => {
    const text = fc.string({ unit: fc.constantFrom('a', ' ', '\n', '\r', '\r\n', '\t', '😀', '<', '\0') });
    const values = fc.record({
      ...shared,
      name: text,
      nickname: nullable(text),
      story: nullable(text),
      at: nullable(instants),
      tags: fc.subarray([' a', 'b ', '0']),
    });
    const property = fc.asyncProperty(values, locales, async (given, locale) => {
      Translator.getInstance().setLocale(locale);
      const [record] = await Sample.createMany([{ ...given }]);
      const before = record.toArray();
      const form = await record.getForm();
      const element = showForm(form);
      expect(element.checkValidity()).to.equal(true);
      await save(record, form, element);
      expect((await Sample.find(record.id)).toArray()).to.deep.equal(before);
      element.remove();
    });
    return fc.assert(property, { seed: 4, numRuns: 80 });
  });

  it('gives every value back from the text that it shows', () => {
    const line = fc
      .string({ minLength: 1 })
      .map((text) => text.trim())
      .filter(Boolean);
    const wholeSeconds = instants.map((date) => new Date(Math.floor(date / 1000) * 1000));
    const values = fc.record({
      ...shared,
      name: line,
      nickname: nullable(line),
      story: nullable(line.map((text) => `${text}\n${text}`)),
      at: nullable(wholeSeconds),
      tags: fc.subarray(['a b', '0']),
    });
    const property = fc.asyncProperty(values, locales, async (given, locale) => {
      Translator.getInstance().setLocale(locale);
      const original = new Sample({ ...given });
      const element = showForm(await original.getForm());
      const request = post(new FormData(element));
      const copy = new Sample();
      expect(await (await copy.getForm()).isValid(request)).to.equal(true);
      expect(copy.populateByRequest(request).toArray()).to.deep.equal(original.toArray());
      element.remove();
    });
    return fc.assert(property, { seed: 5, numRuns: 80 });
  });

  it('keeps a stored option that is no longer offered', async () => {
    const row = { ...new Sample().toArray(), level: 'retired', flags: ['a', 'z'] };
    await Sample.getStore().write([{ type: 'insert', schema: Sample.schema, values: row }]);
    const record = await Sample.find(1);
    const form = await record.getForm();
    const element = showForm(form);
    type(element.nickname, 'n');
    await save(record, form, element);
    expect([element.level.value, (await Sample.find(1)).toArray()]).to.deep.equal([
      'retired',
      { ...row, id: 1, nickname: 'n' },
    ]);
  });

  it('sets no field that is disabled, absent or slipped in', async () => {
    const [record] = await Sample.createMany([{ active: true, known: true, count: 1, ratio: 2 }]);
    const form = await record.getForm(['id', 'name', 'active', 'ratio']);
    form.control('active').disabled();
    form.control('ratio').readonly();
    const element = showForm(form);
    element.append(Object.assign(document.createElement('input'), { name: 'count', value: '9' }));
    element.elements.id.value = '7';
    element.ratio.value = '9';
    type(element.elements.name, 'new');
    await save(record, form, element);
    expect((await Sample.find(1)).toArray()).to.include({
      name: 'new',
      active: true,
      known: true,
      count: 1,
      ratio: 2,
    });
  });

  it('carries nothing over to another record', async () => {
    const [first, second] = await Sample.createMany([{ name: 'one' }, { name: 'two' }]);
    for (const next of [() => formFor(second), (form) => form.fill(second)]) {
      const draw = (form) => html`${form.render(form.renderFields())}`;
      const form = await first.getForm();
      const host = show(draw(form));
      type($('[name=name]', host), 'typed');
      type($('[name=count]', host), 'bad');
      await form.isValid();
      const other = next(form);
      show(draw(other), host);
      expect([
        $('[name=name]', host).value,
        $('[name=count]', host).value,
        $('[aria-invalid]', host),
      ]).to.deep.equal(['two', '', null]);
      expect(other.controls().some((control) => control.isTouched())).to.equal(false);
    }
  });

  it('shows a chosen image, and stores it in IndexedDB', async () => {
    ActiveRecord.useStore(indexedDbStore({ models }));
    const canvas = new OffscreenCanvas(3, 2);
    canvas.getContext('2d').fillRect(0, 0, 3, 2);
    const picture = new File([await canvas.convertToBlob()], 'dot.png', { type: 'image/png' });
    const record = new Sample();
    const form = await record.getForm(['photo']);
    const element = showForm(form);
    const choose = (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(file);
      element.photo.files = transfer.files;
      element.photo.dispatchEvent(new Event('change'));
    };

    choose(new File(['x'], 'notes.txt', { type: 'text/plain' }));
    expect(await form.isValid(submit(element))).to.equal(false);
    choose(picture);
    await until(() => $('canvas:not([hidden])[width="3"]', element));
    await save(record, form, element);

    const stored = await Sample.find(1);
    expect(await stored.photo.arrayBuffer()).to.deep.equal(await picture.arrayBuffer());
    const again = await stored.getForm(['photo']);
    const shown = showForm(again);
    expect(textOf('.pair-files span', shown)).to.contain('dot.png');
    $('.pair-files button', shown).click();
    await save(stored, again, shown);
    expect((await Sample.find(1)).photo).to.equal(null);
  });

  it('turns unreadable input into a field error, when no Form checked it', async () => {
    const record = new Sample().populateByRequest(post({ count: '12abc', day: '2026-02-30' }));
    expect((await failureOf(record.store())).errors).to.have.keys('count', 'day');
  });
});

describe('the reference picker', () => {
  const optionTexts = () => $$('[role=option]').map((option) => option.textContent.trim());

  it('shows the current label and searches among 100,000 parents', async function () {
    this.timeout(60_000);
    const store = new MemoryStore({ models });
    ActiveRecord.useStore(store);
    const insert = (_, index) => ({
      type: 'insert',
      schema: Owner.schema,
      values: { name: `Owner n${index + 1}` },
    });
    await store.write(Array.from({ length: 100_000 }, insert));
    const [record] = await Sample.createMany([{ ownerId: 99_999 }]);
    const form = await record.getForm(['ownerId']);
    const element = showForm(form);
    const input = $('[role=combobox]', element);
    await until(() => input.value === 'Owner n99999');

    type(input, 'owner');
    await until(() => optionTexts().length === 20);
    type(input, 'N5432');
    await until(() => optionTexts().length === 11);
    press(input, 'ArrowDown');
    expect(textOf(`#${input.getAttribute('aria-activedescendant')}`)).to.equal('Owner n54320');
    press(input, 'Enter');
    await save(record, form, element);
    expect([record.ownerId, input.ariaExpanded]).to.deep.equal([54_320, 'false']);
  });

  it('ignores a stale answer, and refuses text that is no record', async () => {
    const slow = gate();
    const started = gate();
    const form = new Form();
    const control = form.reference('owner').source({
      labelOf: async () => null,
      async search(text) {
        if (text === 'old') await (started.open(), slow.passed);
        return [{ value: text, text: `${text} result` }];
      },
    });
    const input = $('[role=combobox]', showForm(form));
    type(input, 'old');
    await started.passed;
    type(input, 'new');
    await until(() => optionTexts().length > 0);
    slow.open();
    await nextTask();
    expect(optionTexts()).to.deep.equal(['new result']);
    expect([form.isValid(), control.getError()]).to.deep.equal([false, 'Choose one from the list.']);
  });
});
