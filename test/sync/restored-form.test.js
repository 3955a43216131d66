import { expect } from 'chai';
import { ActiveRecord, Application } from 'pair-spa';
import { adminModule, syncModule } from 'pair-spa/admin';
import { choose, shows } from '../harness/admin.js';
import { startApp } from '../harness/app.js';
import { $, type } from '../harness/dom.js';
import { operate, restStore } from '../harness/rest.js';
import { uniqueName } from '../harness/stores.js';
import { openTab } from '../harness/sync.js';
import { muteConsole } from '../harness/waiting.js';
import { RELEASES, defineApplication } from '../simulation/application.js';

describe('a form that was open when the server was restored', () => {
  muteConsole();

  it('reaches no other record, by its Save button or by its draft', async () => {
    Application.getInstance().configure({ name: 'test' });
    const remote = await restStore({ kind: 'deployed' });
    const app = defineApplication(RELEASES.present, 0);
    const [List] = app.models;
    const store = openTab(uniqueName(), app);
    ActiveRecord.useStore(store);
    await store.sync();
    await operate('backUp');
    await List.createMany([{ tag: 'lost', a: 'a', b: 'b' }]);
    await store.sync();
    const page = await startApp('/lists/edit/1', {
      modules: { lists: adminModule(List), sync: syncModule(store) },
    });
    type('[name=a]', 'meant for the lost one');

    await operate('copyBack');
    await remote.write([{ type: 'insert', schema: List.schema, values: { tag: 'since', a: 'a', b: 'b' } }]);
    await store.sync();
    await choose('Save');
    await shows('Error', '.pair-toast');
    expect([$('[name=a]').value, (await List.find(1)).a]).to.deep.equal(['meant for the lost one', 'a']);

    await page.refresh();
    expect(Object.keys(localStorage).filter((key) => key.includes('draft'))).to.deep.equal([]);
    await page.navigate('sync');
    await shows('Is it the same one?');
  });
});
