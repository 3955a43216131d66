// What needs real tabs, or the browser's own controls over storage.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { useBrowser, useSource } from '../harness/e2e.js';

function declareNote() {
  const { ActiveRecord, IndexedDbStore, field } = window.pair;
  window.Note = ActiveRecord.define('notes', {
    id: field.id(),
    title: field.string().default(''),
    body: field.text().default(''),
  });
  ActiveRecord.useStore(new IndexedDbStore({ name: 'notes', models: [Note] }));
}

describe('IndexedDB', () => {
  const load = useSource();
  const newPage = useBrowser();

  async function openTab(context) {
    const page = await load(await (context ? context.newPage() : newPage()));
    await page.evaluate(declareNote);
    return page;
  }

  it("keeps two tabs' edits to one record, and tells each of the other's", async () => {
    const first = await openTab();
    const second = await openTab(first.context());
    await first.evaluate(async () => {
      [window.note] = await Note.createMany([{}]);
      Note.query().subscribe((notes) => (window.heard = notes.first().body));
    });
    await second.evaluate(() => Note.query().update({ body: 'theirs' }));
    await first.waitForFunction(() => window.heard === 'theirs');
    await first.evaluate(() => Object.assign(note, { title: 'mine' }).store());
    await first.close();
    assert.deepEqual(await second.evaluate(async () => (await Note.find(1)).toArray()), {
      id: 1,
      title: 'mine',
      body: 'theirs',
    });
  });

  it('gives a typed error when the quota is full, and the record can be saved later', async () => {
    const page = await openTab();
    const origin = new URL(page.url()).origin;
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 300_000 });

    const outcome = await page.evaluate(async () => {
      const noise = Array.from({ length: 200_000 }, () => Math.random().toString(36)).join('');
      window.note = new Note({ title: 'big', body: noise });
      const error = await note.store().catch((failure) => failure);
      return [
        error instanceof pair.QuotaError,
        note.body === noise,
        note.isLoaded(),
        await Note.countAllObjects(),
      ];
    });
    assert.deepEqual(outcome, [true, true, false, 0]);

    await devtools.send('Storage.overrideQuotaForOrigin', { origin });
    assert.equal(await page.evaluate(() => note.store()), true);
  });

  it('reopens a connection that the browser dropped', async () => {
    const page = await openTab();
    await page.evaluate(() => new Note().store());
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Storage.clearDataForOrigin', {
      origin: new URL(page.url()).origin,
      storageTypes: 'indexeddb',
    });
    assert.equal(
      await page.evaluate(() => new Note({ title: 'after' }).store().then(() => Note.countAllObjects())),
      1,
    );
  });
});
