import { ActiveRecord, RestStore } from 'pair-spa';
import { SyncedStore } from 'pair-spa/sync';
import { baseUrl, restStore } from './rest.js';
import { models } from './shop.js';
import { uniqueName } from './stores.js';

const opened = [];
afterEach(() => Promise.all(opened.splice(0).map((store) => store.close())));

/** A tab. Two with the same name share their data. Its `isOffline` cuts its network. */
export function openTab(name, options) {
  const remote = new RestStore({
    baseUrl,
    fetch: (request) => (store.isOffline ? Promise.reject(new TypeError('Failed to fetch')) : fetch(request)),
  });
  const store = new SyncedStore({ name, models, remote, autoSync: false, ...options });
  opened.push(store);
  return store;
}

/** Starts a server, and a tab that the models use. `server` reads and writes past that tab. */
export async function startSynced(kind, options) {
  const remote = await restStore({ kind: 'ours', ...kind });
  const name = uniqueName();
  const store = openTab(name, options);
  ActiveRecord.useStore(store);
  const server = {
    rows: async ({ schema }) => (await remote.select(schema, {})).rows,
    create: async (model, values) =>
      (
        await remote.write([{ type: 'insert', schema: model.schema, values: new model(values).toArray() }])
      )[0],
    update: ({ schema }, key, values) => remote.write([{ type: 'update', schema, key, values }]),
    delete: ({ schema }, key) => remote.write([{ type: 'delete', schema, key }]),
  };
  return { store, server, name };
}
