// A SyncedStore on a server that is deployed again, restored, and put behind a proxy.
import { expect } from 'chai';
import { ActiveRecord, RestStore } from 'pair-spa';
import { baseUrl, operate, requestLines, requests, restStore, script } from '../harness/rest.js';
import { uniqueName } from '../harness/stores.js';
import { failureOf, muteConsole } from '../harness/waiting.js';
import { RELEASES, defineApplication } from '../simulation/application.js';

const opened = [];
afterEach(() => Promise.all(opened.splice(0).map((store) => store.close())));
muteConsole();

const start = (options) => restStore({ kind: 'deployed', ...options });

/** A browser with a copy of its own, or with that of `name`. */
async function openCopy({ release = 'present', version = 0, name = uniqueName(), ...options } = {}) {
  const code = RELEASES[release];
  const app = defineApplication(code, version);
  const store = new code.SyncedStore({
    name,
    ...app,
    remote: new code.RestStore({ baseUrl }),
    autoSync: false,
    ...options,
  });
  opened.push(store);
  for (const model of app.models) model.useStore(store);
  const [List, Item] = app.models;
  const create = async (model, tag, values) =>
    (await model.createMany([{ tag, a: 'a', [model.schema.find('c') ? 'c' : 'b']: 'b', ...values }])).first();
  return { store, name, List, Item, create };
}

const served = async (path) => (await (await fetch(`${baseUrl}/${path}?perPage=100`)).json()).data;
const tagsOf = async (path) => (await served(path)).map(({ tag }) => tag);
const CLEAR = { error: null, state: 'idle', pending: 0, problems: 0 };
const blank = (tag) => ({ tag, a: 'a', b: 'b' });

describe('queued writes', () => {
  it('travel together: 300 in at most 5 requests', async () => {
    await start();
    const { store, List, Item, create } = await openCopy();
    await store.sync();
    for (let count = 0; count < 100; count++) {
      const list = await create(List, `list ${count}`);
      await create(Item, `item ${count}`, { listId: list.id });
      await Object.assign(list, { a: 'edited' }).store();
    }
    await requests();
    expect(await store.sync()).to.include(CLEAR);
    expect((await requests()).length).to.be.at.most(5);
    expect((await served('items')).at(-1)).to.include({ tag: 'item 99', listId: 100 });
  });

  it('get past a proxy’s limit in smaller requests, and one that cannot is set aside', async () => {
    await start({ proxyLimit: 50_000 });
    const { store, List, create } = await openCopy();
    for (const [tag, size] of Object.entries({ one: 30_000, huge: 90_000, two: 30_000 }))
      await create(List, tag, { a: 'x'.repeat(size) });
    expect(await store.sync()).to.include({ pending: 0, problems: 1 });
    expect(await tagsOf('lists')).to.deep.equal(['one', 'two']);
    expect((await store.unsent())[0].reason).to.contain('too large');
    await List.where('tag', 'huge').update({ a: 'small' });
    expect(await store.sync()).to.include(CLEAR);
  });

  it('do not carry a large value twice', async () => {
    await start();
    const { store, List, create } = await openCopy();
    const list = await create(List, 'large', { a: 'x'.repeat(700_000) });
    await store.sync();
    await Object.assign(list, { a: 'y'.repeat(700_000) }).store();
    expect(await store.sync()).to.include(CLEAR);
    expect((await served('lists'))[0].a).to.equal('y'.repeat(700_000));
  });
});

describe('a local transaction', () => {
  let one, other;
  beforeEach(async () => {
    await start();
    [one, other] = [await openCopy(), await openCopy()];
    await other.create(other.List, 'first', { code: 1 });
    await other.store.sync();
    await one.store.sync();
  });

  it('arrives whole or not at all, until the user leaves a part out', async () => {
    await other.create(other.List, 'theirs', { code: 2 });
    await other.store.sync();
    await one.List.createMany([blank('fine'), { ...blank('clashes'), code: 2 }]);
    expect(await one.store.sync()).to.include({ pending: 1, problems: 1 });
    expect(await tagsOf('lists')).to.deep.equal(['first', 'theirs']);

    const [fine, clashes] = await one.store.unsent();
    expect([clashes.transaction, await one.store.dependantsOf(clashes)]).to.deep.equal([
      fine.transaction,
      [fine],
    ]);
    await one.store.resolve(clashes, 'leave-out');
    expect(await one.store.sync()).to.include(CLEAR);
    expect(await tagsOf('lists')).to.deep.equal(['first', 'theirs', 'fine']);
  });

  it('is guarded by what it read', async () => {
    ActiveRecord.useStore(one.store);
    await ActiveRecord.transaction(async (tx) => {
      const list = await tx.find(one.List, 1);
      await tx.store(new one.Item({ ...blank('copy'), listId: 1, a: list.a }));
    });
    await other.List.where('id', 1).update({ a: 'changed' });
    await other.store.sync();
    await one.store.sync();
    const [write] = await one.store.unsent();
    expect([write.state, write.staleRead.theirs.a, await served('items')]).to.deep.equal([
      'conflict',
      'changed',
      [],
    ]);
    await one.store.resolve(write, 'mine');
    expect(await one.store.sync()).to.include(CLEAR);
  });

  it('arrives in consecutive parts when it is past the batch limit', async () => {
    await one.List.createMany(Array.from({ length: 1200 }, (_, index) => blank(`row ${index}`)));
    await requests();
    expect(await one.store.sync()).to.include(CLEAR);
    expect((await requestLines()).filter((line) => line === 'POST _push')).to.have.length(2);
    expect((await one.List.find(1201)).tag).to.equal('row 1199');
  });

  it('is cancelled by its Undo, with its cascade into rows that the copy does not hold', async () => {
    await other.create(other.Item, 'unseen', { listId: 1 });
    await other.store.sync();
    const list = await one.List.find(1);
    const values = list.toArray();
    await list.delete();
    await one.store.write([{ type: 'insert', schema: one.List.schema, values }], { isUndo: true });
    expect(await one.store.unsent()).to.deep.equal([]);
    await one.store.sync();
    expect(await tagsOf('items')).to.deep.equal(['unseen']);
  });
});

