import { expect } from 'chai';
import { openDB } from 'idb';
import { databases } from '../fixtures/outbox-1.js';
import { databases as second } from '../fixtures/outbox-2.js';
import { Customer } from '../harness/shop.js';
import { startSynced } from '../harness/sync.js';

const FORMATS = {
  1: { databases, names: ['edited', 'mine', 'created'], problem: { state: 'conflict', contested: ['name'] } },
  2: {
    databases: second,
    names: ['edited', 'theirs', 'created'],
    problem: { state: 'conflict', isLost: true },
  },
};

for (const [format, { databases: stored, names, problem }] of Object.entries(FORMATS)) {
  describe(`an outbox of format ${format}`, () => {
    it('opens, and every write in it is sent or shown', async () => {
      const { store, server, name } = await startSynced();
      for (const [suffix, objectStores] of Object.entries(stored)) {
        const upgrade = (raw) => {
          for (const [storeName, entries] of Object.entries(objectStores)) {
            const objectStore = raw.createObjectStore(storeName);
            for (const [key, value] of entries) objectStore.put(value, key);
          }
        };
        (await openDB(name + suffix, 1, { upgrade })).close();
      }
      for (const customer of ['edited', 'deleted', 'theirs'])
        await server.create(Customer, { name: customer });

      expect((await Customer.all()).pluck('name').toArray()).to.deep.equal(names);
      expect(await store.sync()).to.include({ pending: 0, problems: 1 });
      expect((await server.rows(Customer)).map(({ id, name, city }) => [id, name, city])).to.deep.equal([
        [1, 'edited', 'Oslo'],
        [3, 'theirs', null],
        [4, 'created', null],
      ]);
      expect((await store.unsent())[0]).to.deep.include(problem);
    });
  });
}
