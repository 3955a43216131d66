import { expect } from 'chai';
import { Form, Select } from 'pair-spa';
import { select } from '../harness/admin.js';
import { $, $$ } from '../harness/dom.js';
import { post, show, showForm, submit } from '../harness/forms.js';
import { Reader, fillLibrary } from '../harness/library.js';

const WINGS = { n: 'North', s: 'South' };
const optionsOf = (control) => $$('option', show(control.render()));
const described = (control) =>
  optionsOf(control)
    .map(({ value, text, selected }) => `${value}:${text}${selected ? '*' : ''}`)
    .join();

describe('Pair’s Select', () => {
  it('takes options from an object, from records, and from a method of theirs', async () => {
    await fillLibrary();
    const readers = await Reader.where('id', '<', 3).get();
    expect(described(new Select('wing').options(WINGS).value('s'))).to.equal('n:North,s:South*');
    expect(described(new Select('readerId').options(readers, 'id', 'name').value(2))).to.equal(
      '1:Wren,2:Ives*',
    );
    expect(described(new Select('readerId').options(readers, 'id', 'greeting()'))).to.equal(
      '1:Hello, Wren*,2:Hello, Ives',
    );
    const [first] = optionsOf(new Select('readerId').options(readers, 'id', 'name', ['email', 'data-name']));
    expect([first.getAttribute('email'), first.dataset.name, new Select('a').hasOptions()]).to.deep.equal([
      'wren@example.test',
      'Wren',
      false,
    ]);
  });

  it('groups its options, and takes several', () => {
    const groups = [
      { group: 'Upstairs', list: [{ value: 4, text: 'Maps' }] },
      {
        group: 'Downstairs',
        list: [
          { value: 5, text: 'Music' },
          { value: 6, text: 'Film' },
        ],
      },
    ];
    expect(
      optionsOf(new Select('room').grouped(groups).value(5)).find(({ selected }) => selected).parentElement
        .label,
    ).to.equal('Downstairs');
    const rooms = () => new Select('rooms[]').multiple().grouped(groups);
    expect(described(rooms().value([4, 6]))).to.equal('4:Maps*,5:Music,6:Film*');
    expect(
      [
        ['4', '5'],
        ['4', '7'],
      ].map((chosen) => rooms().validate(post({ 'rooms[]': chosen }))),
    ).to.deep.equal([true, false]);
  });

  it('has one empty option, which is blank when it is locked', () => {
    const wing = new Select('wing').options(WINGS).empty('Any wing');
    expect([described(wing), described(wing)]).to.deep.equal(Array(2).fill(':Any wing*,n:North,s:South'));
    expect([optionsOf(wing.disabled())[0].text, optionsOf(new Select('a').empty())[0].text]).to.deep.equal([
      '',
      'Select…',
    ]);
  });

  it('accepts only its options, and nothing only when it is optional', () => {
    const verdictOn = (wing, isRequired) =>
      new Select('wing').options(WINGS).empty().required(isRequired).validate(post({ wing }));
    expect([
      verdictOn('n', true),
      verdictOn('w', false),
      verdictOn('', true),
      verdictOn('', false),
    ]).to.deep.equal([true, false, false, true]);
  });

  it('accepts an option that a script added, if it was given none', () => {
    const form = new Form();
    form.select('author').required();
    const element = showForm(form);
    $('select').append(new Option('Wren', '17'));
    select('select', '17');
    expect([form.isValid(submit(element)), form.getValues(), $$('option[value="17"]').length]).to.deep.equal([
      true,
      { author: '17' },
      1,
    ]);
  });
});
