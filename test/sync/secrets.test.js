import { expect } from 'chai';
import { openDB } from 'idb';
import { ActiveRecord, Logger, field } from 'pair-spa';
import { restStore } from '../harness/rest.js';
import { indexedDbStore, uniqueName } from '../harness/stores.js';
import { openTab } from '../harness/sync.js';

const SECRET = 'correct horse';
const define = (settings) =>
  ActiveRecord.define('customers', {
    id: field.id(),
    name: field.string(),
    city: field.string(settings).nullable(),
  });

async function contentsOf(name, storeNames) {
  const database = await openDB(name);
  const values = await Promise.all(
    (storeNames ?? [...database.objectStoreNames]).map((one) => database.getAll(one)),
  );
  database.close();
  return JSON.stringify(values);
}

describe('a password', () => {
  for (const [kind, server] of Object.entries({ ours: {}, Pair: { isPair: true } })) {
    it(`is nowhere in the copy once it is sent: ${kind}`, async () => {
      await restStore({ kind: 'ours', hidden: ['city'], ...server });
      const [Account, name] = [define({ format: 'password' }), uniqueName()];
      const store = openTab(name, { models: [Account] });
      Account.useStore(store);
      const [account] = await Account.createMany([{ name: 'a', city: `${SECRET} 1` }]);
      await Object.assign(account, { city: `${SECRET} 2` }).store();
      await Account.orderBy('name').paginate(5, 1);
      expect(await contentsOf(`${name}:sync:1`)).to.contain(SECRET);
      expect(await store.sync()).to.include({ pending: 0, problems: 0 });
      expect(await contentsOf(`${name}:sync:1`)).not.to.contain(SECRET);
    });
  }

  it('leaves an index that was built with it', async () => {
    const name = uniqueName();
    const open = async (Account) => {
      Account.useStore(indexedDbStore({ name, models: [Account] }));
      return Account;
    };
    const Old = await open(define());
    await Old.createMany([{ name: 'a', city: SECRET }]);
    await Old.orderBy('city').paginate(5, 1);
    expect(await contentsOf(name, ['$pair'])).to.contain(SECRET);
    await Old.getStore().close();
    const Account = await open(define({ format: 'password' }));
    await Account.find(1);
    await Account.createMany([{ name: 'b' }]);
    expect(await contentsOf(name, ['$pair'])).not.to.contain(SECRET);
  });

  it('is not in the log of a query', async () => {
    const Account = define({ format: 'password' });
    Account.useStore(indexedDbStore({ models: [Account] }));
    Logger.clear();
    await Account.where('city', SECRET).get();
    await Account.where('city', SECRET).sum('id');
    const lines = Logger.getEntries().map(({ message }) => message);
    expect(lines.map((line) => [line.includes('city'), line.includes(SECRET)])).to.deep.equal([
      [true, false],
      [true, false],
    ]);
  });
});
