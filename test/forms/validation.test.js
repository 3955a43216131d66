import { expect } from 'chai';
import {
  Form,
  Translator,
  ValidationError,
  defineElements,
  html,
  ActiveRecord,
  MemoryStore,
  field,
} from 'pair-spa';
import { $, textOf, type } from '../harness/dom.js';
import { post, show, showForm, submit } from '../harness/forms.js';
import { gate, muteConsole, nextTask, until } from '../harness/waiting.js';

describe('the browser and isValid()', () => {
  // Each case: the control, what both accept, and what both refuse.
  const CASES = {
    required: [(form) => form.text('x').required(), ['a'], ['', '  ']],
    length: [(form) => form.text('x').minLength(2).maxLength(3), ['', 'ab', '😀'], ['a', 'abcd']],
    pattern: [(form) => form.tel('x').pattern('[a-z-]+|\\d'), ['a-b', '1'], ['a1', 'A']],
    email: [(form) => form.email('x'), ['a@b', ' a.b@example.com '], ['a', 'a@', 'a b@c', 'a@b..c']],
    url: [(form) => form.url('x'), ['https://example.com', 'mailto:a@b'], ['example.com', 'http://']],
    number: [(form) => form.number('x').min(1).max(2).step(0.1), ['1.3', '2'], ['0', '2.1', '1.25', 'a']],
    integer: [(form) => form.number('x').integer(), ['-4', '1,000'], ['1.5']],
    date: [
      (form) => form.date('x').min('2026-01-10').max('2026-02-01'),
      ['2026-01-10'],
      ['2026-01-09', '2026-02-02'],
    ],
    month: [(form) => form.month('x').min('2026-02'), ['2026-02'], ['2026-01']],
    time: [(form) => form.time('x').max('12:00'), ['12:00', '11:59:59'], ['12:00:01']],
    datetime: [
      (form) => form.datetime('x').min(new Date('2026-01-01T10:00')),
      ['2026-01-01T10:00:30'],
      ['2026-01-01T09:59'],
    ],
    textarea: [(form) => form.textarea('x').maxLength(3), ['a\r\nb'], ['a\n\nb']],
    json: [(form) => form.json('x').required(), ['""', '{"a":1}'], ['', '{a}', '1e999']],
    select: [(form) => form.select('x').options(['a']).empty().required(), ['a'], ['']],
  };

  for (const [name, [add, accepted, refused]] of Object.entries(CASES)) {
    it(`agree on ${name}`, () => {
      for (const text of [...accepted, ...refused]) {
        const form = new Form();
        add(form);
        const element = showForm(form);
        type(element.x, text);
        const expected = accepted.includes(text);
        expect([element.checkValidity(), form.isValid(submit(element))], text).to.deep.equal([
          expected,
          expected,
        ]);
      }
    });
  }

  for (const factory of ['checkbox', 'radio']) {
    it(`agree on a required ${factory}`, () => {
      const form = new Form();
      form[factory]('x').required().options?.(['a', 'b']);
      const element = showForm(form);
      expect([element.checkValidity(), form.isValid(submit(element))]).to.deep.equal([false, false]);
      $('input', element).click();
      expect([element.checkValidity(), form.isValid(submit(element))]).to.deep.equal([true, true]);
    });
  }
});

describe('a message', () => {
  afterEach(() => Translator.getInstance().setLocale('en'));

  it('is translated, sits beside its control, is announced, and clears when corrected', () => {
    Translator.getInstance().setLocale('it');
    const form = new Form();
    form.text('first');
    form.text('second').required();
    form.text('third').required();
    const element = showForm(form);
    const region = element.second.nextElementSibling;

    element.requestSubmit();
    expect(region.textContent).to.equal(Translator.do('REQUIRED')).and.not.contain('required');
    expect([
      region.ariaLive,
      element.second.ariaInvalid,
      element.second.getAttribute('aria-describedby'),
    ]).to.deep.equal(['polite', 'true', region.id]);
    expect(document.activeElement).to.equal(element.second);

    type(element.second, 'a');
    expect([region.textContent, element.second.ariaInvalid]).to.deep.equal(['', null]);
  });

  it('comes from async and cross-field rules', async () => {
    const form = new Form().rule(({ name, again }) => ({ again: name !== again && 'They differ.' }));
    form.text('name').rule(async (name) => name === 'taken' && 'It is taken.');
    form.text('again');
    const errorsFor = async (data) =>
      (await form.unvalidControls(post(data))).map((control) => control.getError());

    expect(await errorsFor({ name: 'taken', again: '' })).to.deep.equal(['It is taken.']);
    expect(await errorsFor({ name: 'a', again: 'b' })).to.deep.equal(['They differ.']);
    expect(await errorsFor({ name: 'a', again: 'a' })).to.deep.equal([]);
  });

  it('with no control of its own goes to the top of the form', () => {
    const form = new Form();
    form.text('name');
    const element = showForm(form);
    form.setErrors(new ValidationError({ name: ['Bad.'], secretCode: ['Worse.'] }));
    expect([textOf('.pair-error', element), textOf('[role=alert]', element)]).to.deep.equal([
      'Bad.',
      'Secret Code: Worse.',
    ]);
  });
});

