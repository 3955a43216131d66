import { ActiveRecord, Application, IndexedDbStore, adminModule, field } from '../../dist/standalone/pair.js';

class Tool extends ActiveRecord.define('tools', {
  id: field.id(),
  name: field.string({ maxLength: 60 }),
  condition: field.enum(['good', 'worn', 'broken']).default('good'),
}) {}

class Loan extends ActiveRecord.define('loans', {
  id: field.id(),
  borrower: field.string(),
  toolId: field.references(() => Tool),
  dueDate: field.date(),
}) {}

ActiveRecord.useStore(new IndexedDbStore({ name: 'library', models: [Tool, Loan] }));

await Application.getInstance()
  .configure({
    name: 'library',
    mount: '#admin',
    mode: 'hash',
    modules: { tools: adminModule(Tool), loans: adminModule(Loan) },
  })
  .run();
