// The screens on a server that speaks only Pair's language, and counts requests.
import { expect } from 'chai';
import { ActiveRecord } from 'pair-spa';
import { adminModule } from 'pair-spa/admin';
import { choose, nextDownload, shows, upload } from '../harness/admin.js';
import { address, dialog, startApp } from '../harness/app.js';
import { $, $$ } from '../harness/dom.js';
import { labModels } from '../harness/lab.js';
import { requestLines, requests, restStore, script } from '../harness/rest.js';
import { muteConsole, until } from '../harness/waiting.js';

const { Customer, Order } = labModels();

async function start(url, server, options) {
  ActiveRecord.useStore(await restStore({ kind: 'pair', maxPerPage: 100, ...server }, options));
  const modules = { customers: adminModule(Customer), orders: adminModule(Order) };
  return startApp(url, { perPage: 20, modules });
}

async function deleteThePage() {
  $('thead [type=checkbox]').click();
  await choose('Delete', '.pair-selection');
  $('.swal2-confirm', await dialog()).click();
  await shows('20 × Customers', 'body');
}

describe('the screens, on a Pair server', () => {
  muteConsole();

  it('take at most 3 requests for a page of a search', async () => {
    const resources = { customers: { searchable: ['name', 'email'] } };
    const app = await start('/orders', { customers: 3000, settings: resources.customers }, { resources });
    await requests();
    await app.navigate('/customers?search=extra+2');
    await shows('Extra 2');
    expect((await requestLines()).length).to.be.at.most(3);
    await app.navigate('/customers/default/page-2?search=extra+2');
    expect(await requestLines()).to.have.length(1);
  });

  it('read a table once for a run of pages of a search that the server cannot do', async () => {
    const app = await start('/customers?search=extra', { customers: 500 });
    await shows('Extra');
    await requests();
    await app.navigate('/customers/default/page-2?search=extra');
    await app.navigate('/customers/default/page-3?search=extra');
    expect([await requestLines(), $$('tbody tr').length]).to.deep.equal([[], 20]);
  });

  for (const query of ['', '?search=e']) {
    it(`export with one request for each page of the table: ${query || 'all'}`, async () => {
      await start(`/customers${query}`, { customers: 1200 });
      const total = await Customer.countAllObjects();
      await requests();
      const file = nextDownload();
      await choose('Export');
      await choose('CSV', 'dialog');
      expect((await (await file).text()).match(/@example/g)).to.have.length(total);
      expect((await requestLines()).length).to.be.at.most(Math.ceil(total / 100));
    });
  }

  it('finish a delete and its Undo under a rate limit, and show the wait', async () => {
    await start('/customers', { customers: 20, limit: { requests: 25, seconds: 1 } });
    const total = await Customer.countAllObjects();
    await deleteThePage();
    await requests();
    await choose('Undo');
    await shows('1 s', 'dialog');
    await shows('Restored', 'body');
    const lists = (await requestLines()).filter((line) => line.startsWith('GET customers?'));
    expect([await Customer.countAllObjects(), lists.length < 4]).to.deep.equal([total, true]);
  });

  it('name what Undo could not restore, offer it again, and tell of new keys', async () => {
    await start('/customers', { customers: 20 });
    const total = await Customer.countAllObjects();
    await deleteThePage();
    await script({ on: 'POST customers', status: 500, body: { code: 'INTERNAL_SERVER_ERROR' } });
    await choose('Undo');
    await shows('Extra 0', 'dialog');
    $('dialog').close();
    await shows('Not restored', 'body');
    await choose('Undo');
    await until(async () => (await Customer.countAllObjects()) === total);
    await shows(`Extra 0 (${total - 19} → ${total + 20})`, 'body');
  });

  it('finish an import under a rate limit', async () => {
    await start('/customers/import', { limit: { requests: 60, seconds: 0 } });
    const total = await Customer.countAllObjects();
    const lines = Array.from({ length: 100 }, (_, index) => `New ${index},new${index}@example.test,gold`);
    await upload(['name,email,tier', ...lines].join('\n'));
    await choose('Import 100');
    await until(() => address() === '/customers/default');
    expect(await Customer.countAllObjects()).to.equal(total + 100);
  });
});
