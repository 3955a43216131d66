import { ActiveRecord, Application, IndexedDbStore } from 'pair-spa';
import { adminModule } from 'pair-spa/admin';
import 'pair-spa/style.css';
import { Order } from '../../model.js';

ActiveRecord.useStore(new IndexedDbStore({ name: 'panel', models: [Order] }));

void Application.getInstance()
  .configure({ mode: 'hash', modules: { orders: adminModule(Order, { sort: { id: 'asc' } }) } })
  .run();
