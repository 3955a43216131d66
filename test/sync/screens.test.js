import { expect } from 'chai';
import { Application } from 'pair-spa';
import { signInModule, syncModule } from 'pair-spa/admin';
import { choose, column, listsKeys, shows, startAdmin } from '../harness/admin.js';
import { address, dialog } from '../harness/app.js';
import { $, $$, textOf, type } from '../harness/dom.js';
import { Customer } from '../harness/shop.js';
import { startSynced } from '../harness/sync.js';
import { muteConsole, until } from '../harness/waiting.js';

describe('the screens, on a SyncedStore', () => {
  let store, server;
  muteConsole();
  beforeEach(async () => {
    // The session is kept under the application's name.
    Application.getInstance().configure({ name: 'test' });
    ({ store, server } = await startSynced());
    await server.create(Customer, { name: 'first', city: 'Oslo' });
    await store.signIn('ada', 'right');
    await store.sync();
  });
  const start = (url) =>
    startAdmin(url, {}, { modules: { sync: syncModule(store), user: signInModule(store) } });

  it('show the status and mark unsent rows, and warn before signing out', async () => {
    await start('/customers');
    expect(textOf('.pair-sync')).to.match(/^Synced at \d/);
    store.isOffline = true;
    await Customer.createMany([{ name: 'new' }]);
    await store.sync();
    await shows('Offline · 1 waiting', '.pair-sync');
    await listsKeys('(new)', 1);
    expect($$('tbody tr').map((row) => Boolean($('.pair-unsent', row)))).to.deep.equal([true, false]);

    await choose('Sign out');
    expect(textOf('.swal2-title', await dialog())).to.equal('Changes not yet sent: 1');
    $('.swal2-cancel').click();
    store.isOffline = false;
    await store.sync();
    await until(() => column(1).join() === '2,1' && !$('.pair-unsent'));
  });

  it('give the open URL and its draft the server’s key, and leave the input alone', async () => {
    const [customer] = await Customer.createMany([{ name: 'new' }]);
    await start(`/customers/edit/${customer.id}`);
    const input = type('[name=city]', 'typing');
    await store.sync();
    expect([
      address(),
      input.isConnected,
      Object.keys(localStorage)
        .filter((key) => key.includes('draft'))
        .join(),
    ]).to.match(/^\/customers\/edit\/2,true,[^,]*,"customers\/2"\]$/);

    await server.update(Customer, 2, { name: 'theirs' });
    await store.sync();
    await choose('Save');
    await listsKeys(2, 1);
    await store.sync();
    expect((await server.rows(Customer))[1]).to.include({ name: 'theirs', city: 'typing' });
  });

  it('show a conflict’s three values, and take a choice for each field', async () => {
    await Customer.where('id', 1).update({ name: 'my name', city: 'my city' });
    await server.update(Customer, 1, { name: 'their name', city: 'their city' });
    await store.sync();
    await start('/sync');
    expect($$('tbody tr').map((row) => [...row.cells].map((cell) => cell.textContent.trim()))).to.deep.equal([
      ['Name', 'first', 'my name', 'their name'],
      ['City', 'Oslo', 'my city', 'their city'],
    ]);
    $('[name=name][value=theirs]').click();
    $('[name=city][value=mine]').click();
    await choose('Keep the chosen values');
    await shows('1 waiting');
    await choose('Sync now');
    await shows('Everything has been sent');
    expect((await server.rows(Customer))[0]).to.include({ name: 'their name', city: 'my city' });
  });

  it('lead from a rejected write to its correction', async () => {
    await server.create(Customer, { name: 'theirs', email: 'taken@example.com' });
    await Customer.createMany([{ name: 'mine', email: 'taken@example.com' }]);
    await store.sync();
    await start('/sync');
    await shows('Another record already has this value.');
    await choose('Correct');
    type(await until(() => $('[name=email]')), 'free@example.com');
    await choose('Save');
    await shows('1 waiting');
    await store.sync();
    expect((await server.rows(Customer)).at(-1)).to.include({ name: 'mine', email: 'free@example.com' });
    expect(store.status).to.include({ pending: 0, problems: 0 });
  });
});
