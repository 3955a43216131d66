// The demo's backend. It runs in Node, inside the server that `npm start` starts.
import Database from 'libsql';
import { ActiveRecord, type AnyRecord, type ModelClass } from 'pair-spa';
import { BearerAuth, CrudController } from 'pair-spa/api';
import { SqliteStore } from 'pair-spa/sqlite';
import { Category, models } from './models.js';
import { addSampleData } from './sample-data.js';

const USERS = [
  { id: 1, name: 'Demo user', email: 'demo@example.com' },
  { id: 2, name: 'Second user', email: 'second@example.com' },
];

export async function openApi(file: string): Promise<CrudController> {
  const store = new SqliteStore({ models, database: new Database(file) });
  ActiveRecord.useStore(store);
  if (!(await Category.query().exists())) await addSampleData();

  // A real application looks the user up, and checks the password against a hash.
  const auth = new BearerAuth({
    store,
    verify: (email, password) => USERS.find((user) => user.email === email && password === 'demo') ?? null,
  });
  const api = new CrudController({ basePath: '/api', auth, authorize: auth.authorize });

  for (const model of models as ModelClass[]) {
    const names = model.schema.properties.map(({ name }) => name);
    api.crud(model.schema.table, model, {
      readModel: (record: AnyRecord) => record.toJSON(),
      filterable: names,
      sortable: names,
      totalled: names,
      maxPerPage: 1000,
    });
  }
  return api;
}