describe('versions that differ', () => {
  for (const release of ['present', 'first']) {
    it(`hold a value that the server has no field for, until it has: ${release} release`, async () => {
      await start({ release });
      const { store, List, create } = await openCopy({ version: 1 });
      await create(List, 'noted', { note: 'keep me' });
      await create(List, 'plain');
      expect(await store.sync()).to.include({ pending: 0, problems: 1 });
      expect([await tagsOf('lists'), Object.keys((await store.unsent())[0].errors)]).to.deep.equal([
        ['plain'],
        ['note'],
      ]);
      await operate('deploy', { version: 1 });
      expect(await store.sync()).to.include(CLEAR);
      expect((await served('lists'))[1]).to.include({ tag: 'noted', note: 'keep me' });
    });
  }

  for (const [behind, reason] of Object.entries({ client: /Update the application/, server: /b to c/ })) {
    it(`hold a table’s writes while the ${behind} lacks its migration, and no other’s`, async () => {
      await start({ version: 1 });
      let copy = await openCopy({ version: 1 });
      const upgrades = {
        server: () => operate('deploy', { version: 2 }),
        client: async () => (
          await copy.store.close(),
          (copy = await openCopy({ version: 2, name: copy.name }))
        ),
      };
      await copy.create(copy.Item, 'item', { listId: (await copy.create(copy.List, 'list')).id });
      await copy.store.sync();
      await copy.Item.query().update({ b: 'meant' });
      await copy.List.query().update({ a: 'passes' });
      await upgrades[behind === 'client' ? 'server' : 'client']();

      expect(await copy.store.sync()).to.include({ state: 'failing', pending: 1, problems: 0 });
      expect((await copy.store.unsent())[0].reason).to.match(reason);
      expect((await served('lists'))[0].a).to.equal('passes');
      await upgrades[behind]();
      expect(await copy.store.sync()).to.include(CLEAR);
      expect((await served('items'))[0].c).to.equal('meant');
    });
  }

  it('bring a field’s values to a copy that had the field before the server', async () => {
    await start();
    const { store, List, create } = await openCopy({ version: 1 });
    const list = await create(List, 'list');
    await store.sync();
    await operate('deploy', { version: 1 });
    await new RestStore({ baseUrl }).write([
      { type: 'update', schema: List.schema, key: 1, values: { note: 'theirs' } },
    ]);
    await Object.assign(list, { note: 'mine' }).store();
    await store.sync();
    expect((await store.unsent())[0]).to.deep.include({ state: 'conflict', contested: ['note'] });
  });

  for (const [client, server] of [
    ['first', 'present'],
    ['present', 'first'],
  ]) {
    it(`work together: a client of the ${client} release, and a server of the ${server}`, async () => {
      await start({ release: server });
      const [one, other] = [await openCopy({ release: client }), await openCopy({ release: server })];
      const list = await one.create(one.List, 'list');
      await one.create(one.Item, 'item', { listId: list.id });
      await script({ on: 'POST', losesReply: true });
      await one.store.sync();
      expect(await one.store.sync()).to.include(CLEAR);
      await other.store.sync();
      await other.List.query().update({ b: 'theirs' });
      await other.Item.query().delete();
      await other.store.sync();
      await Object.assign(list, { a: 'mine' }).store();
      expect(await one.store.sync()).to.include(CLEAR);
      expect([await served('lists'), await one.Item.countAllObjects()]).to.deep.equal([
        [{ id: 1, tag: 'list', a: 'mine', b: 'theirs', code: null }],
        0,
      ]);
    });
  }

  it('complete a create once that the first release left in doubt', async () => {
    await start({ release: 'first' });
    const old = await openCopy({ release: 'first' });
    await old.create(old.List, 'once');
    await script({ on: 'POST', losesReply: true });
    expect(await old.store.sync()).to.include({ pending: 1 });
    await old.store.close();
    await operate('deploy', {});
    expect(await (await openCopy({ name: old.name })).store.sync()).to.include(CLEAR);
    expect(await tagsOf('lists')).to.deep.equal(['once']);
  });
});

