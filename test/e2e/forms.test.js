import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { useBrowser, useDemo, useSource } from '../harness/e2e.js';

async function saveThroughForm({ values, typed }) {
  const { ActiveRecord, MemoryStore, PageRequest, field, render } = window.pair;
  const Event = ActiveRecord.define('events', { id: field.id(), day: field.date(), at: field.datetime() });
  ActiveRecord.useStore(new MemoryStore({ models: [Event] }));
  const [event] = await Event.createMany([values]);
  const form = await event.getForm();
  render(form.render(), document.body);
  const element = document.querySelector('form');
  const shownDay = element.day.value;
  for (const [name, text] of Object.entries(typed ?? {})) element[name].value = text;

  const request = PageRequest.fromForm(element);
  if (!(await form.isValid(request))) return form.unvalidControls()[0].getError();
  await event.populateByRequest(request).store();
  return [shownDay, event.day, event.at.toISOString()];
}

describe('forms in time zones', () => {
  const load = useSource();
  const newPage = useBrowser();
  const run = async (timezoneId, job) =>
    (await load(await newPage({ timezoneId }))).evaluate(saveThroughForm, job);

  it('keeps a calendar day, east and west', async () => {
    const values = { day: '2026-01-01', at: '2026-01-01T00:00:00.000Z' };
    for (const zone of ['Pacific/Kiritimati', 'Pacific/Pago_Pago'])
      assert.deepEqual(await run(zone, { values, typed: { day: '2026-12-31' } }), [
        '2026-01-01',
        '2026-12-31',
        values.at,
      ]);
  });

  it('keeps either of the hours that repeat, to the millisecond', async () => {
    for (const at of ['2026-10-25T00:30:00.123Z', '2026-10-25T01:30:00.123Z'])
      assert.equal((await run('Europe/Rome', { values: { day: '2026-10-25', at } }))[2], at);
  });

  it('refuses the hour that is skipped', async () => {
    const job = { values: { day: '2026-03-29', at: '2026-03-29T00:00Z' }, typed: { at: '2026-03-29T02:30' } };
    assert.match(await run('Europe/Rome', job), /clocks went forward/);
  });
});

describe('the page of controls', () => {
  const demo = useDemo();
  const newPage = useBrowser();

  it('is filled in and sent by keyboard alone', async () => {
    const page = await newPage();
    await page.goto(`${demo.origin}/controls`);
    await page.waitForSelector('[name=name]');
    const reached = new Set();
    async function tabTo(label) {
      for (let presses = 0; presses < 60; presses++) {
        await page.keyboard.press('Tab');
        const name = await page.evaluate(() => document.activeElement.name || document.activeElement.role);
        reached.add(name);
        if (name === label) return;
      }
      assert.fail(`Tab never reached ${label}`);
    }

    await tabTo('name');
    await page.keyboard.type('Quay & Sons');
    await tabTo('discount');
    await page.keyboard.press('ArrowRight');
    await tabTo('combobox');
    await page.keyboard.type('heron');
    await page.waitForSelector('[role=option][aria-selected=true]');
    await page.keyboard.press('Enter');
    await tabTo('priority');
    await page.keyboard.press('ArrowRight');
    await tabTo('giftWrap');
    await page.keyboard.press('Space');
    await tabTo('check');
    const names = await page.$$eval('form :is(input:not([type=hidden]), select, textarea)[name]', (inputs) =>
      inputs.map(({ name }) => name),
    );
    await page.keyboard.press('Enter');

    const { name, discount, customer, priority, giftWrap } = JSON.parse(await page.textContent('pre'));
    assert.deepEqual(
      [name, discount, customer[0], priority, giftWrap],
      ['Quay & Sons', 15, 'C', 'high', true],
    );
    assert.deepEqual(
      names.filter((input) => !reached.has(input)),
      [],
    );
  });

  it('asks before a reload, and then offers the draft', async () => {
    const page = await newPage();
    await page.goto(`${demo.origin}/controls`);
    await page.locator('[name=notes]').click();
    await page.keyboard.type('half a thought');
    const questions = [];
    page.on('dialog', (dialog) => (questions.push(dialog.type()), dialog.accept()));
    await page.reload();
    await page.click('button:text("Restore")');
    assert.deepEqual(
      [questions, await page.inputValue('[name=notes]')],
      [['beforeunload'], 'half a thought'],
    );
  });
});
