import { expect } from 'chai';
import { Form, FormControl, InputError, TextControl, Translator, html } from 'pair-spa';
import { $, $$, MARKUP, press, textOf, type } from '../harness/dom.js';
import { post, show, showForm, submit } from '../harness/forms.js';
import { failureOf, nextTask, until } from '../harness/waiting.js';

describe('controls', () => {
  const ELEMENTS = {
    address: 'input[type=text][autocomplete=address-line1]',
    button: 'button[type=submit]',
    checkbox: 'input[type=checkbox]',
    color: 'input[type=color]',
    date: 'input[type=date]',
    datetime: 'input[type=datetime-local]',
    email: 'input[inputmode=email]',
    file: 'input[type=file]',
    googleAddress: 'input[autocomplete=address-line1]:not([role])',
    hidden: 'input[type=hidden]',
    image: 'input[type=file][accept="image/*"]',
    meter: 'meter',
    month: 'input[type=month]',
    number: 'input[type=text]',
    password: 'input[type=password]',
    progress: 'progress',
    range: 'input[type=range]',
    search: 'input[type=search]',
    select: 'select',
    tel: 'input[type=tel]',
    text: 'input[type=text]',
    textarea: 'textarea',
    time: 'input[type=time]',
    toggle: 'input[type=checkbox][role=switch]',
    url: 'input[type=url]',
  };
  for (const [factory, selector] of Object.entries(ELEMENTS)) {
    it(`${factory}() draws its element, with the attributes given`, () => {
      const form = new Form();
      const control = form[factory]('a', { 'data-x': '1' });
      expect(form.control('a')).to.equal(control);
      expect($(selector, showForm(form)).dataset.x).to.equal('1');
    });
  }

  it('derives, translates or keeps a label', () => {
    const labels = [undefined, 'SAVE', 'VAT', 'User e-mail'].map((label) => {
      const control = new TextControl('userEmail');
      return (label ? control.label(label) : control).getLabelText();
    });
    expect(labels).to.deep.equal(['User Email', 'Save', 'VAT', 'User e-mail']);
  });

  it('marks the label as required only while the control can be edited', () => {
    const isMarked = (control) => Boolean($('.required-field', show(control.required().renderLabel())));
    const controls = [new TextControl('a'), new TextControl('a').readonly(), new TextControl('a').disabled()];
    expect(controls.map(isMarked)).to.deep.equal([true, false, false]);
  });

  it('refuses or ignores a setting that a control cannot have', async () => {
    const form = new Form();
    expect((await failureOf(() => form.text('a').caption('x'))).message).to.contain('"a" has no caption');
    expect((await failureOf(() => form.date('b').pattern('x'))).message).to.contain('no pattern');
    expect((await failureOf(() => form.color('c').placeholder('x'))).message).to.contain('no placeholder');
    expect((await failureOf(() => form.text('d').pattern('('))).code).to.equal('INVALID_ARGUMENT');
    form.file('e').autofocus().inputmode('text');
    expect($('[autofocus], [inputmode]', showForm(form))).to.equal(null);
  });

  it('shows markup as typed, wherever a text goes', () => {
    const form = new Form();
    form.text('a').label(MARKUP).description(MARKUP).placeholder(MARKUP).value(MARKUP).setError(MARKUP);
    form.button('b').caption(MARKUP);
    form.select('c').grouped([{ group: MARKUP, list: [{ value: MARKUP, text: MARKUP }] }]);
    form.textarea('d').caption(`</textarea>${MARKUP}`);
    const element = showForm(form);
    expect($('img', element)).to.equal(null);
    expect([textOf('label', element), element.a.value, element.c.value]).to.deep.equal([
      MARKUP,
      MARKUP,
      MARKUP,
    ]);
  });

  it('gives a list for an array name', () => {
    const form = new Form();
    form.text('tags[]').value(['a', 'b']).maxLength(2);
    const element = showForm(form);
    type($$('[name="tags[]"]', element)[1], 'c');
    expect([form.isValid(submit(element)), form.getValues()]).to.deep.equal([true, { tags: ['a', 'c'] }]);
    expect(form.isValid(post({ 'tags[]': ['ok', 'long'] }))).to.equal(false);
  });

  it('submits a detached control with its form', () => {
    const form = new Form().id('ticket');
    const subject = form.text('subject').form('ticket').required();
    const host = show(html`${form.render(null)}${subject.render()}`);
    type($('input', host), 'Hello');
    expect([form.isValid(submit($('form', host))), subject.getValue()]).to.deep.equal([true, 'Hello']);
  });

  it('can be a class of the application', () => {
    class Percent extends FormControl {
      format(value) {
        return `${value * 100}%`;
      }
      parse(text) {
        if (!/^\d+%$/.test(text)) throw new InputError('Write a percentage.');
        return parseInt(text) / 100;
      }
    }
    const form = new Form();
    const control = form.add(new Percent('share')).value(0.5);
    const element = showForm(form);
    expect(element.share.value).to.equal('50%');
    type(element.share, 'half');
    expect([form.isValid(), control.getError()]).to.deep.equal([false, 'Write a percentage.']);
    type(element.share, '25%');
    expect([control.getError(), control.getValue()]).to.deep.equal([null, 0.25]);
  });

  it('suggests addresses from the provider, and takes any other too', async () => {
    const form = new Form();
    const control = form.googleAddress('to').provider(async (text) => [`${text} Road`]);
    const { to } = showForm(form);
    type(to, 'Quay');
    await until(() => $('[role=option]'));
    expect(control.getValue()).to.equal('Quay');
    press(to, 'ArrowDown');
    press(to, 'Enter');
    expect([control.getValue(), to.value]).to.deep.equal(['Quay Road', 'Quay Road']);
  });

  it('keeps the value of a read-only slider, select, radio group and checkbox', () => {
    const form = new Form();
    form.range('a').value(30);
    form.select('b').options(['x', 'y']).value('y');
    form.radio('c').options(['x', 'y']).value('y');
    form.checkbox('d').value(true);
    for (const control of form.controls()) control.required();
    const element = showForm(form.allReadonly());
    element.d.click();
    const request = submit(element);
    expect([form.isValid(request), Object.fromEntries(request.data)]).to.deep.equal([
      true,
      { a: '30', b: 'y', c: 'y', d: '1' },
    ]);
  });
});

