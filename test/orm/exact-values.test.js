// No value changes silently on its way in.
import { expect } from 'chai';
import fc from 'fast-check';
import { ActiveRecord, MemoryStore, Translator, field, html } from 'pair-spa';
import { readRecords } from 'pair-spa/admin';
import { CrudController } from 'pair-spa/api';
import { $, $$, type } from '../harness/dom.js';
import { post, show, showForm, submit } from '../harness/forms.js';
import { requestLines, restStore, script } from '../harness/rest.js';
import { describeOnEachStore, uniqueName } from '../harness/stores.js';
import { openTab } from '../harness/sync.js';
import { failureOf, until } from '../harness/waiting.js';

const define = (fields) => ActiveRecord.define('customers', fields);
const inMemory = (fields) => {
  const model = define({ id: field.id(), ...fields });
  model.useStore(new MemoryStore({ models: [model] }));
  return model;
};
const LONG = '9007199254740993';

describe('a long number', () => {
  async function served(model, row) {
    model.useStore(await restStore({ kind: 'ours', isPair: true }));
    await script({ on: 'GET customers', text: `{"data":[${row}],"meta":{"total":1}}` });
    return (await model.all()).first();
  }

  for (const row of [
    `{"id":${LONG}}`,
    `{"id":"${LONG}"}`,
    '{"id":9007199254740992}',
    `{"id":1,"n":${LONG}}`,
    '{"id":1,"x":0.12345678901234567891}',
    `{"id":1,"doc":{"a":[${LONG}]}}`,
  ]) {
    it(`in a reply is refused, with the remedy: ${row}`, async () => {
      const model = define({ id: field.id(), n: field.integer(), x: field.float(), doc: field.json() });
      expect((await failureOf(served(model, row))).message).to.match(/as (a )?string/);
    });
  }

  it('works as a string, also when it comes bare', async () => {
    const model = define({ id: field.string().primary(), note: field.string(), x: field.float() });
    const record = await served(model, `{"id":${LONG},"note":"\\"${LONG}","x":0.10000000000000001}`);
    expect(record.toArray()).to.deep.equal({ id: LONG, note: `"${LONG}`, x: 0.1 });
    await script({ on: 'DELETE', status: 204 });
    await record.delete();
    expect(await requestLines()).to.include(`DELETE customers/${LONG}`);
  });

  it('is never what JavaScript itself wrote', async () => {
    const model = define({ id: field.id(), doc: field.json() });
    const doc = fc
      .sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 3, numRuns: 2000 })
      .map((number) => number + 0);
    expect((await served(model, JSON.stringify({ id: 1, doc }))).doc).to.deep.equal(doc);
  });

  it('from a server is not taken for a provisional key', async () => {
    const model = define({ id: field.id() });
    const record = await served(model, '{"id":9000000000000001}');
    expect([show(record.html('id')).textContent, record.getLabel()]).to.deep.equal([
      '9000000000000001',
      '#9000000000000001',
    ]);
    await script({ on: 'GET customers', text: '{"data":[{"id":9000000000000001}],"meta":{"total":1}}' });
    expect((await openTab(uniqueName(), { models: [model] }).sync()).error).to.contain('as a string');
  });

  it('in a URL names no record, and in a request is kept or refused', async () => {
    const model = inMemory({
      code: field.string().nullable(),
      x: field.float().nullable(),
      doc: field.json().nullable(),
    });
    expect((await failureOf(() => model.where('id', LONG))).message).to.contain('as a string');
    expect(await model.find(LONG)).to.equal(null);
    const api = new CrudController({ authorize: () => true }).crud('all', model, {
      readModel: (record) => record.toJSON(),
    });
    const send = (body) =>
      api.handle(
        new Request('http://127.0.0.1/api/all', {
          method: 'POST',
          body,
          headers: { 'Content-Type': 'application/json' },
        }),
      );
    expect([
      (await send(`{"x":${LONG}}`)).status,
      (await send(`{"doc":[${LONG}]}`)).status,
      (await (await send(`{"code":${LONG}}`)).json()).code,
    ]).to.deep.equal([400, 400, LONG]);
  });

  it('in a form or a file is kept or refused', async () => {
    const model = inMemory({
      code: field.string().nullable(),
      x: field.float().nullable(),
      doc: field.json().nullable(),
    });
    for (const data of [{ x: LONG }, { doc: `[${LONG}]` }]) {
      expect(await (await new model().getForm()).isValid(post(data))).to.equal(false);
      expect(await new model().populateByRequest(post(data)).validate()).to.equal(false);
    }
    for (const file of [
      `[{"code":${LONG},"x":${LONG},"doc":[${LONG}]}]`,
      `code,x,doc\n${LONG},${LONG},[${LONG}]`,
    ]) {
      const { rows, problems } = await readRecords(model, new Blob([file]));
      expect([rows[0].values, problems.map(({ message }) => /so many digits/.test(message))]).to.deep.equal([
        { code: LONG },
        [true, true],
      ]);
    }
  });
});