describe('a server that went back in time', () => {
  for (const way of ['copyBack', 'restore']) {
    it(`is offered what it lost, and no write goes to the key’s new record: ${way}`, async () => {
      await start();
      const one = await openCopy();
      const kept = await one.create(one.List, 'kept');
      await one.store.sync();
      await operate('backUp');
      const lost = await one.create(one.List, 'lost');
      await Object.assign(kept, { a: 'lost edit' }).store();
      await one.store.sync();
      await one.create(one.Item, 'queued', { listId: lost.id });

      await operate(way);
      const other = await openCopy();
      for (let count = 0; count < 5; count++) await other.create(other.List, 'since');
      await other.store.sync();

      expect(await one.store.sync()).to.include({ pending: 1, problems: 2 });
      const offers = (await one.store.unsent()).filter(({ isLost }) => isLost);
      expect([offers.map(({ mine }) => mine.tag).sort(), await served('items')]).to.deep.equal([
        ['kept', 'lost'],
        [],
      ]);
      for (const offer of offers) await one.store.resolve(offer, 'mine');
      expect(await one.store.sync()).to.include(CLEAR);
      const [lists, [item]] = [await served('lists'), await served('items')];
      expect([lists.length, lists[0].a, lists.find(({ id }) => id === item.listId).tag]).to.deep.equal([
        7,
        'lost edit',
        'lost',
      ]);
    });
  }

  it('is not written to by a record that was loaded before', async () => {
    await start();
    const one = await openCopy();
    await one.store.sync();
    await operate('backUp');
    const lost = await one.create(one.List, 'lost');
    await one.store.sync();
    const child = new one.Item({ ...blank('child'), listId: lost.id });
    await operate('copyBack');
    const other = await openCopy();
    await other.create(other.List, 'since');
    await other.store.sync();
    await one.store.sync();

    for (const work of [
      () => lost.delete(),
      () => Object.assign(lost, { a: 'edit' }).store(),
      () => child.store(),
    ])
      expect((await failureOf(work)).code).to.equal('SERVER_RESTORED');
    expect((await one.store.unsent()).map(({ isLost }) => isLost)).to.deep.equal([true]);
  });

  it('asks once whether a renamed record is the same, and not again for its children', async () => {
    await start();
    const { store, List, Item, create } = await openCopy();
    await create(Item, 'item', { listId: (await create(List, 'list')).id });
    await store.sync();
    await operate('backUp');
    await List.query().update({ tag: 'renamed' });
    await store.sync();
    await operate('restore');
    await store.sync();
    await store.resolve(
      (await store.unsent()).find(({ table }) => table === 'lists'),
      { sameAs: 1 },
    );
    expect((await store.unsent()).map(({ type, contested }) => [type, contested])).to.deep.equal([
      ['update', ['tag']],
    ]);
  });

  it('gets a lost row once, although two copies put it back', async () => {
    await start();
    const copies = [await openCopy(), await openCopy()];
    await copies[0].store.sync();
    await operate('backUp');
    await copies[0].create(copies[0].List, 'lost');
    for (const { store } of copies) await store.sync();
    await operate('copyBack');
    for (const { store } of copies)
      await store.sync().then(async () => store.resolve((await store.unsent())[0], 'mine'));
    for (const { store } of copies) expect(await store.sync()).to.include(CLEAR);
    expect(await tagsOf('lists')).to.deep.equal(['lost']);
  });
});

describe('a resource that is forbidden', () => {
  for (const release of ['present', 'first']) {
    it(`leaves the copy, stops no other, and comes back: ${release} release`, async () => {
      await start({ release });
      const { store, List, Item, create } = await openCopy();
      await create(Item, 'item', { listId: (await create(List, 'list')).id });
      await store.sync();
      await operate('forbid', 'items');
      await create(Item, 'refused', { listId: 1 });
      await create(List, 'passes');
      expect(await store.sync()).to.deep.include({ state: 'idle', problems: 1, forbidden: ['items'] });
      expect([(await Item.all()).pluck('tag').toArray(), await tagsOf('lists')]).to.deep.equal([
        ['refused'],
        ['list', 'passes'],
      ]);
      await operate('forbid');
      await store.resolve((await store.unsent())[0], 'retry');
      expect(await store.sync()).to.deep.include({ ...CLEAR, forbidden: [] });
      expect(await Item.countAllObjects()).to.equal(2);
    });
  }
});