describe('numbers', () => {
  afterEach(() => Translator.getInstance().setLocale('en'));

  function read(locale, text) {
    Translator.getInstance().setLocale(locale);
    const control = new Form().number('n');
    return control.validate(post({ n: text })) ? control.getValue() : 'refused';
  }

  const CASES = {
    en: { '1,234.56': 1234.56, ' 12 ': 12, '-.5': -0.5, '1,234': 1234, '1e3': 1000, ' ': null },
    it: { '1.234,56': 1234.56, '0,125': 0.125, '1.234.567': 1234567, '-3': -3 },
    fr: { '1 234,5': 1234.5 },
    'de-CH': { "1'234.5": 1234.5 },
  };
  for (const [locale, cases] of Object.entries(CASES)) {
    it(`reads what was meant in ${locale}`, () => {
      expect(Object.keys(cases).map((text) => read(locale, text))).to.deep.equal(Object.values(cases));
    });
  }

  it('refuses what is ambiguous or malformed', () => {
    const english = [
      '1,5',
      '1.234,56',
      '12abc',
      '1.2.3',
      '-',
      ',',
      '0x10',
      'NaN',
      '1e999',
      '9007199254740993',
      '1 2',
    ];
    expect(english.filter((text) => read('en', text) !== 'refused')).to.deep.equal([]);
    expect(['1.5', '1,234.56', '0.125'].filter((text) => read('it', text) !== 'refused')).to.deep.equal([]);
  });
});