describe('a choice', () => {
  const LABELS = {
    'AB-': 'AB-',
    '-1': '-1',
    '10-20': '10-20',
    USD: 'USD',
    kWh: 'kWh',
    'en-GB': 'en-GB',
    'n/a': 'n/a',
    done: 'Done',
    waiting: 'Waiting',
    veryHigh: 'Very High',
    'on-hold': 'On Hold',
    NO_SHOW: 'No Show',
  };

  it('is shown as written unless it is an identifier, in a form and on a page', async () => {
    Translator.getInstance().addDefaults({ en: { DONE: 'The framework’s', WAITING: 'The framework’s' } });
    const model = inMemory({ kind: field.enum(Object.keys(LABELS)).default('USD') });
    expect($$('option', showForm(await new model().getForm())).map(({ text }) => text)).to.deep.equal(
      Object.values(LABELS),
    );
    expect(
      Object.keys(LABELS).map((kind) => show(new model({ kind }).html('kind')).textContent),
    ).to.deep.equal(Object.values(LABELS));
  });

  it('has a text of its own field’s, which no message shares', () => {
    Translator.getInstance().addStrings({ en: { REPAIR_STAGE_SAVE: 'Put by' } });
    const model = inMemory({ repairStage: field.enum(['save']) });
    expect([model.schema.property('repairStage').labelOf('save'), Translator.do('SAVE')]).to.deep.equal([
      'Put by',
      'Save',
    ]);
  });

  it('keeps its sign in a file', async () => {
    const { rows, problems } = await readRecords(
      inMemory({ blood: field.enum(['A+', 'O-', 'notKnown']) }),
      new Blob(['blood\nA-\no-\nNot known']),
    );
    expect([rows.map(({ values }) => values.blood), problems.length]).to.deep.equal([
      [undefined, 'O-', 'notKnown'],
      1,
    ]);
  });
});

describe('what a user types', () => {
  async function typed(declaration, text) {
    const record = new (inMemory({ value: declaration }))();
    const form = await record.getForm();
    const element = showForm(form);
    const input = type($('[name=value]', element), text);
    const request = submit(element);
    expect([element.checkValidity(), await form.isValid(request), input.value]).to.deep.equal([
      true,
      true,
      text,
    ]);
    return record.populateByRequest(request).value;
  }

  it('may be in the digits of any script', async () => {
    for (const text of ['١٬٢٣٤٫٥', '۱۲۳۴.۵', '१,२३४.५', '１２３４．５'])
      expect(await typed(field.float(), text)).to.equal(1234.5);
  });

  it('loses the spaces around one line, but not around a password or a long text', async () => {
    const values = [];
    for (const declaration of [field.string(), field.string({ format: 'password' }), field.text()])
      values.push(await typed(declaration, ' a b '));
    expect([values, await typed(field.string().nullable(), '  ')]).to.deep.equal([
      ['a b', ' a b ', ' a b '],
      null,
    ]);
    const plain = $(
      'form',
      show(html`<form><input name="a" value=" a " /><input type="password" name="b" value=" b " /></form>`),
    );
    expect(
      new (inMemory({ a: field.string(), b: field.string() }))().populateByRequest(submit(plain)).toArray(),
    ).to.include({ a: 'a', b: ' b ' });
  });

  it('may be an address with accents', async () => {
    for (const address of ['zoë@example.com', 'jo@müller.example'])
      expect(await typed(field.string({ format: 'email' }), address)).to.equal(address);
  });

  it('passes a rule that gives false', async () => {
    expect(
      await typed(
        field.string().rule((text) => text.length > 3 && 'Too long'),
        'ab',
      ),
    ).to.equal('ab');
  });
});

const Employee = ActiveRecord.define('employees', {
  id: field.id(),
  name: field.string(),
  managerId: field.references('employees', { acyclic: true }).nullable(),
});
const hire = async () => {
  for (const [name, managerId] of [
    ['top', null],
    ['middle', 1],
    ['bottom', 2],
    ['aside', null],
  ])
    await new Employee({ name, managerId }).store();
};
async function expectNoCycle() {
  for (const managerId of [1, 3]) {
    const { errors } = await failureOf(Object.assign(await Employee.find(1), { managerId }).store());
    expect(errors).to.deep.equal({ managerId: ['This would put the record below itself.'] });
  }
  await Object.assign(await Employee.find(1), { managerId: 4 }).store();
}

describeOnEachStore('an acyclic reference', [Employee], () => {
  beforeEach(hire);
  it('refuses a circle', expectNoCycle);

  it('is judged after all of a transaction’s writes', async () => {
    const [top, middle] = await Employee.all();
    await Employee.storeMany([
      Object.assign(top, { managerId: 2 }),
      Object.assign(middle, { managerId: null }),
    ]);
    expect(
      (
        await failureOf(
          Employee.createMany([
            { id: 8, name: 'a', managerId: 9 },
            { id: 9, name: 'b', managerId: 8 },
          ]),
        )
      ).code,
    ).to.equal('CYCLE');
  });

  it('has a picker without the record and those below it', async () => {
    $('[role=combobox]', showForm(await (await Employee.find(2)).getForm())).click();
    await until(() => $('[role=option]'));
    expect($$('[role=option]').map((option) => option.textContent.trim())).to.deep.equal(['aside', 'top']);
  });
});

it('refuses a circle on a server like Pair, which knows nothing of it', async () => {
  ActiveRecord.useStore(await restStore({ kind: 'ours', isPair: true }));
  await hire();
  await expectNoCycle();
});
