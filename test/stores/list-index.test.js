import { expect } from 'chai';
import fc from 'fast-check';
import { ActiveRecord, MemoryStore, field } from 'pair-spa';
import { TINY_LIMITS } from '../harness/limits.js';
import { noRoom, patching, withRaw } from '../harness/raw.js';
import { idsOf, indexedDbStore, tinyIndexStore, uniqueName } from '../harness/stores.js';
import { failureOf, muteConsole, until } from '../harness/waiting.js';

const define = (fields) => ActiveRecord.define('items', { id: field.id(), name: field.string(), ...fields });
const named = (...names) => names.map((name) => ({ name }));
const byName = (Item) => idsOf(Item.orderBy('name').limit(10));

/** What `work` reads in bulk: a table, or a part of the index. */
async function sweepsOf(work) {
  const sweeps = [];
  const noteSweep = ({ name }, range) => sweeps.push(name === '$pair' ? range.lower[2] : name);
  const noteColumn = (_, key) => key[2] === 'column' && sweeps.push(`column ${key[3]}`);
  await patching('getAll', noteSweep, () => patching('get', noteColumn, work));
  return [...new Set(sweeps)];
}

describe('the list index', () => {
  let name;
  muteConsole();
  beforeEach(() => (name = uniqueName()));

  function openTab(fields, options) {
    const Item = define(fields);
    Item.useStore(tinyIndexStore({ name, models: [Item], ...options }));
    return Item;
  }

  const tamper = (change) => withRaw(name, change);
  const readHead = () => tamper((raw) => raw.get('$pair', ['list-index', 'items']));
  const folded = () => until(() => readHead().then(({ logStart, logged }) => logStart === logged));

  it('answers lists and totals without reading the table, and stays in memory through a write', async () => {
    const Item = openTab({ size: field.integer().default(2) });
    await Item.createMany(named('e', 'd', 'c', 'b', 'a'));
    expect(await sweepsOf(() => byName(Item))).to.deep.equal(['column id', 'column name']);
    expect(await sweepsOf(() => Item.search('A').count())).to.deep.equal([]);

    await new Item({ name: 'bb' }).store();
    expect(await sweepsOf(() => byName(Item))).to.deep.equal(['log']);
    expect(await sweepsOf(() => Item.query().sum('size'))).to.deep.equal(['column size']);
    expect([await byName(Item), await Item.query().sum('size')]).to.deep.equal([[5, 4, 6, 3, 2, 1], 12]);
  });

  it('asks for the rows together with the head, unless it knows of a change', async () => {
    const Item = openTab();
    await Item.createMany(named('b', 'a'));
    async function firstRequests() {
      const stores = [];
      let first;
      const note = (store) => {
        if (stores.push(store.name) === 1) queueMicrotask(() => (first = [...new Set(stores)]));
      };
      await patching('get', note, () => byName(Item));
      return first;
    }
    expect([await firstRequests(), await firstRequests()]).to.deep.equal([['$pair'], ['$pair', 'items']]);
    await new Item({ name: 'c' }).store();
    expect([await firstRequests(), await firstRequests()]).to.deep.equal([['$pair'], ['$pair', 'items']]);
  });

  it('sees a write of which it has had no word', async () => {
    const [Item, Other] = [openTab(), openTab()];
    Other.getStore().announce = () => {};
    await Item.createMany(named('c', 'b'));
    await byName(Item);
    // One goes in the log, and many make a new edition.
    await new Other({ name: 'a' }).store();
    expect([await byName(Item), await Item.query().count()]).to.deep.equal([[3, 2, 1], 3]);
    await Other.createMany(named(...'defghi'));
    expect(await idsOf(Item.orderBy('name', 'desc').limit(2))).to.deep.equal([9, 8]);
  });

  it('checks a join in the transaction that reads the page, and builds no index when it is out of date', async () => {
    const Owner = ActiveRecord.define('owners', { id: field.id(), name: field.string() });
    const Item = define({ ownerId: field.references(() => Owner) });
    ActiveRecord.useStore(tinyIndexStore({ name, models: [Owner, Item] }));
    await Owner.createMany(named('a', 'b'));
    await Item.createMany([1, 2].map((ownerId) => ({ name: 'item', ownerId })));
    const byOwner = () => idsOf(Item.orderBy('owner.name').limit(9));
    await byOwner();

    const transactions = new Set();
    expect(await patching('get', ({ transaction }) => transactions.add(transaction), byOwner)).to.deep.equal([
      1, 2,
    ]);
    expect(transactions.size).to.equal(1);
    const { edition } = await readHead();
    await Owner.where('id', 1).update({ name: 'c' });
    expect([await byOwner(), (await readHead()).edition]).to.deep.equal([[2, 1], edition]);
  });

  it('finds no text that runs on from one row into the next', async () => {
    const Item = openTab();
    await Item.createMany(named('xa', 'ab', 'aaa'));
    expect([await idsOf(Item.search('aa').limit(9)), await idsOf(Item.search('ba').limit(9))]).to.deep.equal([
      [3],
      [],
    ]);
  });

  it('is right after a rollback', async () => {
    const Item = openTab({ name: field.string().unique() });
    await Item.createMany(named('c', 'b', 'a'));
    await byName(Item);
    await failureOf(Item.createMany(named('d', 'e', 'f', 'a')));
    // This one fails last of all, when the chunks are already rewritten.
    const failOnHead = (_, value) => value.edition && structuredClone(() => {});
    await failureOf(patching('put', failOnHead, () => Item.createMany(named('d', 'e', 'f'))));
    expect(await byName(Item)).to.deep.equal([3, 2, 1]);
  });

  it('is right after a migration, a change of choices and a restore', async () => {
    const Old = openTab({ size: field.enum(['s', 'l']).default('s') });
    await Old.createMany([...named('1', '2'), { name: '3', size: 'l' }]);
    const backup = await Old.getStore().backup();
    expect(await byName(Old)).to.deep.equal([1, 2, 3]);

    const migrations = [
      { name: 'flip', table: 'items', convert: (row) => ({ ...row, name: String(9 - row.name) }) },
    ];
    const Item = openTab({ size: field.enum(['l', 's']).default('s') }, { migrations });
    expect([await byName(Item), await idsOf(Item.orderBy('size').limit(3))]).to.deep.equal([
      [3, 2, 1],
      [3, 1, 2],
    ]);

    await Item.createMany(named('0'));
    await Item.getStore().restore(backup);
    expect(await byName(Item)).to.deep.equal([3, 2, 1]);
  });

  const DAMAGES = {
    'its head is missing': (raw) => raw.delete('$pair', ['list-index', 'items']),
    'a chunk is missing': (raw) => raw.delete('$pair', ['list-index', 'items', 'column', 'name', 1]),
    'it is of another format': (raw) => raw.put('$pair', { format: 99 }, ['list-index', 'items']),
  };
  for (const [damage, apply] of Object.entries(DAMAGES)) {
    it(`is built again when ${damage}, and writes go on meanwhile`, async () => {
      await openTab().createMany(named('d', 'c', 'b', 'a'));
      await tamper(apply);
      const Item = openTab();
      await Item.createMany(named('e', 'f', 'g'));
      expect(await byName(Item)).to.deep.equal([4, 3, 2, 1, 5, 6, 7]);
      expect(await sweepsOf(() => byName(Item))).to.deep.equal([]);

      await tamper(apply);
      await Item.createMany([5, 6, 7].map((id) => ({ id: -id, name: 'z' })));
      expect(await Item.where('name', '>', 'c').count()).to.equal(7);
    });
  }

  it('is built again when a listed row was removed behind its back', async () => {
    const Item = openTab();
    await Item.createMany(named('c', 'b', 'a'));
    await tamper((raw) => raw.put('items', [['id', 'name'], [1, 'c', 3, 'a'], true], [[]]));
    expect([await byName(Item), await Item.countAllObjects()]).to.deep.equal([[3, 1], 2]);
  });

  it('gives way to the rows where there is no room to build it', async () => {
    const Item = openTab();
    await Item.createMany(named('c', 'b', 'a'));
    await tamper(DAMAGES['its head is missing']);
    expect(await patching('put', noRoom, () => byName(Item))).to.deep.equal([3, 2, 1]);
  });

  it('answers uniqueness and lookups without reading the table, and from the table while it is missing', async () => {
    const Item = openTab({ name: field.string().unique() });
    await Item.createMany(named('c', 'b', 'a', 'd'));
    await Item.where('name', 'd').update({ name: 'e' });
    const use = async () => [
      (await failureOf(new Item({ name: 'b' }).store())).code,
      (await failureOf(new Item({ name: 'e' }).store())).code,
      await idsOf(Item.whereIn('name', ['e', 'd', 'c'])),
    ];
    const expected = ['DUPLICATE', 'DUPLICATE', [1, 4]];
    expect(await sweepsOf(async () => expect(await use()).to.deep.equal(expected))).not.to.include('items');
    await tamper(DAMAGES['its head is missing']);
    expect(await use()).to.deep.equal(expected);
  });

  describe('with a long log', () => {
    const names = [...'abcdefghijklmnopqrstuvwxyz0123'];
    const rename = (Item, ids, text) => Item.whereIn('id', ids).update({ name: text });
    const oneInEachChunk = names.map((_, index) => index + 1).filter((id) => id % 3 === 1);
    const countOf = (Item, text) => Item.where('name', text).count();
    let Item;
    beforeEach(() => (Item = openTab()).createMany(named(...names)));

    it('is folded after the write, a chunk at a time, with other writes in between', async () => {
      const chunkWriters = new Map();
      const note = ({ transaction }, _, key) =>
        key?.[2] === 'column' && chunkWriters.set(transaction, (chunkWriters.get(transaction) ?? 0) + 1);
      await patching('put', note, async () => {
        await rename(Item, oneInEachChunk, 'x1');
        expect(chunkWriters.size).to.equal(0);
        await until(() => chunkWriters.size > 0);
        await rename(Item, [28], 'x2');
        expect(chunkWriters.size).to.be.below(10);
        await until(async () => (await readHead()).logStart === 10);
      });
      // Only the column that changed is written.
      expect([...chunkWriters.values()]).to.deep.equal(Array(10).fill(1));
      expect([await countOf(Item, 'x1'), await countOf(openTab(), 'x2')]).to.deep.equal([9, 1]);
    });

    it('is folded by the next tab that reads it, if its own closed halfway', async () => {
      await rename(Item, oneInEachChunk, 'x1');
      await until(async () => (await readHead()).folding?.done);
      await Item.getStore().close();
      expect((await readHead()).folding.done).to.be.within(1, 9);
      expect(await countOf(openTab(), 'x1')).to.equal(10);
      await folded();
      expect(await countOf(openTab(), 'x1')).to.equal(10);
    });

    it('does not hide a later large write to the same rows', async () => {
      await rename(Item, [1, 4], 'x1');
      await rename(Item, [1, 2, 3, 4, 5, 6, 7, 8, 9], 'x2');
      expect([await countOf(Item, 'x1'), await countOf(Item, 'x2')]).to.deep.equal([0, 9]);
      await folded();
      expect([await countOf(Item, 'x1'), await countOf(Item, 'x2')]).to.deep.equal([0, 9]);
    });

    it('stays as it is, and right, where there is no room to fold it', async () => {
      let refusals = 0;
      const refuse = (_, __, key) => key?.[2] === 'column' && ++refusals && noRoom();
      await patching('put', refuse, async () => {
        await rename(Item, oneInEachChunk, 'x1');
        await until(() => refusals);
        await rename(Item, [2], 'x1');
        expect(await countOf(Item, 'x1')).to.equal(11);
      });
    });
  });

  it('agrees with a MemoryStore on compound keys, through batches from two tabs', () => {
    const models = [
      ActiveRecord.define('cells', {
        row: field.string().primary(),
        column: field.integer().primary(),
        value: field.integer(),
      }),
    ];
    const [{ schema }] = models;
    const key = fc.tuple(fc.constantFrom('a', 'B', 'é'), fc.integer({ min: -2, max: 4 }));
    const step = fc.record({
      writes: fc.array(fc.tuple(fc.constantFrom('insert', 'insert', 'update', 'delete'), key, fc.nat(3)), {
        maxLength: 4,
      }),
      writer: fc.nat(1),
      reader: fc.nat(1),
      query: fc.record(
        {
          where: fc.nat(3).map((value) => [{ op: '!=', property: 'value', value }]),
          sort: fc.constantFrom('asc', 'desc').map((direction) => [{ property: 'value', direction }]),
          after: key,
          offset: fc.nat(6),
          limit: fc.nat(4),
        },
        { requiredKeys: [] },
      ),
    });
    const property = fc.asyncProperty(fc.array(step, { minLength: 30, maxLength: 40 }), async (steps) => {
      const options = { name: uniqueName(), models, limits: { ...TINY_LIMITS, loggedChanges: 5 } };
      const tabs = [indexedDbStore(options), indexedDbStore(options)];
      const memory = new MemoryStore({ models });
      for (const { writes, writer, reader, query } of steps) {
        const batch = writes.map(([type, [row, column], value]) => ({
          type,
          schema,
          key: [row, column],
          values: { row, column, value },
        }));
        await Promise.allSettled([tabs[writer].write(batch), memory.write(batch)]);
        const answers = await Promise.all([1, 2].map(() => tabs[reader].select(schema, query)));
        expect(answers).to.deep.equal(Array(2).fill(await memory.select(schema, query)));
      }
    });
    return fc.assert(property, { seed: 8, numRuns: 25, endOnFailure: true });
  });

  it('pages through thousands of rows as a MemoryStore does', async () => {
    const Item = define({ at: field.datetime() });
    const stores = [new MemoryStore({ models: [Item] }), indexedDbStore({ name, models: [Item] })];
    const answers = [];
    for (const store of stores) {
      Item.useStore(store);
      await Item.createMany(
        Array.from({ length: 5000 }, (_, index) => ({
          name: `É${(index * 37) % 900}`,
          at: new Date(index % 7),
        })),
      );
      await Item.where('id', '<', 40).update({ name: 'e45' });
      const pageOf = (page) =>
        idsOf(
          Item.search('e')
            .orderBy('name', 'desc')
            .orderBy('at')
            .offset(page * 20)
            .limit(20),
        );
      answers.push(await Promise.all([0, 1, 149, 150, 249, 250].map(pageOf)));
    }
    expect(answers[1]).to.deep.equal(answers[0]);
  });
});