describe('<pair-form>', () => {
  muteConsole();

  function mount(onSubmit) {
    defineElements();
    const form = new Form().novalidate();
    form.number('amount').required();
    form.date('day').value('2026-03-29');
    form.checkbox('urgent');
    const host = show(
      html`<pair-form .form=${form} @pair-submit=${({ detail }) => onSubmit(detail)}></pair-form>`,
    );
    return $('form', host);
  }

  it('emits typed values, only when they are valid, and once for a double click', async () => {
    const emitted = [];
    const saving = gate();
    const element = mount(({ values, waitUntil }) => (emitted.push(values), waitUntil(saving.passed)));

    $('button', element).click();
    await until(() => document.activeElement === element.amount);
    type(element.amount, '1,200.5');
    $('button', element).click();
    await nextTask();
    $('button', element).click();
    saving.open();
    await nextTask();
    expect(emitted).to.deep.equal([{ amount: 1200.5, day: '2026-03-29', urgent: false }]);
  });

  it('takes no second click after a quick save, and keeps what is typed during a slow one', async () => {
    const emitted = [];
    const saving = gate();
    const element = mount(({ values, waitUntil }) => (emitted.push(values.amount), waitUntil(saving.passed)));
    const save = async () => {
      $('button', element).click();
      await nextTask();
    };
    const asksOnUnload = () => !dispatchEvent(new Event('beforeunload', { cancelable: true }));
    const { now } = Performance.prototype;
    performance.now = () => 0;
    try {
      type(element.amount, '1');
      await save();
      type(element.amount, '12');
      saving.open();
      await nextTask();
      expect([element.amount.value, asksOnUnload()]).to.deep.equal(['12', true]);
      await save();
      await save();
      expect([emitted, asksOnUnload()]).to.deep.equal([[1, 12], false]);
    } finally {
      performance.now = now;
    }
  });

  it('writes only the new edits on a second save, and drafts them', async () => {
    const Note = ActiveRecord.define('notes', { id: field.id(), a: field.string(), b: field.string() });
    Note.useStore(new MemoryStore({ models: [Note] }));
    const [note] = await Note.createMany([{ a: 'a', b: 'b' }]);
    const store = async (request) => (await Note.find(1)).populateByRequest(request).store();
    defineElements();
    const host = show(
      html`<pair-form
        .form=${await note.getForm()}
        @pair-submit=${({ detail }) => detail.waitUntil(store(detail.request))}
      ></pair-form>`,
    );
    await nextTask();
    async function save(name, text) {
      type($(`[name=${name}]`, host), text);
      expect(Object.values(localStorage).join()).to.contain(text);
      $('button', host).click();
      await until(() => !$('pair-form', host).ariaBusy);
    }
    await save('a', 'first save');
    await Note.query().update({ a: 'another tab' });
    await save('b', 'second save');
    expect((await Note.find(1)).toArray()).to.include({ a: 'another tab', b: 'second save' });
  });

  it('takes a Response that is not ok for a failure', async () => {
    const element = mount(({ waitUntil }) => waitUntil(Promise.resolve(new Response('', { status: 500 }))));
    type(element.amount, '5');
    $('button', element).click();
    expect((await until(() => $('.pair-notice-errors', element))).textContent).to.contain('status 500');
  });

  it('keeps the input when the work fails', async () => {
    const element = mount(({ waitUntil }) => waitUntil(Promise.reject(new Error('No network'))));
    type(element.amount, '5');
    $('button', element).click();
    await until(() => textOf('[role=alert]', element) === 'No network');
    expect(element.amount.value).to.equal('5');
  });
});
