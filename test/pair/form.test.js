import { expect } from 'chai';
import { Form, Logger, Text, html } from 'pair-spa';
import { idle, moduleOf, startApp, viewOf } from '../harness/app.js';
import { $, $$, textOf, type } from '../harness/dom.js';
import { show, showForm } from '../harness/forms.js';
import { Reader, fillLibrary } from '../harness/library.js';
import { failureOf, gate, muteConsole, until } from '../harness/waiting.js';

function readerForm() {
  const form = new Form().novalidate();
  form.hidden('id');
  form.text('name').label('Full name').required().maxLength(40);
  form.email('email').required();
  return form;
}

/** A page whose action builds its form afresh, preloads it, and gives it to `onPost`. */
function startEditor(onPost) {
  const readers = moduleOf('', {
    async editAction() {
      const reader = await this.getObjectRequestedById(Reader);
      const form = readerForm().values(reader);
      if (this.request.isPost()) await onPost(form, reader, this.request);
      this.assign('form', form);
    },
  });
  readers.views.edit = viewOf(({ vars: { form } }) => form.render([form.printToken(), form.renderFields()]));
  return startApp('/readers/edit/1', { modules: { readers } });
}

describe('Pair’s Form', () => {
  muteConsole();
  beforeEach(() => fillLibrary());

  it('judges what was submitted, with no request given', async () => {
    const verdicts = [];
    await startEditor(async (form, reader, request) => {
      const failing = form.unvalidControls().map(({ name }) => name);
      verdicts.push([Form.checkToken(), failing.join(), form.control('email').validate()]);
      Form.validateToken();
      if (await form.isValid()) await reader.populateByRequest(request).store();
    });
    type('[name=email]', 'not-an-email').form.requestSubmit();
    await until(() => verdicts.length === 1).then(idle);
    expect([
      (await Reader.find(1)).email,
      Logger.getEntries().some(({ message }) => message.includes('"email" is not valid')),
    ]).to.deep.equal(['wren@example.test', true]);
    type('[name=email]', 'new@example.test').form.requestSubmit();
    await until(() => verdicts.length === 2).then(idle);
    expect([verdicts, (await Reader.find(1)).email]).to.deep.equal([
      [
        [true, 'email', false],
        [true, '', true],
      ],
      'new@example.test',
    ]);
  });

  it('refuses a token that is missing or wrong', async () => {
    let code;
    const app = await startEditor(async () => ({ code } = await failureOf(() => Form.validateToken())));
    await app.navigate('readers/edit/1', { data: { name: 'x', csrf_token: 'guess' } });
    expect([code, Form.checkToken()]).to.deep.equal(['CSRF_TOKEN_INVALID', false]);
  });

  it('does not guess between two submissions that are under way', async () => {
    const [both, outcomes] = [gate(), []];
    const app = await startEditor(async (form) => {
      if (outcomes.push('waiting') === 1) return both.passed;
      return both.open(outcomes.push((await failureOf(() => form.isValid())).message));
    });
    await Promise.all(['a', 'b'].map((name) => app.fetch('readers/edit/1', { data: { name } })));
    expect(outcomes.at(-1)).to.contain('Pass the request');
  });

  it('adds shared classes when it prints, but not when a control draws itself', () => {
    const form = readerForm()
      .classForControls('input')
      .classForLabels('caption')
      .classForForm('stack card stack');
    const element = $(
      'form',
      show(form.render([form.printLabel('name'), form.printControl('name'), form.control('email').render()])),
    );
    expect([element.className, textOf('.caption'), $$('.input').map(({ name }) => name)]).to.deep.equal([
      'pair-form stack card',
      'Full name',
      ['name'],
    ]);
  });

  it('sets up its own tag, and opens and closes around other markup', async () => {
    const form = new Form()
      .id('joining')
      .action('/readers/join')
      .method('post')
      .target('_self')
      .attribute('data-live', null);
    form.file('card');
    show(html`${form.open()}${form.printControl('card')}${form.close()}`);
    const element = await until(() => $('[name=card]').form);
    expect([element.id, element.getAttribute('action'), element.enctype, element.dataset.live]).to.deep.equal(
      ['joining', '/readers/join', 'multipart/form-data', ''],
    );
    for (const misuse of [
      () => form.method('put'),
      () => form.enctype('text/html'),
      () => form.target('two words'),
    ])
      expect(misuse).to.throw();
  });

  it('adds, finds, lists and removes controls', () => {
    const form = new Form();
    const topics = form.add(new Text('topics[]'));
    expect([
      form.control('topics[]') === topics,
      form.control('topics') === topics,
      form.controlExists('x'),
      form.controls(),
    ]).to.deep.equal([true, true, false, [topics]]);
    expect(() => form.control('x'))
      .to.throw()
      .with.property('code', 'FORM_CONTROL_NOT_FOUND');
    expect([form.removeControl('topics'), form.removeControl('topics')]).to.deep.equal([true, false]);
  });

  it('is filled from an object or a record, and locked as a whole', async () => {
    const form = readerForm().fill({ name: 'Fern', colour: 'red' });
    form.toggle('active').value('1');
    form.password('pin').minLength(4);
    form.select('wing').options({ n: 'North', s: 'South' }).empty('Any wing').required();
    const { elements } = showForm(form.allReadonly());
    expect([elements.name.value, elements.name.readOnly, $('[role=switch]').checked]).to.deep.equal([
      'Fern',
      true,
      true,
    ]);
    form.values(await Reader.find(2)).allDisabled();
    expect([$('[name=name]').value, $('[name=name]').disabled]).to.deep.equal(['Ives', true]);
  });

  it('builds single controls', () => {
    const host = show([
      Form.buildInput('contact', 'moss@example.test', 'email', { class: 'input' }),
      Form.buildSelect(
        'wing',
        { n: 'North', s: 'South' },
        'value',
        'text',
        's',
        { class: 'menu' },
        'Any wing',
      ),
      Form.buildTextarea('remarks', 3, 50, 'Torn cover'),
      Form.buildButton('Lend', 'submit', null, { class: 'main' }),
    ]);
    const [input, select, textarea, button] = $$('.input, .menu, textarea, .main', host);
    expect([input.type, input.value, select.value, select.length]).to.deep.equal([
      'email',
      'moss@example.test',
      's',
      3,
    ]);
    expect([
      textarea.rows,
      textarea.cols,
      textarea.value,
      button.textContent.trim(),
      button.name,
    ]).to.deep.equal([3, 50, 'Torn cover', 'Lend', '']);
  });
});
