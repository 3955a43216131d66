import { expect } from 'chai';
import { ActiveRecord } from 'pair-spa';
import { CrudController } from 'pair-spa/api';
import { Customer, models } from '../harness/shop.js';
import { describeOnEachStore } from '../harness/stores.js';

describeOnEachStore('a CrudController in the page', models, () => {
  it('creates once for a key, and feeds the change', async () => {
    const api = new CrudController({ basePath: '/api', authorize: () => true }).crud('customers', Customer, {
      readModel: ({ id, name }) => ({ id, name }),
    });
    const call = async (path, init) => (await api.handle(new Request(`/api/${path}`, init))).json();
    const init = {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', 'Idempotency-Key': 'k' },
      body: '{"name":"a"}',
    };

    const { cursor } = await call('_changes');
    expect(await Promise.all([call('customers', init), call('customers', init)])).to.deep.equal(
      Array(2).fill({ id: 1, name: 'a' }),
    );
    const feed = `_changes?resources=customers&since=${cursor}`;
    expect((await call(feed)).changes).to.deep.equal([
      { resource: 'customers', key: 1, data: { id: 1, name: 'a' } },
    ]);

    await ActiveRecord.getStore().restore(await ActiveRecord.getStore().backup());
    expect((await call(feed)).code).to.equal('CURSOR_EXPIRED');
  });
});
