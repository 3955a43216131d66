import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, it } from 'node:test';
import Database from 'libsql';
import { ActiveRecord, field } from 'pair-spa';
import { SqliteStore } from 'pair-spa/sqlite';
import { scratchFolder } from '../harness/e2e.js';

// The shared suites are written for the browser's runner, whose functions are global.
Object.assign(globalThis, { describe, it, beforeEach, afterEach });
const { storeContract } = await import('../stores/contract.js');
const { agreesWithPlainArray } = await import('../stores/plain-array.js');
const { relationsContract } = await import('../stores/relations-contract.js');

const inMemory = (options) => new SqliteStore({ ...options, database: new Database(':memory:') });

storeContract('SqliteStore', inMemory);
relationsContract('SqliteStore', inMemory, 300);

describe('SqliteStore', () => {
  it('answers as a plain array does', () => agreesWithPlainArray(inMemory, 60));

  it('refuses to add up a decimal that was a float, until it is rounded', async () => {
    const database = new Database(':memory:');
    function open(amount, migrations) {
      const Fee = ActiveRecord.define('fees', { id: field.id(), amount });
      ActiveRecord.useStore(new SqliteStore({ models: [Fee], database, migrations }));
      return Fee;
    }
    await open(field.float()).createMany([{ amount: 1.005 }]);
    const cents = field.decimal({ scale: 2 });
    await assert.rejects(open(cents).query().sum('amount'), /Round them by a migration/);
    assert.equal(
      await open(cents, [{ name: 'cents', table: 'fees', round: { amount: 2 } }])
        .query()
        .sum('amount'),
      1.01,
    );
  });

  it('opens a database of format 1', async () => {
    const Note = ActiveRecord.define('notes', {
      id: field.id(),
      title: field.string().unique(),
      at: field.datetime().nullable(),
      tags: field.csv(),
    });
    const database = new Database(':memory:');
    database.exec(readFileSync('test/fixtures/sqlite-1.sql', 'utf8'));
    ActiveRecord.useStore(new SqliteStore({ models: [Note], database }));
    assert.deepEqual((await Note.search('caffe').first()).toArray(), {
      id: 1,
      title: 'Caffè',
      at: new Date(5),
      tags: ['a', 'b'],
    });
    assert.equal((await Note.createMany([{ title: 'next' }])).first().id, 8);
  });

  it('keeps any text, and puts none of it in SQL', async () => {
    const Note = ActiveRecord.define('notes', { id: field.id(), text: field.string() });
    const database = new Database(':memory:');
    const statements = [];
    const spy = {
      exec: (sql) => database.exec(sql),
      prepare: (sql) => (statements.push(sql), database.prepare(sql)),
    };
    ActiveRecord.useStore(new SqliteStore({ models: [Note], database: spy }));
    const texts = ["'; DROP TABLE notes; --", '007', 'a\0b', 'c\\', '😀', '\ufffd'];
    await Note.createMany(texts.map((text) => ({ text })));

    assert.deepEqual((await Note.orderBy('text').get()).pluck('text').toArray(), texts);
    for (const [index, text] of texts.entries())
      assert.equal((await Note.where('text', text).search(text).first()).id, index + 1);
    assert.equal(await Note.where('text', 'like', '%\\').count(), 1);
    assert.doesNotMatch(statements.join(), /DROP|007/);
    assert.match(
      statements.join('\n'),
      /SELECT "\$row" FROM "notes" AS "\$1" WHERE .* LIMIT \?\d OFFSET \?\d/,
    );
  });

  it('keeps its data through restarts, new fields, migrations and a failed one', async () => {
    const path = join(scratchFolder(), 'notes.db');
    function open(fields, migrations) {
      const Note = ActiveRecord.define('notes', { id: field.id(), ...fields });
      ActiveRecord.useStore(new SqliteStore({ models: [Note], migrations, database: new Database(path) }));
      return Note;
    }
    await open({ text: field.string(), old: field.integer() }).createMany([
      { text: 'a', old: 1 },
      { text: 'b', old: 2 },
    ]);
    await (await open({ text: field.string() }).find(2)).delete();
    await assert.rejects(
      open({}, [{ name: 'bad', table: 'notes', convert: () => assert.fail('no') }]).all(),
      /no data was changed/,
    );

    const Note = open({ body: field.string(), old: field.integer(), done: field.boolean() }, [
      { name: 'body', table: 'notes', rename: { text: 'body' } },
    ]);
    await new Note({ body: 'c', old: 3 }).store();
    assert.deepEqual((await Note.where('done', false).get()).map((note) => note.toArray()).toArray(), [
      { id: 1, body: 'a', old: 1, done: false },
      { id: 3, body: 'c', old: 3, done: false },
    ]);
    await assert.rejects(open({ text: field.string() }).all(), { code: 'STORE_OUTDATED' });
  });
});