describe('Select', () => {
  const optionsOf = (select) =>
    $$('option', show(select.render())).map(({ value, text }) => `${value}=${text}`);
  const select = () => new Form().select('s');

  it('keeps numeric keys in the order given', () => {
    const pairs = [
      [9, 'nine'],
      [2, 'two'],
    ];
    expect(optionsOf(select().options(new Map(pairs)))).to.deep.equal(['9=nine', '2=two']);
    expect(optionsOf(select().options(pairs))).to.deep.equal(['9=nine', '2=two']);
  });

  it('reads properties, methods and attributes of objects', () => {
    const people = [{ id: 4, region: 'north', fullName: () => 'A B' }];
    const option = $('option', show(select().options(people, 'id', 'fullName()', ['data-region']).render()));
    expect([option.value, option.text, option.dataset.region]).to.deep.equal(['4', 'A B', 'north']);
  });

  it('has one empty option however often it is drawn', () => {
    const control = select().options({ a: 'A' }).empty();
    optionsOf(control);
    expect(optionsOf(control)).to.deep.equal(['=Select…', 'a=A']);
  });

  it('validates groups and several values, and gives the options’ own types', () => {
    const control = select()
      .multiple()
      .required()
      .grouped([
        { group: 'x', list: [{ value: 1, text: '1' }] },
        {
          group: 'y',
          list: [
            { value: 2, text: '2' },
            { value: 3, text: '3', attributes: { disabled: true } },
          ],
        },
      ]);
    const outcomes = [['1', '9'], ['3'], [], ['1', '2']].map((s) => control.validate(post({ 's[]': s })));
    expect([outcomes, control.getValue()]).to.deep.equal([
      [false, false, false, true],
      [1, 2],
    ]);
  });

  it('shows its value when the options arrive later', async () => {
    const control = select()
      .value(2)
      .options(
        Promise.resolve([
          [1, 'one'],
          [2, 'two'],
        ]),
      );
    const element = $('select', show(control.render()));
    await until(() => control.hasOptions());
    expect([element.selectedOptions[0].text, control.isTouched()]).to.deep.equal(['two', false]);
  });
});

describe('Form', () => {
  it('writes its tag, and refuses what HTML has not', async () => {
    const form = new Form().id('f').name('n').action('a/b').method('GET').target('_top').novalidate();
    form.classForForm('x y').classForForm('y').attribute('data-on').file('file');
    const element = showForm(form);
    const attributes = Object.fromEntries([...element.attributes].map(({ name, value }) => [name, value]));
    expect(attributes).to.deep.equal({
      id: 'f',
      name: 'n',
      action: 'a/b',
      method: 'get',
      target: '_top',
      novalidate: '',
      class: 'pair-form x y',
      'data-on': '',
      enctype: 'multipart/form-data',
    });
    for (const setting of ['method', 'enctype', 'target'])
      expect((await failureOf(() => form[setting]('a b'))).message).to.contain(setting);
  });

  it('ties what stands between open() and close() to itself', async () => {
    const form = new Form();
    form.text('a').value('1');
    const host = show(
      html`${form.open()}
        <p>${form.printControl('a')}</p>
        <button>Go</button>${form.close()}<input name="b" />`,
    );
    await nextTask();
    expect([[...submit($('form', host)).data], $('button', host).form]).to.deep.equal([
      [['a', '1']],
      $('form', host),
    ]);
  });

  it('finds, removes, fills and styles its controls', async () => {
    const form = new Form().classForControls('c').classForLabels('l');
    form.text('a[]');
    form.text('b');
    form.text('gone');
    expect([form.removeControl('gone'), form.controlExists('gone'), form.controlExists('a[]')]).to.deep.equal(
      [true, false, true],
    );
    expect((await failureOf(() => form.control('gone'))).code).to.equal('FORM_CONTROL_NOT_FOUND');
    const element = showForm(form.values({ b: 'x', other: 1 }));
    expect([$('input.c[name=b]', element).value, $$('label.l', element).length]).to.deep.equal(['x', 2]);
    expect($('.c', show(form.text('direct').render()))).to.equal(null);
  });

  it('builds single controls', () => {
    const host = show([
      Form.buildInput('email', 'a@example.com', 'email', { class: 'x' }),
      Form.buildSelect('status', { a: 'A', b: 'B' }, 'value', 'text', 'b', null, 'Choose'),
      Form.buildTextarea('notes', 6, 60, 'text'),
      Form.buildButton('Go'),
    ]);
    const values = ['input.x[type=email]', 'select', 'textarea[rows="6"][cols="60"]'].map(
      (selector) => $(selector, host).value,
    );
    expect([values, textOf('option', host), textOf('button:not([name])', host)]).to.deep.equal([
      ['a@example.com', 'b', 'text'],
      'Choose',
      'Go',
    ]);
  });

  it('checks a token, and replaces it once it is validated', async () => {
    const form = new Form();
    const element = $('form', show(form.render(form.printToken())));
    const request = submit(element);
    expect([Form.checkToken(request), Form.checkToken(post({ csrf_token: 'x' }))]).to.deep.equal([
      true,
      false,
    ]);
    Form.validateToken(request);
    expect((await failureOf(() => Form.validateToken(request))).code).to.equal('CSRF_TOKEN_INVALID');
    expect(Form.checkToken(submit(element))).to.equal(true);
  });
});
