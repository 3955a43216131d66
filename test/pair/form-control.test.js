import { expect } from 'chai';
import * as pair from 'pair-spa';
import { $, textOf } from '../harness/dom.js';
import { post, show } from '../harness/forms.js';

const { Button, Checkbox, Form, Hidden, Text, Textarea, Translator } = pair;
const elementOf = (control) => $('input, textarea, button', show(control.render()));

describe('Pair’s FormControl', () => {
  it('has a class of Pair’s name for each kind', () => {
    const NAMES =
      'Address Button Checkbox Color Date Datetime Email File GoogleAddress Hidden Image Meter Month Number Password Progress Radio Range Search Select Tel Text Textarea Time Toggle Url';
    for (const name of NAMES.split(' '))
      expect(new Form()[name[0].toLowerCase() + name.slice(1)]('a').constructor, name).to.equal(
        Reflect.get(pair, name),
      );
  });

  it('becomes a list by its name or by a call, and keeps the given attributes', () => {
    const topics = new Text('topics[]', { 'data-kind': 'chips' });
    expect([topics.name, elementOf(topics).name, $('[data-kind=chips]') !== null]).to.deep.equal([
      'topics',
      'topics[]',
      true,
    ]);
    expect(elementOf(new Text('wings').arrayName().disabled())).to.include({
      name: 'wings[]',
      disabled: true,
    });
  });

  it('derives, translates or keeps its label, and marks it when required', () => {
    Translator.getInstance().addStrings({ en: { CARD_HOLDER: 'Held by' } });
    const labels = [
      new Text('cardNumber'),
      new Text('a').label('CARD_HOLDER'),
      new Text('a').label('PIN'),
      new Text('a').label('Card no.'),
    ];
    expect(labels.map((control) => control.getLabelText())).to.deep.equal([
      'Card Number',
      'Held by',
      'PIN',
      'Card no.',
    ]);
    const card = new Text('card')
      .id('card-input')
      .labelClass('caption')
      .description('On the back')
      .required();
    show([card.printLabel(), card.print()]);
    expect([
      $('.caption').htmlFor,
      textOf('.required-field'),
      textOf('#card-input-description'),
    ]).to.deep.equal(['card-input', 'Card', 'On the back']);
    card.readonly();
    expect($('.required-field', show(card.renderLabel()))).to.equal(null);
  });

  it('writes its value, limits, hints and attributes', () => {
    const control = new Text('shelf')
      .value('b-12')
      .autofocus()
      .minLength(2)
      .maxLength(9)
      .pattern('^[a-z]-[0-9]+$')
      .placeholder('a-1')
      .inputmode('text');
    control
      .class(['input', 'narrow'])
      .data('source', '/shelves')
      .aria('label', 'Shelf mark')
      .title('Row and place')
      .form('lending');
    const element = elementOf(control);
    expect(element).to.include({
      value: 'b-12',
      autofocus: true,
      minLength: 2,
      maxLength: 9,
      placeholder: 'a-1',
      inputMode: 'text',
      title: 'Row and place',
      ariaLabel: 'Shelf mark',
    });
    expect([
      element.className,
      element.dataset.source,
      element.getAttribute('form'),
      element.pattern,
    ]).to.deep.equal(['pair-control input narrow', '/shelves', 'lending', '^[a-z]-[0-9]+$']);
  });

  it('validates the submitted value, not the preloaded one', () => {
    const verdictOn = (data) =>
      new Text('nick').required().minLength(3).maxLength(5).value('fine').validate(post(data));
    expect([{}, { nick: 'ab' }, { nick: 'abcdef' }, { nick: 'abc' }].map(verdictOn)).to.deep.equal([
      false,
      false,
      false,
      true,
    ]);
  });

  it('has a caption, a pattern or a placeholder only where the element can', () => {
    expect([
      elementOf(new Textarea('note').rows(3).caption('One\nTwo')).value,
      elementOf(new Button('lend').caption('Lend')).textContent.trim(),
    ]).to.deep.equal(['One\nTwo', 'Lend']);
    for (const misuse of [
      () => new Text('a').caption('x'),
      () => new Textarea('a').pattern('x'),
      () => new Checkbox('a').placeholder('x'),
    ])
      expect(misuse).to.throw();
    expect([
      elementOf(new Hidden('a').autofocus()).autofocus,
      elementOf(new Textarea('a').inputmode('text')).inputMode,
    ]).to.deep.equal([false, '']);
  });
});
